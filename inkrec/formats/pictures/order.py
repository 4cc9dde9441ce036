"""Guesses the direction and the order in which strokes were written, which a picture does not show."""

import numpy as np
from numpy.typing import NDArray

from inkrec.formats.pictures.skeleton import Path

# A stroke starts at the end that is least far in this direction: from the top, or else from the left.
WRITING_DIRECTION = np.array([2.0, 3.0])

Boxes = NDArray[np.float64]
"""Shape (strokes, 2, 2): the top left and bottom right corners."""


def in_writing_order(paths: list[Path]) -> list[Path]:
    """Left to right, and top to bottom within a stack such as a fraction."""
    if not paths:
        return []
    boxes = np.array([(path.min(axis=0), path.max(axis=0)) for path in paths])
    symbol_height = float(np.quantile(boxes[:, 1, 1] - boxes[:, 0, 1], 0.75))
    pending = _split(np.arange(len(paths)), boxes, axis=1, gap=symbol_height)[::-1]
    ordered = []
    while pending:
        group = pending.pop()
        if len(group) == 1:
            ordered.append(_directed(paths[group[0]]))
        else:
            pending += _parts(group, boxes)[::-1]
    return ordered


def _parts(group: NDArray[np.intp], boxes: Boxes) -> list[NDArray[np.intp]]:
    for axis in (0, 1):
        if len(parts := _split(group, boxes, axis=axis, gap=0)) > 1:
            return parts
    # Strokes that overlap both ways, such as a root sign and what is under it.
    first = boxes[group, 0, 0].argmin()
    return [group[[first]], np.delete(group, first)]


def _split(group: NDArray[np.intp], boxes: Boxes, *, axis: int, gap: float) -> list[NDArray[np.intp]]:
    group = group[np.argsort(boxes[group, 0, axis], kind="stable")]
    reached = np.maximum.accumulate(boxes[group, 1, axis])
    return np.split(group, np.flatnonzero(boxes[group[1:], 0, axis] > reached[:-1] + gap) + 1)


def _directed(path: Path) -> Path:
    if len(path) < 4 or (path[0] != path[-1]).any():
        return path if (path[-1] - path[0]) @ WRITING_DIRECTION >= 0 else path[::-1]
    # A ring starts at its top and turns anticlockwise, as most people write 0 and o.
    ring = np.roll(path[:-1], -path[:-1, 1].argmin(), axis=0)
    ring = np.concatenate([ring, ring[:1]])
    x, y = ring.T
    return ring[::-1] if x[:-1] @ y[1:] > x[1:] @ y[:-1] else ring
