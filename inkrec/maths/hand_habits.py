"""Which symbols a writer puts together, and how: that their g hangs low after m and is still no subscript.

Notes repeat themselves from line to line. The weights were chosen on the note pages and on CROHME 2013.
"""

from collections import Counter
from collections.abc import Sequence
from math import log1p
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.maths.beam import Choices
from inkrec.networks.normalise import Boxes
from inkrec.notation.tree import NO_PARENT, Tree
from inkrec.symbols import Relation

Scores = NDArray[np.floating]

_LABEL_SAY, _PLACE_SAY = 0.8, 5.0
_FIRST_SIGHT = 3.0  # a habit counts as log(1 + this × its samples)
_SPREADS = np.array([0.8, 0.4, 0.4], np.float32)  # of the offsets, in symbol sizes
_AGAINST = 0.8  # a habit mostly speaks against a pair's other places, and leaves the choice of parent alone
_BESIDE = [Relation.RIGHT, Relation.SUB, Relation.SUP]
_POSSIBLE = 0.01


class Habit(NamedTuple):
    """One sample's place. Labels are by number."""

    label: int
    parent: int
    relation: Relation
    offsets: tuple[float, float, float]


def offsets_of(boxes: Boxes, parents: Boxes) -> Scores:
    """(boxes, 3): the gap after its parent, and how much lower than the parent's its top and bottom are."""
    return boxes[:, [0, 1, 3]] - parents[:, [2, 1, 3]]


class Habits:
    """`chances` (groups, labels) are those of a line's groups, by their ink. Scores add to a reading's."""

    def __init__(self, habits: Sequence[Habit]) -> None:
        self._counts = Counter((habit.parent, habit.relation, habit.label) for habit in habits)
        beside = [habit for habit in habits if habit.relation in _BESIDE]
        numbers = np.array([habit[:3] for habit in beside], np.intp).reshape(-1, 3)
        self._labels, self._parents, self._relations = numbers.T.copy()
        self._offsets = np.array([habit.offsets for habit in beside], np.float32).reshape(-1, 3)

    def of_places(self, boxes: Boxes, chances: Scores) -> Scores | None:
        """(group, relation, parent), from samples of the same two labels that stood much the same way."""
        is_possible = chances > _POSSIBLE
        groups, samples = is_possible.take(self._labels, axis=1).nonzero()
        parents, pairs = is_possible.take(self._parents[samples], axis=1).nonzero()
        if not len(pairs):
            return None
        groups, samples = groups[pairs], samples[pairs]

        apart = (offsets_of(boxes[groups], boxes[parents]) - self._offsets[samples]) / _SPREADS
        certainty = chances[groups, self._labels[samples]] * chances[parents, self._parents[samples]]
        likeness = np.zeros((len(boxes), len(Relation), len(boxes)), np.float32)
        seen = np.exp(-(apart * apart).sum(axis=1)) * np.sqrt(certainty)
        np.add.at(likeness, (groups, self._relations[samples], parents), seen)

        beside = _PLACE_SAY * np.log(1 + _FIRST_SIGHT * likeness[:, _BESIDE])
        likeness[:, _BESIDE] = beside - _AGAINST * beside.max(axis=1, keepdims=True)
        return likeness

    def of_labels(
        self, tree: Tree, rows: Sequence[int], choices: Sequence[Choices], chances: Scores
    ) -> Scores:
        """(symbols, labels + 1), from each symbol's parent and children. `rows` are the symbols' groups."""

        def likely(node: int) -> list[tuple[int, float]]:
            if len(own := choices[rows[node]]) == 1:
                return [(own[0][0], 1.0)]
            return [(label, chances.item(rows[node], label)) for label, _ in own]

        scores, counts = np.zeros((len(rows), chances.shape[1] + 1)), self._counts
        for node, (parent, relation) in enumerate(tree.slots):
            if len(choices[rows[node]]) == 1:
                continue
            above = [] if parent == NO_PARENT else likely(parent)
            below = [(slot, likely(child)) for slot, child in tree.children[node].items()]
            usual = 0.0
            for label, chance in likely(node):
                seen = [sum(p * counts.get((other, relation, label), 0) for other, p in above)]
                seen += [
                    sum(p * counts.get((label, slot, other), 0) for other, p in own) for slot, own in below
                ]
                scores[node, label] = score = _LABEL_SAY * sum(log1p(_FIRST_SIGHT * n) for n in seen)
                usual += chance * score
            scores[node] -= usual  # or a reading would gain by having more doubtful symbols
        return scores
