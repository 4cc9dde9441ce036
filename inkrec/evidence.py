"""What is known about one line, or one piece of a long line, before any reading of it is chosen."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from inkrec.grouping import Group, Grouping, propose_groupings
from inkrec.networks import Context, Floats
from inkrec.normalise import Boxes, Paths, spots_of
from inkrec.render import size_features
from inkrec.symbols import Relation


class LocalPin(NamedTuple):
    """A `Pin` by stroke positions within the piece."""

    strokes: Group
    label: str
    parent: int | None
    relation: Relation | None


@dataclass(eq=False)
class Evidence:
    paths: Paths
    """Normalised."""
    context: Context
    pins: tuple[LocalPin, ...]
    allowed: frozenset[str] | None
    groupings: list[Grouping] = field(init=False)
    rows: dict[Group, int] = field(init=False)
    """Every group that some grouping has, and its row in the arrays below."""
    averaging: Floats = field(init=False)
    """(groups, strokes): takes the mean over each group's strokes."""
    spots: Floats = field(init=False)
    boxes: Boxes = field(init=False)
    embeddings: Floats = field(init=False)
    log_shapes: Floats = field(init=False)
    log_bare_shapes: Floats = field(init=False)
    """The same without regard to size. These three are set once the CNN has seen the groups."""

    def __post_init__(self) -> None:
        self.groupings = propose_groupings(
            self.paths,
            self.context.same,
            self.context.label[:, -1],
            pinned=[pin.strokes for pin in self.pins],
        )
        groups = dict.fromkeys(group for grouping in self.groupings for group in grouping.groups)
        self.rows = {group: row for row, group in enumerate(groups)}
        strokes = [stroke for group in groups for stroke in group]
        counts = np.array([len(group) for group in groups])
        self.averaging = np.zeros((len(groups), len(self.paths)), np.float32)
        self.averaging[np.arange(len(groups)).repeat(counts), strokes] = (1 / counts).repeat(counts)
        self.spots = spots_of(self.paths, self.averaging > 0)
        self.boxes = self.spots[:, :4]

    def size_features(self) -> Floats:
        sizes = self.boxes[:, 2:] - self.boxes[:, :2]
        has_scale = len(self.groupings[0].groups) > 1  # a lone symbol is always of size 1
        return size_features(
            np.array([len(group) for group in self.rows], int), sizes if has_scale else sizes * np.nan
        )
