"""Tells going over a symbol again from scribbling it out. The page network takes both for deleting it."""

import numpy as np
import shapely

from inkrec.networks.normalise import Boxes, Paths
from inkrec.networks.page_features import Indexes

_ALONG = 0.13  # of a stroke's size: the furthest that the pen strays when it follows that stroke
_COVERED = 0.7  # of a stroke's points
_TOO_MANY = 300  # strokes; pairing them all at every new stroke would take too long


def gone_over(paths: Paths, boxes: Boxes, deleted: Indexes) -> Indexes:
    """Those of the `deleted` strokes that later ones only followed, and that nothing else there strikes."""
    if not 1 < len(deleted) <= _TOO_MANY:
        return deleted[:0]
    low, high = boxes[deleted, None, :2], boxes[deleted, None, 2:]
    reach = _ALONG * (high - low).max(axis=2, keepdims=True)
    touches = np.asarray(((low <= high[:, 0]) & (high >= low[:, 0])).all(axis=2))
    holds = np.triu(((low - reach < low[:, 0]) & (high + reach > high[:, 0])).all(axis=2), 1)

    is_followed, is_follower = np.zeros((2, len(deleted)), bool)
    for first in holds.any(axis=1).nonzero()[0].tolist():
        if is_follower[first]:
            continue
        path, later = paths[deleted[first]], holds[first].nonzero()[0]
        later = later[_distances(paths[deleted[later]], path[None]).max(axis=1) < reach.item(first)]
        if len(later) and (_distances(path, paths[deleted[later]]) < reach.item(first)).mean() > _COVERED:
            is_followed[first] = is_follower[later] = True
    is_struck = touches[:, ~(is_followed | is_follower)].any(axis=1)
    return deleted[is_followed & ~is_struck]


def _distances(points: Paths, paths: Paths) -> Paths:
    """From each point to the nearest of the paths."""
    with np.errstate(invalid="ignore"):  # a dot is a line of no length
        return np.asarray(shapely.distance(shapely.points(points), shapely.multilinestrings(paths)))
