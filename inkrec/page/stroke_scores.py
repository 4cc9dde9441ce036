"""Runs the page network. After a new stroke it runs only on those that the change can reach."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from inkrec.networks.normalise import POINTS, Boxes, Paths
from inkrec.networks.page_features import (
    NEIGHBOURS,
    TIME_REACH,
    Graph,
    Indexes,
    distances,
    graph_of,
    neighbours_of,
)
from inkrec.networks.page_network import Exchange, InkKind, PageNetwork
from inkrec.networks.trace import Trace
from inkrec.page.scribbles import density_of
from inkrec.sequences import packed, shared_start

_FEW = 64  # strokes; so few are all within reach of any change
_ROWS_TOGETHER = 96
_SPARE_ROWS = 32


@dataclass(frozen=True, eq=False)
class StrokeScores:
    """The first axis of each array runs over `traces`."""

    traces: Sequence[Trace]
    kept: int
    """So many first strokes are those of the scores that these were made from."""
    is_changed: NDArray[np.bool_]
    """Which were scored anew."""
    paths: Paths
    boxes: Boxes
    densities: NDArray[np.float64]
    neighbours: Indexes
    latest: Indexes
    """The last of each one's neighbours to be written."""
    reach: NDArray[np.float64]
    """How near a new stroke must be to become a neighbour."""
    said: NDArray[np.float32]
    """(strokes, hops, width): what each told its neighbours. Not kept for a few strokes."""
    sizes: NDArray[np.float64]
    kinds: NDArray[np.float32]
    """Log-probabilities, by `InkKind`."""
    links: NDArray[np.float32]
    """Logits that each shares a line with each of its neighbours."""


def score_pages(
    network: PageNetwork, pages: Sequence[tuple[Sequence[Trace], StrokeScores | None]]
) -> list[StrokeScores]:
    """Each page's strokes come with the scores of any earlier state of it, which are written over."""
    scored: list[StrokeScores] = []
    small: list[StrokeScores] = []
    for traces, before in pages:
        kept = shared_start(traces, before.traces) if before else 0
        if before and kept == len(traces) == len(before.traces):
            scored.append(before)
            continue
        scored.append(scores := _extended(network, traces, before, kept))

        if kept <= _FEW or len(traces) - kept > _FEW:
            _find_neighbours(scores, np.arange(len(traces)))
            scores.is_changed[:] = True
        else:
            _mark_changed(scores, network.hops)
        if len(traces) <= _FEW:
            small.append(scores)
        else:
            _score_changed(network, scores)

    for call in packed([len(scores.traces) for scores in small], _ROWS_TOGETHER):
        _score_together(network, [small[number] for number in call])
    return scored


def _score_changed(network: PageNetwork, scores: StrokeScores) -> None:
    rows = scores.is_changed.nonzero()[0]
    graph = graph_of(scores.paths, scores.boxes, rows, scores.neighbours[rows])

    def exchange(hop: int, said: NDArray[np.float32]) -> NDArray[np.float32]:
        scores.said[rows, hop] = said
        return scores.said.reshape(-1, network.edge_width).take(graph.neighbours * network.hops + hop, axis=0)

    scores.kinds[rows], scores.links[rows], scores.sizes[rows] = _outputs(network, graph, exchange)


def _score_together(network: PageNetwork, pages: Sequence[StrokeScores]) -> None:
    """Small pages make one graph, since most of the time goes on calls into NumPy, whatever their size."""
    bounds = list(pairwise(accumulate((len(page.traces) for page in pages), initial=0)))
    graph = graph_of(
        np.concatenate([page.paths for page in pages]),
        np.concatenate([page.boxes for page in pages]),
        np.arange(bounds[-1][1]),
        np.concatenate([page.neighbours + start for page, (start, _) in zip(pages, bounds, strict=True)]),
        np.array([(start, end - 1) for start, end in bounds for _ in range(start, end)]).T,
    )
    outputs = _outputs(network, graph, lambda _, said: said.take(graph.neighbours, axis=0))
    for page, (start, end) in zip(pages, bounds, strict=True):
        page.kinds[:], page.links[:], page.sizes[:] = (output[start:end] for output in outputs)


def _outputs(network: PageNetwork, graph: Graph, exchange: Exchange) -> tuple[NDArray[Any], ...]:
    """The kinds, links and sizes of the graph's rows."""
    kinds, links = network.logits(graph.nodes, graph.edges, graph.present, exchange)
    return kinds - np.logaddexp.reduce(kinds, axis=1, keepdims=True), links, graph.sizes


def _extended(
    network: PageNetwork, traces: Sequence[Trace], before: StrokeScores | None, kept: int
) -> StrokeScores:
    """What `before` knew of the first `kept` strokes. Each array is the start of one with room to grow."""
    count = len(traces)

    def column(name: str, shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
        room: NDArray[Any] = getattr(before, name).base if before else np.empty((0, *shape), dtype)
        if len(room) < count:
            old, room = room, np.empty((count + count // 8 + _SPARE_ROWS, *shape), dtype)
            room[:kept] = old[:kept]
        return room[:count]

    scores = StrokeScores(
        traces,
        kept,
        np.zeros(count, bool),
        column("paths", (POINTS, 2), float),
        column("boxes", (4,), float),
        column("densities", (), float),
        column("neighbours", (NEIGHBOURS,), np.intp),
        column("latest", (), np.intp),
        column("reach", (), float),
        column("said", (network.hops, network.edge_width), np.float32),
        column("sizes", (), float),
        column("kinds", (len(InkKind),), np.float32),
        column("links", (NEIGHBOURS,), np.float32),
    )
    if new := traces[kept:]:
        scores.paths[kept:], scores.boxes[kept:] = [t.path for t in new], [t.box for t in new]
        scores.densities[kept:] = [density_of(trace) for trace in new]
    return scores


def _find_neighbours(scores: StrokeScores, rows: Indexes) -> None:
    neighbours, scores.reach[rows] = neighbours_of(scores.boxes, rows)
    scores.neighbours[rows], scores.latest[rows] = neighbours, neighbours.max(axis=1)


def _mark_changed(scores: StrokeScores, hops: int) -> None:
    """Strokes that are near the change in time, or gain or lose a neighbour; and all that hear of them."""
    boxes, is_changed, settled = scores.boxes, scores.is_changed, scores.kept - TIME_REACH
    is_changed[settled:] = True
    is_changed[:settled] = scores.latest[:settled] >= scores.kept
    if len(new := np.arange(scores.kept, len(boxes))):
        # No distance is less than the gap from top to bottom, which is quicker to find.
        gaps = np.maximum(boxes[:settled, 1] - boxes[new, 3].max(), boxes[new, 1].min() - boxes[:settled, 3])
        level = (gaps <= scores.reach[:settled]).nonzero()[0]
        is_changed[level[distances(boxes, level, new).min(axis=1) <= scores.reach[level]]] = True
    _find_neighbours(scores, is_changed.nonzero()[0])

    for _ in range(hops):
        rows = (scores.latest >= is_changed.argmax()).nonzero()[0]
        is_changed[rows] |= is_changed.take(scores.neighbours[rows]).any(axis=1)
