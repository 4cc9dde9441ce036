"""Weighs grouping, labels and layout together, and ranks the readings of one line."""

from itertools import repeat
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
from inkrec.normalise import Boxes
from inkrec.proofreader import LEVEL_OF
from inkrec.proofs import Proof, Prover
from inkrec.symbols import Relation
from inkrec.tree import NO_PARENT, ROOT_SLOT, Slot, Tree

_TREE_WEIGHTS = {
    "parent": 0.5,
    "child": 0.2,
    "proof_parent": 0.4,
    "proof_child": 0.15,
    "grouping": -0.3,
    "best_layout": 0.15,
    "best_proof_layout": 0.15,
    "symbols": 1.0,
    "strays": 0.0,
    "ragged_matrices": -1.5,
}
# A reading's score is a weighted sum of these; training fits the weights, starting from here.
UNTUNED_WEIGHTS = {
    **LABEL_WEIGHTS,
    "proof_labels": 0.35,
    "language_labels": 0.3,
    "language_layout": 0.4,
    "alike_same_label": 2.5,
    "alike_other_label": -1.5,
    **_TREE_WEIGHTS,
}
_INK, _PROOF, _LANGUAGE, _HAND, _TREE = slice(0, 3), 3, slice(4, 6), slice(6, 8), slice(8, None)
_MOST_TREES = 5
_TREE_MARGIN = 4.5
_GROUPING_MARGIN = 3.5
_LABEL_MARGIN = 4.0
_ALIKE = 0.6
_USUAL_TOLL = 1.0  # what the language model takes from a symbol's score


class Frame(NamedTuple):
    """One grouping and layout, which several hypotheses share. Its symbols are in reading order."""

    tree: Tree
    """With no labels."""
    groups: list[Group]
    rows: list[int]
    """Of each group in the evidence."""
    boxes: Boxes
    strays: Group


class _Tree(NamedTuple):
    grouping: Grouping
    layout: Layout
    proof: Proof | None
    features: tuple[float, ...]
    """In the order of _TREE_WEIGHTS."""


class Hypothesis(NamedTuple):
    frame: Frame
    labels: tuple[int, ...]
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
        self._prover = Prover(model, about.proofreader) if about.proofreader else None
        self._weights = {name: about.search.get(name, 0.0) for name in UNTUNED_WEIGHTS}
        self._weight_vector = np.array(list(self._weights.values()))

    def rank(self, evidence: Evidence, earlier: Forecasts | None = None) -> Ranking:
        """`earlier` comes from a ranking of similar ink, and only saves time."""
        forecaster = Forecaster(self._vocabulary, self._language, earlier or {})
        label_features, chances, choices, traits = self._labeller.label(evidence)
        hypotheses: list[Hypothesis] = []
        tables = []
        likeness = _likeness(evidence)
        proof_weight = self._weights["proof_labels"]
        for grouping, layout, proof, tree_features in self._trees(evidence, traits, choices):
            frame, order = _frame(evidence, grouping, layout)
            levels = LEVEL_OF[[relation for _, relation in frame.tree.slots]]
            proofread = proof.labels[order, levels] if proof else np.zeros((len(order), chances.shape[1] + 1))
            beam = choose_labels(
                places_of(frame.tree),
                [
                    _narrowed(choices[row], own)
                    for row, own in zip(frame.rows, proof_weight * proofread, strict=True)
                ],
                forecaster,
                label_weight=self._weights["language_labels"],
                layout_weight=self._weights["language_layout"],
            )
            rows, labels = np.array(frame.rows), np.array(beam.labels)
            features = np.empty((len(labels), len(UNTUNED_WEIGHTS)))
            features[:, _INK] = label_features[rows, labels].sum(axis=1)
            features[:, _PROOF] = proofread[np.arange(len(rows)), labels].sum(axis=1)
            features[:, _LANGUAGE] = beam.language
            features[:, _HAND].T[:] = _consistency(labels, likeness[rows[:, None], rows])
            features[:, _TREE] = tree_features
            if frame.strays:
                features[:, 0] += np.log(evidence.context.label[list(frame.strays), -1] + 1e-9).sum()
            hypotheses += map(Hypothesis, repeat(frame), beam.labels, features)
            tables.append(features)
        totals = np.concatenate(tables) @ self._weight_vector
        ranks = (-totals).argsort(kind="stable")
        odds = np.exp(totals[ranks] - totals[ranks[0]])
        return Ranking([hypotheses[k] for k in ranks.tolist()], odds / odds.sum(), chances, forecaster.used)

    def _trees(self, evidence: Evidence, traits: NDArray[np.floating], choices: list[Choices]) -> list[_Tree]:
        """The few groupings and layouts worth a search over labels."""
        weights = self._weights
        best_ink = [max(score for _, score in own) - _USUAL_TOLL for own in choices]
        by_ink = {
            grouping: sum(best_ink[evidence.rows[group]] + weights["symbols"] for group in grouping.groups)
            + weights["grouping"] * grouping.cost
            + weights["strays"] * len(grouping.strays)
            for grouping in evidence.groupings
        }
        favourite = max(by_ink, key=by_ink.__getitem__)
        trees, promise = [], []
        for grouping in evidence.groupings:
            if by_ink[grouping] < by_ink[favourite] - _GROUPING_MARGIN:
                continue
            rows = [evidence.rows[group] for group in grouping.groups]
            proof = self._prover.prove(evidence, rows) if self._prover else None
            layouts = decode_layouts(
                evidence.context.parent,
                evidence.context.child,
                grouping.groups,
                traits[rows],
                pinned=_pinned_slots(evidence, grouping.groups),
                child_weight=weights["child"] / weights["parent"],
                rivals=grouping is favourite,
                proof=proof,
                proof_weights=(
                    weights["proof_parent"] / weights["parent"],
                    weights["proof_child"] / weights["parent"],
                ),
            )
            best, ink = layouts[0], sum(best_ink[row] for row in rows)
            for layout in layouts:
                # The network placed the strokes as it grouped them, so it would judge any other grouping's
                # layout too harshly. Layouts are compared within a grouping, and across them only lightly.
                features = (
                    layout.parent_score - best.parent_score,
                    layout.child_score - best.child_score,
                    layout.proof_parent_score - best.proof_parent_score,
                    layout.proof_child_score - best.proof_child_score,
                    grouping.cost,
                    best.parent_score,
                    best.proof_parent_score,
                    len(rows),
                    len(grouping.strays),
                    _ragged_matrices(layout.slots),
                )
                trees.append(_Tree(grouping, layout, proof, features))
                promise.append(ink + float(self._weight_vector[_TREE] @ features))
        order = sorted(range(len(trees)), key=lambda k: -promise[k])[:_MOST_TREES]
        return [trees[k] for k in order if promise[k] > promise[order[0]] - _TREE_MARGIN]


