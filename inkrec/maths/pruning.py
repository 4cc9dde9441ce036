"""Narrows a line's groupings and layouts to the few that are worth a search over labels."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.errors import ModelError
from inkrec.maths.beam import Choices
from inkrec.maths.evidence import Evidence
from inkrec.maths.grouping import Group, Grouping
from inkrec.maths.rescoring import EarlyRescores, Rescoring
from inkrec.maths.tree_decoding import Layout, decode_layouts
from inkrec.networks.inference import Rescores
from inkrec.networks.model_file import Model
from inkrec.notation.tree import ROOT_SLOT, Slot, Tree
from inkrec.symbols import Relation

TREE_WEIGHTS = {
    "parent": 0.5,
    "child": 0.2,
    "proof_parent": 0.4,
    "proof_child": 0.15,
    "grouping": -0.3,
    "best_layout": 0.15,
    "best_proof_layout": 0.15,
    "proof_grouping": 0.4,
    "symbols": 1.0,
    "strays": 0.0,
    "ragged_matrices": -1.5,
}
_MOST_TREES = 5
_TREE_MARGIN = 4.5
_GROUPING_MARGIN = 3.5
_HOPELESS = 4.7  # a merge or split that lags so far, by its ink and its cost together, hardly ever wins
_USUAL_TOLL = 1.0  # what the language model takes from a symbol's score


class Contender(NamedTuple):
    grouping: Grouping
    layout: Layout
    rescores: Rescores | None
    features: tuple[float, ...]
    """In the order of TREE_WEIGHTS."""
    habit_score: float = 0.0
    """What a hand adds to their weighted sum."""


class Pruner:
    def __init__(self, model: Model) -> None:
        about = model.description
        self._rescoring = Rescoring(model, about.proofreader) if about.proofreader else None
        self._weights = {name: about.search.get(name, 0.0) for name in TREE_WEIGHTS}
        if not self._weights["parent"] > 0:
            raise ModelError("the model's search must give 'parent' a weight above zero")

    def shortlist(
        self,
        evidence: Evidence,
        traits: NDArray[np.floating],
        choices: list[Choices],
        early: EarlyRescores | None = None,
        habits: NDArray[np.floating] | None = None,
    ) -> list[Contender]:
        """`habits` is from `Habits.of_places`."""
        best_ink = [max(score for _, score in own) - _USUAL_TOLL for own in choices]
        by_ink = {
            grouping: self._score_by_ink(evidence, grouping, best_ink) for grouping in evidence.groupings
        }
        favourite = max(by_ink, key=by_ink.__getitem__)

        kept = [
            grouping
            for grouping in evidence.groupings
            if (lag := by_ink[favourite] - by_ink[grouping]) <= _GROUPING_MARGIN
            and (lag + grouping.cost - favourite.cost <= _HOPELESS or grouping.strays != favourite.strays)
        ]
        rows = [[evidence.rows[group] for group in grouping.groups] for grouping in kept]
        rescored = self._rescored(evidence, rows, early)

        trees, promise = [], []
        for grouping, own, rescores in zip(kept, rows, rescored, strict=True):
            ink = sum(best_ink[row] for row in own)
            rivals = grouping is favourite
            for tree in self._contenders(evidence, grouping, traits, rescores, habits, rivals=rivals):
                trees.append(tree)
                promise.append(ink + tree.habit_score + sum(map(mul, self._weights.values(), tree.features)))

        order = sorted(range(len(trees)), key=lambda k: -promise[k])[:_MOST_TREES]
        return [trees[k] for k in order if promise[k] > promise[order[0]] - _TREE_MARGIN]

    def _rescored(
        self, evidence: Evidence, rows: list[list[int]], early: EarlyRescores | None
    ) -> Sequence[Rescores | None]:
        if self._rescoring is None:
            return [None] * len(rows)
        if early is None:
            return self._rescoring.rescore_each(evidence, rows)
        early.begin(rows[1 : (len(rows) + 1) // 2])  # this core does the other half meanwhile
        left = [own for own in rows if not early.has_begun(own)]
        here = iter(self._rescoring.rescore_each(evidence, left) if left else ())
        return [next(here) if own in left else early.result(own) for own in rows]

    def _score_by_ink(self, evidence: Evidence, grouping: Grouping, best_ink: list[float]) -> float:
        weights = self._weights
        return (
            sum(best_ink[evidence.rows[group]] + weights["symbols"] for group in grouping.groups)
            + weights["grouping"] * grouping.cost
            + weights["strays"] * len(grouping.strays)
        )

    def _contenders(
        self,
        evidence: Evidence,
        grouping: Grouping,
        traits: NDArray[np.floating],
        rescores: Rescores | None,
        habits: NDArray[np.floating] | None,
        *,
        rivals: bool,
    ) -> list[Contender]:
        """The grouping in its best layout and, with `rivals`, in a few competing ones."""
        weights, rows = self._weights, [evidence.rows[group] for group in grouping.groups]
        layouts = decode_layouts(
            evidence.context.parent,
            evidence.context.child,
            grouping.groups,
            traits[rows],
            pinned=_pinned_slots(evidence, grouping.groups),
            middles=evidence.spots[rows, 4].tolist() if evidence.pins else (),
            child_weight=weights["child"] / weights["parent"],
            rivals=rivals,
            rescores=rescores,
            rescorer_weights=(
                weights["proof_parent"] / weights["parent"],
                weights["proof_child"] / weights["parent"],
            ),
            habits=None if habits is None else habits[rows][..., rows] / weights["parent"],
        )
        return [
            Contender(
                grouping,
                layout,
                rescores,
                _tree_features(grouping, layout, layouts[0], rescores),
                (layout.habit_score - layouts[0].habit_score) * weights["parent"],
            )
            for layout in layouts
        ]


def _tree_features(
    grouping: Grouping, layout: Layout, best: Layout, rescores: Rescores | None
) -> tuple[float, ...]:
    # The context network placed the strokes as it grouped them, so it would judge any other grouping's
    # layout too harshly. Layouts are compared across groupings only lightly.
    return (
        layout.parent_score - best.parent_score,
        layout.child_score - best.child_score,
        layout.rescored_parent_score - best.rescored_parent_score,
        layout.rescored_child_score - best.rescored_child_score,
        grouping.cost,
        best.parent_score,
        best.rescored_parent_score,
        rescores.merit if rescores else 0.0,
        len(grouping.groups),
        len(grouping.strays),
        _ragged_matrices(layout.slots),
    )


def _pinned_slots(evidence: Evidence, groups: tuple[Group, ...]) -> dict[int, Slot]:
    slots = {}
    for pin in evidence.pins:
        if pin.relation is not None and pin.strokes in groups:
            hosts = [symbol for symbol, group in enumerate(groups) if pin.parent in group]
            if hosts or pin.relation is Relation.ROOT:
                slots[groups.index(pin.strokes)] = (hosts[0], pin.relation) if hosts else ROOT_SLOT
    return slots


def _ragged_matrices(slots: tuple[Slot, ...]) -> int:
    """How many matrices have rows of unequal length, as they do only until they are finished."""
    if Relation.CELL not in [relation for _, relation in slots]:
        return 0
    tree = Tree([""] * len(slots), slots)
    firsts = [
        node for node, (_, relation) in enumerate(slots) if relation in (Relation.INSIDE, Relation.ROOT)
    ]
    return sum(len(set(map(len, tree.grid(first)))) > 1 for first in firsts)
