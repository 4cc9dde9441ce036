"""Decides what each stroke is, from the page network's scores and the writer's pins."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from inkrec.ink import Pin, StrokeId
from inkrec.networks.normalise import Boxes, enclosing_box
from inkrec.networks.page_features import Indexes
from inkrec.networks.page_network import InkKind
from inkrec.page.retracing import gone_over
from inkrec.page.scribbles import scribbled_out
from inkrec.page.stroke_scores import StrokeScores
from inkrec.pins import DRAWING, LINE

# Ink that is wrongly left out does more harm than ink that is wrongly read, which the writer can see.
_HANDICAPS = np.array([0, 0, 0.7, 1.2], np.float32)
_SPECK = 0.15  # of the size of the writing around
_DRAWING_REACH = 1.5
_MOST_BARS = 3
_FLAT, _TALLEST_SIGN = 0.5, 2.0  # heights, in widths


def kinds_of(scores: StrokeScores, pins: Sequence[Pin], position: Mapping[StrokeId, int]) -> NDArray[np.intp]:
    """By `InkKind`, with MATHS for all writing: words are told from it line by line."""
    odds = scores.kinds - _HANDICAPS
    odds[:, InkKind.MATHS] = np.logaddexp(odds[:, InkKind.MATHS], odds[:, InkKind.WORDS])
    kinds = np.full(len(odds), InkKind.MATHS, np.intp) if is_one_sign(scores) else odds.argmax(axis=1)
    if scribbled := scribbled_out(
        scores.paths, scores.boxes, scores.densities, scores.sizes, kinds == InkKind.DELETED
    ):
        kinds[scribbled] = np.where(kinds[scribbled] == InkKind.DRAWING, InkKind.DRAWING, InkKind.DELETED)
    if len(kept := gone_over(scores.paths, scores.boxes, (kinds == InkKind.DELETED).nonzero()[0])):
        kinds[kept] = odds[kept, : InkKind.DELETED].argmax(axis=1)
    for pin in sorted(pins, key=lambda pin: pin.label != DRAWING):
        if pin.label != LINE:
            named = [
                position[name] for name in (*pin.strokes, pin.parent) if name is not None and name in position
            ]
            kinds[named] = InkKind.DRAWING if pin.label == DRAWING else InkKind.MATHS
    return kinds


def is_one_sign(scores: StrokeScores) -> bool:
    """Whether the page holds just a few flat strokes, one over another, as when it begins with `=`.

    They give the network no height to measure by, and it takes them for rules or for several lines.
    """
    if not 1 < len(scores.boxes) <= _MOST_BARS:
        return False
    left, top, right, bottom = scores.boxes.T
    is_stacked = left.max() < right.min() and bottom.max() - top.min() < _TALLEST_SIGN * (right - left).max()
    return bool(is_stacked and (bottom - top < _FLAT * (right - left)).all())


def are_specks(scores: StrokeScores) -> NDArray[np.bool_]:
    left, top, right, bottom = scores.boxes.T
    return np.maximum(right - left, bottom - top) < _SPECK * scores.sizes


def group_drawings(boxes: Boxes, strokes: Indexes, size: float) -> list[list[int]]:
    """Strokes that touch or nearly touch make one drawing. `size` is that of the page's writing."""
    groups: list[list[int]] = []
    outlines = np.empty((0, 4))
    for stroke in strokes.tolist():
        box = boxes[stroke]
        gaps = np.maximum(outlines[:, :2] - box[2:], box[:2] - outlines[:, 2:])
        is_near = gaps.max(axis=1) <= _DRAWING_REACH * size
        joined = [s for group, near in zip(groups, is_near, strict=True) if near for s in group] + [stroke]
        groups = [group for group, near in zip(groups, is_near, strict=True) if not near] + [joined]
        outlines = np.vstack([outlines[~is_near], enclosing_box(np.vstack([outlines[is_near], box]))])
    return sorted(map(sorted, groups))
