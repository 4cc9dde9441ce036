"""Xournal++ notes. Pages are laid one below the other."""

import numpy as np

from inkrec.errors import InkFileError
from inkrec.formats.problems import at, check_point_count, check_stroke_count
from inkrec.formats.safe_xml import Element, children, line_of
from inkrec.formats.text import parse_number
from inkrec.ink import Ink, Stroke, as_stroke
from inkrec.limits import Limits

_A4_HEIGHT = "841.89"


def read_xournal(root: Element, limits: Limits) -> Ink:
    strokes: list[Stroke] = []
    highlights: list[Stroke] = []
    top = 0.0
    for page in children(root, "page"):
        for element in page.iter("{*}stroke"):
            # An "eraser" stroke is white-out, which is no writing.
            if element.get("tool") == "eraser" or not (element.text or "").strip():
                continue
            with at(line_of(element)):
                kept = highlights if element.get("tool") == "highlighter" else strokes
                kept.append(_stroke(element.text or "", top, limits))
                check_stroke_count(len(strokes) + len(highlights), limits)
        with at(line_of(page)):
            top += parse_number(page.get("height", _A4_HEIGHT))
    return Ink(tuple(strokes), highlights=tuple(highlights))


def _stroke(text: str, top: float, limits: Limits) -> Stroke:
    words = text.split()
    check_point_count(len(words) // 2, limits)
    numbers = [parse_number(word) for word in words]
    if len(numbers) % 2:
        raise InkFileError("the stroke's last point has an x but no y")
    return as_stroke(np.reshape(numbers, (-1, 2)) + np.array([0, top]), limits)
