"""Makes lines of a page's strokes, or of some of them, by the page network's scores and the writer's pins."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from math import ceil
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.ink import StrokeId
from inkrec.networks.page_features import Indexes
from inkrec.networks.page_network import InkKind
from inkrec.page.clustering import cluster_lines, regions_of
from inkrec.page.ink_kinds import are_specks, is_one_sign, kinds_of
from inkrec.page.line_ink import LineInk
from inkrec.page.stroke_scores import StrokeScores
from inkrec.pins import DRAWING, LINE, MATHS
from inkrec.reading import Box
from inkrec.sheet_state import Snapshot
from inkrec.symbols import STRAY

_JOINING = 0.3  # logits; the context network can still part two lines, but nothing can join them again
_IN_TURN = np.array([[-1], [0], [1]])
_SURELY_DELETED = 0.75  # the network knows only made-up deletions, and is too sure of real ones
_WORDY = -1.0  # logits; a line with no stroke above this holds no word


class FoundLine(NamedTuple):
    ink: LineInk
    first: int
    """The place on the page of its first stroke."""
    outline: Box
    specks: list[int]
    """The places of all its strokes, if it is nothing but specks."""


def attracted_by(scores: StrokeScores, rows: Indexes) -> Indexes:
    """The strokes that these may draw into their lines."""
    return scores.neighbours[rows][scores.links[rows] + _JOINING > 0]


class LineFinder:
    def __init__(self, scores: StrokeScores, snapshot: Snapshot, number: int) -> None:
        self._scores, self._snapshot, self._number = scores, snapshot, number
        self._position = dict(zip(map(attrgetter("id"), scores.traces), count())) if snapshot.pins else {}
        self.pins = [pin for pin in snapshot.pins if pin.label != STRAY and self._named(pin.strokes)]
        self._pinned = self._named([name for pin in self.pins for name in pin.strokes])
        self.kinds = kinds_of(scores, self.pins, self._position)
        self.is_speck = are_specks(scores)
        self._is_taken_for_drawing = (self.kinds == InkKind.DRAWING) & ~self.is_speck
        if self._pinned:
            self.is_speck[self._pinned] = self._is_taken_for_drawing[self._pinned] = False

    def find(self, rows: Indexes) -> tuple[list[FoundLine], Indexes]:
        """The lines of these strokes, which are whole regions, and each stroke's region now."""
        neighbours = self._scores.neighbours.take(rows, axis=0)
        links = own_links = self._links(rows, neighbours)
        is_outside: NDArray[np.bool_] | bool = False
        if len(rows) < len(self.kinds):
            places = rows.searchsorted(neighbours).clip(max=len(rows) - 1)
            is_outside, neighbours = rows[places] != neighbours, places
            own_links = np.where(is_outside, 0, links)

        clusters = self._clusters(rows, neighbours, own_links)
        is_across = ((clusters[neighbours] != clusters[:, None]) | is_outside) & (links != 0)
        doubts = np.maximum.reduce(links, axis=1, where=is_across, initial=-np.inf)
        lines = self._lines(rows, clusters, self._certainties(rows, clusters, doubts))
        if len(lines) <= 1:
            return lines, rows[:1]
        return lines, rows[regions_of(clusters, neighbours, own_links)]

    def _named(self, names: Sequence[StrokeId | None]) -> list[int]:
        return [self._position[name] for name in names if name in self._position]

    def _links(self, rows: Indexes, neighbours: Indexes) -> NDArray[np.float32]:
        """Deleted ink still holds its line together. A drawing has no say."""
        counts = self.kinds != InkKind.DRAWING
        is_heard = counts[rows, None] & counts[neighbours] & (neighbours != rows[:, None])
        links = self._scores.links.take(rows, axis=0) + _JOINING
        return (links.clip(min=_JOINING) if is_one_sign(self._scores) else links) * is_heard

    def _clusters(self, rows: Indexes, neighbours: Indexes, links: NDArray[np.float32]) -> Indexes:
        place = dict(zip(rows.tolist(), count())) if self.pins else {}

        def among_rows(names: Sequence[StrokeId | None]) -> list[int]:
            return [place[stroke] for stroke in self._named(names) if stroke in place]

        symbols = [pin for pin in self.pins if pin.label not in (LINE, MATHS, DRAWING)]
        together = [own for pin in symbols if (own := among_rows((*pin.strokes, pin.parent)))]
        apart = [own for pin in self.pins if pin.label == LINE and (own := among_rows(pin.strokes))]
        return cluster_lines(neighbours, links, together=together, apart=apart)

    def _certainties(self, rows: Indexes, clusters: Indexes, doubts: NDArray[np.floating]) -> list[float]:
        """For each cluster: how sure the network is of its most doubtful stroke.

        `doubts` holds each stroke's strongest link to another cluster.
        """
        # A drawing just before or after is in no cluster, but may be a symbol that the line has lost.
        beside = (rows + _IN_TURN).clip(0, len(self.kinds) - 1)
        kinds = np.exp(
            self._scores.kinds.take(np.where(self._is_taken_for_drawing[beside], beside, rows), axis=0)
        )
        is_written = kinds[..., InkKind.MATHS] + kinds[..., InkKind.WORDS]
        chances = np.minimum(
            0.5 - 0.5 * np.tanh(doubts / 2), np.maximum(is_written, 1 - is_written).min(axis=0)
        )
        np.minimum(chances, _SURELY_DELETED, out=chances, where=self.kinds[rows] == InkKind.DELETED)
        chances[self.is_speck[rows]] = 1
        if self._pinned:
            chances[np.isin(rows, self._pinned)] = 1
        least = [1.0] * len(rows)
        for cluster, chance in zip(clusters.tolist(), chances.tolist(), strict=True):
            if chance < least[cluster]:
                least[cluster] = chance
        return least

    def _lines(self, rows: Indexes, clusters: Indexes, certainties: list[float]) -> list[FoundLine]:
        members: defaultdict[int, list[int]] = defaultdict(list)
        is_writing = self.kinds[rows] == InkKind.MATHS
        for stroke, cluster in zip(rows[is_writing].tolist(), clusters[is_writing].tolist(), strict=True):
            members[cluster].append(stroke)

        snapshot, scores = self._snapshot, self._scores
        content = "maths" if snapshot.content == "auto" and snapshot.symbols else snapshot.content
        kinds, strokes = scores.kinds.take(rows, axis=0), rows.tolist()
        wordiness = dict(
            zip(strokes, (kinds[:, InkKind.WORDS] - kinds[:, InkKind.MATHS]).round().tolist(), strict=True)
        )
        specks = set(rows[self.is_speck[rows]].tolist())
        pins = [pin for pin in self.pins if pin.label not in (LINE, DRAWING)]
        in_pinned_lines = set(self._named([s for p in self.pins if p.label == LINE for s in p.strokes]))

        lines = []
        for cluster, line in members.items():
            traces, wordy = (
                tuple(map(scores.traces.__getitem__, line)),
                tuple(map(wordiness.__getitem__, line)),
            )
            names = {trace.id for trace in traces} if pins else set()
            ink = LineInk(
                traces,
                wordy if content == "auto" and max(wordy) > _WORDY else (),
                tuple(pin for pin in pins if not names.isdisjoint(pin.strokes)),
                content,
                snapshot.symbols,
                snapshot.hand,
                self._number,
                certainty=max(ceil(certainties[cluster] * 5), 2) / 5,  # coarse, so it seldom changes
                is_pinned=not in_pinned_lines.isdisjoint(line),
            )
            left, top, right, bottom = zip(*map(attrgetter("box"), traces), strict=True)
            outline = min(left), min(top), max(right), max(bottom)
            lines.append(FoundLine(ink, line[0], outline, line if specks.issuperset(line) else []))
        return lines
