"""SCG_INK, the format of seshat: the number of strokes, then for each its number of points and the points."""

import io
from collections.abc import Iterator

from inkrec.errors import InkFileError
from inkrec.formats.problems import at, check_point_count, check_stroke_count
from inkrec.formats.text import parse_number
from inkrec.ink import Ink, as_stroke
from inkrec.limits import Limits

SCG_HEADER = "SCG_INK"

Lines = Iterator[tuple[str, list[str]]]
"""The place and the words of each line that is not blank."""


def read_scg(text: str, limits: Limits) -> Ink:
    numbered = enumerate(io.StringIO(text), 1)
    lines = ((f"line {number}", words) for number, line in numbered if (words := line.split(maxsplit=3)))
    next(lines)
    stroke_count = _count(lines, "the number of strokes")
    check_stroke_count(stroke_count, limits)
    strokes = []
    for number in range(1, stroke_count + 1):
        with at(f"stroke {number}"):
            point_count = _count(lines, "the number of points")
            check_point_count(point_count, limits)
            if points := [_point(lines) for _ in range(point_count)]:
                strokes.append(as_stroke(points, limits))
    for place, words in lines:
        # MathBrush appends its labels under this heading.
        if words != ["ANNOTATIONS"]:
            raise InkFileError(f"{place}: more follows the {stroke_count} strokes that the file announces")
        break
    return Ink(tuple(strokes))


def _next(lines: Lines, expected: str) -> tuple[str, list[str]]:
    if (line := next(lines, None)) is None:
        raise InkFileError(f"the file is cut short where {expected} should follow")
    return line


def _count(lines: Lines, meaning: str) -> int:
    place, words = _next(lines, meaning)
    if len(words) != 1 or not words[0].isdecimal() or len(words[0]) > 12:
        raise InkFileError(f"{place}: expected {meaning}, not {' '.join(words)!r:.40}")
    return int(words[0])


def _point(lines: Lines) -> list[float]:
    place, words = _next(lines, "a point")
    with at(place):
        if len(words) != 2:
            raise InkFileError(f"expected x and y, not {' '.join(words)!r:.40}")
        return [parse_number(word) for word in words]