def _narrowed(choices: Choices, proofread: NDArray[np.floating]) -> Choices:
    """With the proofreader's scores added, and without the labels that this puts out of reach."""
    if len(choices) == 1:
        return [(choices[0][0], choices[0][1] + proofread.item(choices[0][0]))]
    scored = [(label, score + proofread.item(label)) for label, score in choices]
    least = max(score for _, score in scored) - _LABEL_MARGIN
    return [choice for choice in scored if choice[1] > least]


def _frame(evidence: Evidence, grouping: Grouping, layout: Layout) -> tuple[Frame, list[int]]:
    """Also where each of its symbols stands in the grouping."""
    blank = [""] * len(layout.slots)
    tree, groups = Tree(blank, layout.slots), list(grouping.groups)
    if (order := list(tree.walk())) != list(range(len(order))):
        position = {node: number for number, node in enumerate(order)} | {NO_PARENT: NO_PARENT}
        tree = Tree(blank, [(position[tree.slots[node][0]], tree.slots[node][1]) for node in order])
        groups = [groups[node] for node in order]
    rows = [evidence.rows[group] for group in groups]
    return Frame(tree, groups, rows, evidence.boxes[rows], grouping.strays), order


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


def _likeness(evidence: Evidence) -> NDArray[np.floating]:
    """How much more alike two groups look to the CNN than two hands' copies of one symbol do."""
    looks = evidence.embeddings.reshape(len(evidence.rows), -1)
    products = looks @ looks.T
    lengths = np.sqrt(products.diagonal()) + 1e-6
    return products / (lengths[:, None] * lengths) - _ALIKE


def _consistency(
    labels: NDArray[np.intp], likeness: NDArray[np.floating]
) -> tuple[NDArray[np.floating], ...]:
    """One hand writes a symbol the same way twice. Sums, for each reading, each symbol's likeness to its
    nearest namesake, and to its nearest look-alike of another name."""
    is_namesake = labels[:, :, None] == labels[:, None]
    others = np.where(is_namesake, 0, likeness).max(axis=2)
    is_namesake.reshape(len(labels), -1)[:, :: labels.shape[1] + 1] = False
    namesakes = np.where(is_namesake, likeness, -2).max(axis=2)
    return np.where(namesakes > -2, namesakes, 0).sum(axis=1), others.sum(axis=1)
