"""The whole path from a picture's bytes to ink."""

import numpy as np

from inkrec.formats.pictures.junctions import join_branches
from inkrec.formats.pictures.loading import load_grey
from inkrec.formats.pictures.order import in_writing_order
from inkrec.formats.pictures.separation import separate_ink
from inkrec.formats.pictures.skeleton import thin
from inkrec.formats.problems import check_stroke_count
from inkrec.ink import Ink, as_stroke
from inkrec.limits import Limits


def read_picture(data: bytes, limits: Limits) -> Ink:
    """Strokes in the pixels of the upright picture."""
    grey, reduction = load_grey(data)
    marks = separate_ink(grey, limits)
    paths = join_branches(thin(marks.mask, marks.pen, limits), marks.pen)
    check_stroke_count(len(paths), limits)
    placed = [((path + 0.5) / marks.zoom + marks.corner) * reduction for path in in_writing_order(paths)]
    return Ink(tuple(as_stroke(np.round(path, 2), limits) for path in placed))
