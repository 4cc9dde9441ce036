"""A page as a graph: each stroke, and how its neighbours in time and on the paper stand to it.

Every length is over the size of the writing around that stroke, since one page has several sizes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.networks.normalise import Boxes, Paths
from inkrec.networks.quick_arrays import arcsinh

Indexes = NDArray[np.intp]

LAGS = np.array([-1, -2, -3, -6, 1, 2, 3, 6])
NEAREST = 8
NEIGHBOURS = len(LAGS) + NEAREST
TIME_REACH = 12
"""A stroke's features depend on strokes up to this many before and after it, and on its nearest."""
NODE_FEATURES = 85
EDGE_FEATURES = 25

_ROWS_TOGETHER = 128
_FEW_STROKES = 256
_ABOUT_THEN = np.arange(-16, 17)
_ACROSS = 0.7  # a step along a line counts for less than one between lines
_IS_LAG = np.isin(np.arange(-7, 8), [0, *LAGS])
_RECENT = np.arange(TIME_REACH + 1)[:, None, None] * np.array([[-1], [1]])
_LATELY = 4
_QUANTILES = np.array([0.55, 0.7, 0.82])
_INWARD = np.array([1, 1, -1, -1])[:, None, None, None]
# Of (left, top, right, bottom, centre, start, end): the points that each pair measures between.
_FROM = np.array([4, 5, 0, 1, 2, 3, 2, 3, 0, 1, 8, 9])
_TO = np.array([4, 5, 0, 1, 2, 3, 0, 1, 2, 3, 6, 7])
_LONG_AGO = 31


def _lag_table() -> NDArray[np.float32]:
    lags = np.arange(-_LONG_AGO, _LONG_AGO + 1)
    features = 0.5 * np.arcsinh(lags.clip(-30, 30)), lags == -1, lags == 1, abs(lags) > 6, abs(lags) > 30
    return np.array(features, np.float32)


_LAG_FEATURES = _lag_table()


class Graph(NamedTuple):
    nodes: NDArray[np.float32]
    """(rows, NODE_FEATURES)"""
    edges: NDArray[np.float32]
    """(rows, NEIGHBOURS, EDGE_FEATURES)"""
    neighbours: Indexes
    """(rows, NEIGHBOURS): among all the strokes. A stroke stands in for each neighbour that it lacks."""
    present: NDArray[np.bool_]
    """(rows, NEIGHBOURS): False for those."""
    sizes: NDArray[np.floating]
    """(rows,): of the writing around each."""


def distances(boxes: Boxes, rows: Indexes, columns: Indexes) -> NDArray[np.float64]:
    """(rows, columns): mostly the gap between boxes. Infinite for neighbours in time, and never tied."""
    here, there = boxes.take(rows, axis=0).T[..., None], boxes.take(columns, axis=0).T.copy()[:, None]
    apart = abs((here[:2] + here[2:]) / 2 - (there[:2] + there[2:]) / 2)
    gaps = np.maximum(np.maximum(here[:2] - there[2:], there[:2] - here[2:]), 0) + 0.15 * apart
    distance = _ACROSS * gaps[0] + gaps[1] + np.float64(1e-200)
    lags = columns - rows[:, None]
    distance *= 1 + 1e-7 * abs(lags + 0.25)
    distance[_IS_LAG.take(lags + 7, mode="clip")] = np.inf
    return distance


def neighbours_of(boxes: Boxes, rows: Indexes) -> tuple[Indexes, NDArray[np.float64]]:
    """Those of the strokes `rows`; and how near another stroke would have to be to become one."""
    in_time = rows[:, None] + LAGS
    neighbours = rows[:, None].repeat(NEIGHBOURS, axis=1)
    neighbours[:, : len(LAGS)] = np.where((in_time >= 0) & (in_time < len(boxes)), in_time, rows[:, None])
    reach, count = np.empty(len(rows)), min(NEAREST, len(boxes))
    for start in range(0, len(rows), _ROWS_TOGETHER):
        part = slice(start, start + _ROWS_TOGETHER)
        columns = _candidates(boxes, rows[part])
        table = distances(boxes, rows[part], columns)
        nearest = np.sort(table.argpartition(count - 1, axis=1)[:, :count], axis=1)
        away = table[np.arange(len(table))[:, None], nearest]
        nearest = np.where(away < np.inf, columns[nearest], rows[part, None])
        neighbours[part, len(LAGS) : len(LAGS) + count] = nearest
        reach[part] = away.max(axis=1)
    return neighbours, reach


