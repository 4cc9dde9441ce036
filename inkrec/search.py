"""Weighs grouping, labels and layout together, and ranks the readings of one line."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.beam import Choices, choose_labels
from inkrec.decode import Layout, decode_layouts
from inkrec.evidence import Evidence
from inkrec.forecasts import Forecaster, Forecasts
from inkrec.grouping import Group, Grouping
from inkrec.labelling import LABEL_WEIGHTS, Labeller
from inkrec.language import Vocabulary, places_of
from inkrec.model import Model
from inkrec.symbols import Relation
from inkrec.tree import ROOT_SLOT, Slot, Tree

_TREE_WEIGHTS = {
    "parent": 0.5,
    "child": 0.2,
    "grouping": -0.3,
    "best_layout": 0.15,
    "symbols": 1.0,
    "strays": 0.0,
    "ragged_matrices": -1.5,
}
# A reading's score is a weighted sum of these; training fits the weights, starting from here.
UNTUNED_WEIGHTS = {
    **LABEL_WEIGHTS,
    "language_labels": 0.45,
    "language_layout": 0.4,
    "alike_same_label": 2.5,
    "alike_other_label": -1.5,
    **_TREE_WEIGHTS,
}
_MOST_TREES = 5
_TREE_MARGIN = 4.5
_ALIKE = 0.6
_USUAL_TOLL = 1.0  # what the language model takes from a symbol's score


@dataclass(frozen=True)
class Hypothesis:
    grouping: Grouping
    slots: tuple[Slot, ...]
    labels: NDArray[np.intp]
    features: NDArray[np.floating]
    """In the order of UNTUNED_WEIGHTS."""


class Ranking(NamedTuple):
    hypotheses: list[Hypothesis]
    """Best first."""
    probabilities: NDArray[np.floating]
    label_chances: NDArray[np.floating]
    """(groups, labels): what each group's ink alone says, by `Evidence.rows`."""
    forecasts: Forecasts


class Search:
    def __init__(self, model: Model) -> None:
        about = model.description
        self._vocabulary = Vocabulary(about.labels)
        self._labeller = Labeller(model, self._vocabulary)
        self._language = model.parts["language"]
        self._weights = about.search
        self._weight_vector = np.array([about.search.get(name, 0.0) for name in UNTUNED_WEIGHTS])

    def rank(self, evidence: Evidence, earlier: Forecasts | None = None) -> Ranking:
        """`earlier` comes from a ranking of similar ink, and only saves time."""
        forecaster = Forecaster(self._vocabulary, self._language, earlier or {})
        label_features, chances, choices, traits = self._labeller.label(evidence)
        hypotheses: list[Hypothesis] = []
        likeness = _likeness(evidence)
        for grouping, layout, tree_features in self._trees(evidence, traits, choices):
            rows = [evidence.rows[group] for group in grouping.groups]
            beam = choose_labels(
                places_of(Tree([""] * len(rows), layout.slots)),
                [choices[row] for row in rows],
                forecaster,
                label_weight=self._weights["language_labels"],
                layout_weight=self._weights["language_layout"],
            )
            features = np.column_stack(
                [
                    label_features[rows, beam.labels].sum(axis=1),
                    beam.language,
                    *_consistency(beam.labels, likeness[np.ix_(rows, rows)]),
                    np.tile(tree_features, (len(beam.labels), 1)),
                ]
            )
            features[:, 0] += np.log(evidence.context.label[list(grouping.strays), -1] + 1e-9).sum()
            hypotheses += [
                Hypothesis(grouping, layout.slots, *row) for row in zip(beam.labels, features, strict=True)
            ]
        totals = np.array([hypothesis.features for hypothesis in hypotheses]) @ self._weight_vector
        order = np.argsort(-totals, kind="stable")
        odds = np.exp(totals[order] - totals[order[0]])
        return Ranking([hypotheses[k] for k in order], odds / odds.sum(), chances, forecaster.used)

    def _trees(
        self, evidence: Evidence, traits: NDArray[np.floating], choices: list[Choices]
    ) -> list[tuple[Grouping, Layout, tuple[float, ...]]]:
        """The few groupings and layouts worth a search over labels, with their features."""
        best_ink = [max(score for _, score in own) - _USUAL_TOLL for own in choices]
        trees, promise = [], []
        for grouping in evidence.groupings:
            rows = [evidence.rows[group] for group in grouping.groups]
            layouts = decode_layouts(
                evidence.context.parent,
                evidence.context.child,
                grouping.groups,
                traits[rows],
                pinned=_pinned_slots(evidence, grouping.groups),
                child_weight=self._weights["child"] / self._weights["parent"],
                rivals=grouping is evidence.groupings[0],
            )
            for layout in layouts:
                # The network placed the strokes as it grouped them, so it would judge any other grouping's
                # layout too harshly. Layouts are compared within a grouping, and across them only lightly.
                features = (
                    layout.parent_score - layouts[0].parent_score,
                    layout.child_score - layouts[0].child_score,
                    grouping.cost,
                    layouts[0].parent_score,
                    len(rows),
                    len(grouping.strays),
                    _ragged_matrices(layout.slots),
                )
                trees.append((grouping, layout, features))
                promise.append(
                    sum(best_ink[row] for row in rows)
                    + float(self._weight_vector[-len(_TREE_WEIGHTS) :] @ features)
                )
        order = sorted(range(len(trees)), key=lambda k: -promise[k])[:_MOST_TREES]
        return [trees[k] for k in order if promise[k] > promise[order[0]] - _TREE_MARGIN]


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
    if Relation.CELL not in (relation for _, relation in slots):
        return 0
    tree = Tree([""] * len(slots), slots)
    firsts = [
        node for node, (_, relation) in enumerate(slots) if relation in (Relation.INSIDE, Relation.ROOT)
    ]
    return sum(len(set(map(len, tree.grid(first)))) > 1 for first in firsts)


def _likeness(evidence: Evidence) -> NDArray[np.floating]:
    """How much more alike two groups look to the CNN than two hands' copies of one symbol do."""
    looks = evidence.embeddings.reshape(len(evidence.rows), -1)
    looks = looks / (np.linalg.norm(looks, axis=1, keepdims=True) + 1e-6)
    return looks @ looks.T - _ALIKE


def _consistency(
    labels: NDArray[np.intp], likeness: NDArray[np.floating]
) -> tuple[NDArray[np.floating], ...]:
    """One hand writes a symbol the same way twice. Sums, for each reading, each symbol's likeness to its
    nearest namesake, and to its nearest look-alike of another name."""
    is_namesake = labels[:, :, None] == labels[:, None]
    others = np.where(is_namesake, 0, likeness).max(axis=2)
    is_namesake &= ~np.eye(labels.shape[1], dtype=bool)
    namesakes = np.where(is_namesake, likeness, -2).max(axis=2)
    return np.where(namesakes > -2, namesakes, 0).sum(axis=1), others.sum(axis=1)
