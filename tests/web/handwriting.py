"""A small, clear hand for tests: each glyph is smooth curves through a few points."""

import numpy as np
from scipy.interpolate import CubicSpline

# Strokes are split by "|" and corners by ";". y is 0 at the top of a digit and 100 on the baseline.
_GLYPHS = {
    "2": "4,24 16,5 36,2 49,20 38,54 3,98; 28,96 58,97",
    "3": "5,13 25,1 46,13 41,35 20,46; 43,53 52,76 33,98 3,91",
    "4": "32,0 18,34 1,66; 30,65 62,64 | 45,18 44,60 43,102",
    "5": "12,3 9,24 7,44; 30,38 51,56 49,84 27,99 2,91 | 12,3 34,2 56,0",
    "7": "0,4 28,3 56,1; 38,48 22,100",
    "8": "48,12 29,1 9,14 18,39 44,60 50,85 28,99 6,85 14,60 38,37 49,13",
    "a": "44,50 26,41 6,58 3,87 19,98 37,79 45,44; 45,80 50,96 60,97",
    "b": "8,0 6,50 5,98; 13,65 32,51 49,68 40,93 20,100 5,95",
    "+": "0,57 29,56 58,55 | 30,26 29,56 28,86",
    "=": "0,45 28,44 56,44 | 1,70 29,69 58,69",
}
_ADVANCE = 88


def _curve(corners):
    """Points every few units through each run of knots; a run starts where the last one ended."""
    runs = []
    for run in corners.split(";"):
        knots = np.array([[float(value) for value in knot.split(",")] for knot in run.split()])
        if runs:
            knots = np.vstack([runs[-1][-1], knots])
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(knots, axis=0), axis=1))]
        runs.append(CubicSpline(along, knots)(np.linspace(0, along[-1], int(along[-1] / 14) + 2)))
    return np.vstack(runs)


def text(glyphs, left=40, top=60, height=60):
    """The strokes of glyphs in a row. A space leaves a gap."""
    return [
        ((_curve(stroke) + np.array([place * _ADVANCE, 0])) * height / 100 + (left, top)).tolist()
        for place, glyph in enumerate(glyphs)
        if glyph != " "
        for stroke in _GLYPHS[glyph].split("|")
    ]


def line(start, end, points=8):
    return np.linspace(start, end, points).tolist()


def fraction(numerator, denominator, left=40, top=24, height=60):
    step = _ADVANCE * height / 100
    width = step * max(len(numerator), len(denominator))
    bar = top + 1.3 * height
    return [
        *text(numerator, left + 8 + (width - step * len(numerator)) / 2, top, height),
        line((left - 6, bar + 1), (left + width + 4, bar - 1)),
        *text(denominator, left + 8 + (width - step * len(denominator)) / 2, bar + 0.3 * height, height),
    ]


def scribble_over(strokes, swings=8):
    points = np.vstack(strokes)
    (left, top), (right, bottom) = points.min(axis=0) - 3, points.max(axis=0) + 3
    turns = [((left, right)[i % 2], y) for i, y in enumerate(np.linspace(top, bottom, swings + 1))]
    return [point for i in range(swings) for point in line(turns[i], turns[i + 1], 4)]