def _candidates(boxes: Boxes, rows: Indexes) -> Indexes:
    """All that may be among the nearest to `rows`. Those written at about the same time set a bound."""
    if len(boxes) <= _FEW_STROKES:
        return np.arange(len(boxes))
    in_time = np.unique((rows[:, None] + _ABOUT_THEN).clip(0, len(boxes) - 1))
    bounds = np.partition(distances(boxes, rows, in_time), NEAREST - 1, axis=1)[:, NEAREST - 1]
    top, bottom = (boxes[rows, 1] - bounds).min(), (boxes[rows, 3] + bounds).max()
    return ((boxes[:, 3] >= top) & (boxes[:, 1] <= bottom)).nonzero()[0]


def graph_of(
    paths: Paths, boxes: Boxes, rows: Indexes, neighbours: Indexes, spans: Indexes | None = None
) -> Graph:
    """If the strokes are of several pages, `spans` (2, rows) has the first and last of each row's page."""
    # NumPy is slow along a short last axis, so coordinates come first here, or are complex numbers.
    present = neighbours != rows[:, None]
    both = np.concatenate([rows[:, None], neighbours], axis=1)
    corners = boxes.take(both, axis=0).transpose(2, 0, 1).copy()
    centres = (corners[:2, :, 0] + corners[2:, :, 0]) / 2
    points = np.ascontiguousarray(paths).view(np.result_type(paths, np.complex64))[..., 0]
    middles = centres[0, :, None] + 1j * centres[1, :, None]
    sizes = _writing_sizes(corners, present)

    shape = _shape_features(points[rows] - middles, corners[2:, :, 0] - corners[:2, :, 0], sizes)
    recent = rows + _RECENT if spans is None else (rows + _RECENT).clip(*spans)
    nodes = np.concatenate([*shape, _recent_features(boxes, recent, centres, sizes)], dtype=np.float32)

    scale = 1 / sizes[:, None]
    ink = points.take(both, axis=0)[..., 1::2] - middles[..., None]
    ink.view(ink.real.dtype)[...] *= scale[..., None]
    around = (corners.reshape(2, 2, *both.shape) - centres[..., None]) * scale
    edges = _edge_features(
        around.reshape(corners.shape), ink.astype(np.complex64), neighbours - rows[:, None]
    )
    return Graph(nodes.T, edges.transpose(1, 2, 0), neighbours, present, sizes)


def _writing_sizes(corners: NDArray[np.floating], present: NDArray[np.bool_]) -> NDArray[np.floating]:
    """The height of the taller strokes around, but not of the very tallest."""
    heights = np.maximum(corners[3] - corners[1], 0.2 * (corners[2] - corners[0]))
    heights[:, 1:][~present] = np.inf
    heights.sort(axis=1)
    places = (present.sum(axis=1) * _QUANTILES[:, None] + 0.5).astype(np.intp)
    sizes = heights[np.arange(len(heights)), places].sum(axis=0) / len(places)
    # Ink that is all dots has no height to go by.
    spreads = corners[:2].max(axis=2) - corners[:2].min(axis=2)
    sizes = np.maximum(sizes, 0.004 * (spreads[0] + spreads[1]))
    return np.where(sizes > 1e-100, sizes, 1)


