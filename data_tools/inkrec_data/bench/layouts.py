"""Large ink made of real formulas: long lines, tall sheets and dense strokes."""

from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from inkrec.ink import Stroke
from inkrec_data.bench.harness import Formula
from inkrec_server.messages import NamedStroke, encode

_SYMBOL_SIZE = 40.0
_LINE_GAP = 2 * _SYMBOL_SIZE


def place(formula: Formula, *, left: float = 0, top: float = 0) -> list[Stroke]:
    """At one symbol size, since sources differ in their units by orders of magnitude."""
    heights = np.sort([np.ptp(stroke[:, 1]) for stroke in formula])
    scale = _SYMBOL_SIZE / (heights[len(heights) // 2 :].mean() or 1.0)
    corner = np.min([stroke[:, :2].min(axis=0) for stroke in formula], axis=0)
    return [((stroke[:, :2] - corner) * scale + (left, top)).round(2) for stroke in formula]


def _far_edge(strokes: Formula, axis: int) -> float:
    return max(float(stroke[:, axis].max()) for stroke in strokes)


def next_line_top(sheet: Formula) -> float:
    return _far_edge(sheet, 1) + _LINE_GAP


def tall_sheet(formulas: Sequence[Formula], lines: int) -> list[Stroke]:
    sheet: list[Stroke] = []
    top = 0.0
    for formula in islice(cycle(formulas), lines):
        line = place(formula, top=top)
        sheet += line
        top = next_line_top(line)
    return sheet


def long_line(formulas: Sequence[Formula], strokes: int) -> list[Stroke]:
    line: list[Stroke] = []
    left = 0.0
    endless = cycle(formulas)
    while len(line) < strokes:
        formula = next(endless)
        piece = place(formula, left=left, top=-_far_edge(place(formula), 1) / 2)
        line += piece
        left = _far_edge(piece, 0) + _SYMBOL_SIZE / 2
    return line[:strokes]


def denser(formula: Formula, times: int) -> list[Stroke]:
    """The same shapes with more points."""
    dense = []
    for stroke in formula:
        steps = np.linspace(0, len(stroke) - 1, times * len(stroke))
        dense.append(
            np.column_stack([np.interp(steps, range(len(stroke)), axis) for axis in stroke.T]).round(3)
        )
    return dense


def save(formula: Formula, path: Path) -> Path:
    path.write_text(encode({"strokes": [NamedStroke.from_array(str(n), s) for n, s in enumerate(formula)]}))
    return path