def _shape_features(
    centred: NDArray[np.complexfloating],
    extents: NDArray[np.floating],
    sizes: NDArray[np.floating],
) -> list[NDArray[np.floating]]:
    """Each is (features, rows)."""
    extents = extents / sizes
    # The floor keeps a dot a dot instead of magnifying its tremor.
    scale = np.maximum(np.maximum(extents[0], extents[1]), 0.2) * sizes
    points = (centred.T * (1 / scale)).astype(np.complex64, order="C")
    steps = points[1:] - points[:-1]
    lengths = abs(steps)
    directions = steps * (1 / (lengths + 0.005))
    turns = directions[1:] * directions[:-1].conj()
    length = lengths.sum(axis=0) + 0.1
    shape, coarse = 2 * points[1::2], 0.5 * (directions[:-1:2] + directions[1::2])
    whole = (
        np.log(length),
        2 * abs(points[-1] - points[0]) / length,
        abs(turns.imag).sum(axis=0) / 5,
        turns.imag.sum(axis=0) / 5,
        (turns.real < -0.2).sum(axis=0) / 3,
    )
    return [shape.real, shape.imag, coarse.real, coarse.imag, np.log(extents + 0.05), np.array(whole)]


def _recent_features(
    boxes: Boxes, strokes: Indexes, centres: NDArray[np.floating], sizes: NDArray[np.floating]
) -> NDArray[np.floating]:
    """(16, rows): the boxes around the last few strokes and around the next few, seen from each stroke."""
    recent = boxes.take(strokes, axis=0, mode="clip").transpose(3, 0, 1, 2)
    recent = np.multiply(recent, _INWARD, order="C")
    around = np.array([recent[:, : _LATELY + 1].min(axis=1), recent.min(axis=1)]) * _INWARD[..., 0]
    offsets = (around.transpose(2, 0, 1, 3).reshape(-1, *centres.shape) - centres) / sizes
    return 0.5 * np.arcsinh(offsets.reshape(-1, len(sizes)))


def _edge_features(
    corners: NDArray[np.floating], ink: NDArray[np.complex64], lags: Indexes
) -> NDArray[np.float32]:
    """(EDGE_FEATURES, rows, NEIGHBOURS), from `corners` (4, rows, strokes) and `ink` (rows, strokes, points).

    Their strokes are the row's own and then its neighbours, as seen from its middle.
    """
    points = np.empty((10, *corners.shape[1:]), np.float32)
    points[:4] = corners
    low, high = points[:2], points[2:4]
    points[4:6] = (low + high) / 2
    points[6:] = ink.real[..., 0], ink.imag[..., 0], ink.real[..., -1], ink.imag[..., -1]
    own, theirs = points[..., :1].repeat(NEIGHBOURS, axis=2), points[..., 1:].copy()

    extents = theirs[2:4] - theirs[:2]
    shared = np.minimum(theirs[2:4], own[2:4]) - np.maximum(theirs[:2], own[:2])
    overlaps = (shared + 0.1) / (np.minimum(extents, own[2:4] - own[:2]) + 0.1)
    middles = theirs[4] + 1j * theirs[5]
    nearest = _nearest(np.array([ink[:, 1:], ink[:, :1] - middles[..., None]]))

    features = np.empty((EDGE_FEATURES, *lags.shape), np.float32)
    features[:12] = 0.7 * arcsinh(2 * (theirs.take(_TO, axis=0) - own.take(_FROM, axis=0)))
    features[12:14] = 0.7 * np.log(extents + 0.1)
    features[14:16] = np.minimum(np.maximum(overlaps, -1), 1)
    features[16:20:2], features[17:20:2] = nearest.real, nearest.imag
    features[16:20] = 0.7 * arcsinh(3 * features[16:20])
    features[20:] = _LAG_FEATURES.take(lags + _LONG_AGO, axis=1, mode="clip")
    return features


def _nearest(offsets: NDArray[np.complex64]) -> NDArray[np.complex64]:
    """From the middle of one stroke to the other's ink, which tells a line through it from a ring."""
    starts = np.arange(0, offsets.size, offsets.shape[-1]).reshape(offsets.shape[:-1])
    return offsets.take(starts + abs(offsets).argmin(axis=-1))
