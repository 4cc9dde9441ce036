"""Weighs grouping, labels and layout together, and ranks the readings of one line."""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.maths.beam import Beam, Choices, choose_labels
from inkrec.maths.evidence import Evidence
from inkrec.maths.grouping import Group, Grouping
from inkrec.maths.hand_habits import Habits
from inkrec.maths.hand_opinion import SeenHand
from inkrec.maths.labelling import LABEL_WEIGHTS, Labeller, Labelling, lone_row
from inkrec.maths.language_cache import LanguageCache, Predictions
from inkrec.maths.pruning import TREE_WEIGHTS, Contender, Pruner
from inkrec.maths.rescoring import EarlyRescores
from inkrec.maths.tree_decoding import Layout
from inkrec.networks.language_model import Vocabulary, places_of
from inkrec.networks.model_file import Model
from inkrec.networks.normalise import Boxes
from inkrec.networks.rescorer import LEVEL_OF
from inkrec.notation.tree import NO_PARENT, Tree

# A reading's score is a weighted sum of these; training fits the weights, starting from here.
UNTUNED_WEIGHTS = {
    **LABEL_WEIGHTS,
    "proof_labels": 0.35,
    "language_labels": 0.3,
    "language_layout": 0.4,
    "alike_same_label": 2.5,
    "alike_other_label": -1.5,
    **TREE_WEIGHTS,
}
_INK, _RESCORED, _LANGUAGE, _CONSISTENCY, _TREE = slice(0, 3), 3, slice(4, 6), slice(6, 8), slice(8, None)
_CONTEXT = list(LABEL_WEIGHTS).index("context")
_LABEL_MARGIN = 4.0
_ALIKE = 0.6


class Frame(NamedTuple):
    """One grouping and layout, which several hypotheses share. Its symbols are in reading order."""

    tree: Tree
    """With no labels."""
    groups: list[Group]
    rows: list[int]
    """Of each group in the evidence."""
    boxes: Boxes
    strays: Group


class Hypothesis(NamedTuple):
    frame: Frame
    labels: tuple[int, ...]
    features: NDArray[np.floating]
    """In the order of UNTUNED_WEIGHTS."""
    habit_score: float = 0.0
    """What a hand adds to their weighted sum."""


class Ranking(NamedTuple):
    hypotheses: list[Hypothesis]
    """Best first."""
    probabilities: NDArray[np.floating]
    label_chances: NDArray[np.floating]
    """(groups, labels): what each group's ink alone says, by `Evidence.rows`."""
    predictions: Predictions


class Search:
    def __init__(self, model: Model) -> None:
        about = model.description
        self._vocabulary = Vocabulary(about.labels)
        self._labeller = Labeller(model, self._vocabulary)
        self._language = model.parts["language"]
        self._pruner = Pruner(model)
        self._weights = {name: about.search.get(name, 0.0) for name in UNTUNED_WEIGHTS}
        self._weight_vector = np.array(list(self._weights.values()))

    def rank(
        self,
        evidence: Evidence,
        earlier: Predictions | None = None,
        hand: SeenHand | None = None,
        early: EarlyRescores | None = None,
    ) -> Ranking:
        """`earlier` comes from a ranking of similar ink. It and `early` only save time."""
        language = LanguageCache(self._vocabulary, self._language, earlier or {})
        labelling, likeness = self._labeller.label(evidence, hand), _likeness(evidence)
        habits = hand.habits if hand else None
        places = habits.of_places(evidence.boxes, labelling.chances) if habits else None
        hypotheses = [
            hypothesis
            for contender in self._pruner.shortlist(
                evidence, labelling.traits, labelling.choices, early, places
            )
            for hypothesis in self._labelled(contender, evidence, labelling, likeness, language, habits)
        ]

        totals = np.array([hypothesis.features for hypothesis in hypotheses]) @ self._weight_vector
        totals += [hypothesis.habit_score for hypothesis in hypotheses]
        ranks = (-totals).argsort(kind="stable")
        odds = np.exp(totals[ranks] - totals[ranks[0]])
        ranked = [hypotheses[k] for k in ranks.tolist()]
        return Ranking(ranked, odds / odds.sum(), labelling.chances, language.used)

    def _labelled(
        self,
        contender: Contender,
        evidence: Evidence,
        labelling: Labelling,
        likeness: NDArray[np.floating],
        language: LanguageCache,
        habits: Habits | None,
    ) -> Iterator[Hypothesis]:
        """The best few ways to label one tree."""
        frame, order = _frame(evidence, contender.grouping, contender.layout)
        if contender.rescores and frame.rows == [lone_row(evidence)]:
            rescored = labelling.features[frame.rows, :, _CONTEXT]
        elif contender.rescores:
            rescored = contender.rescores.labels[
                order, LEVEL_OF[[relation for _, relation in frame.tree.slots]]
            ]
            if labelling.by_hand is not None:
                rescored += labelling.by_hand[frame.rows]
        else:
            rescored = np.zeros((len(order), labelling.chances.shape[1] + 1))
        by_habit = (
            habits.of_labels(frame.tree, frame.rows, labelling.choices, labelling.chances) if habits else None
        )
        added = self._weights["proof_labels"] * rescored
        if by_habit is not None:
            added += by_habit
        beam = self._beam(frame, labelling.choices, added, language)

        rows, labels = np.array(frame.rows), np.array(beam.labels)
        features = np.empty((len(labels), len(UNTUNED_WEIGHTS)))
        features[:, _INK] = labelling.features[rows, labels].sum(axis=1)
        features[:, _RESCORED] = rescored[np.arange(len(rows)), labels].sum(axis=1)
        features[:, _LANGUAGE] = beam.language
        features[:, _CONSISTENCY].T[:] = _consistency(labels, likeness[rows[:, None], rows])
        features[:, _TREE] = contender.features
        if frame.strays:
            features[:, 0] += np.log(evidence.context.label[list(frame.strays), -1] + 1e-9).sum()
        if by_habit is None:
            return map(Hypothesis, repeat(frame), beam.labels, features)
        habit_scores = by_habit[np.arange(len(rows)), labels].sum(axis=1) + contender.habit_score
        return map(Hypothesis, repeat(frame), beam.labels, features, habit_scores.tolist())

    def _beam(
        self, frame: Frame, choices: list[Choices], added: NDArray[np.floating], language: LanguageCache
    ) -> Beam:
        return choose_labels(
            places_of(frame.tree),
            [_narrowed(choices[row], own) for row, own in zip(frame.rows, added, strict=True)],
            language,
            label_weight=self._weights["language_labels"],
            layout_weight=self._weights["language_layout"],
        )


def _narrowed(choices: Choices, added: NDArray[np.floating]) -> Choices:
    """With the rescorer's and the habits' scores, and without the labels that those put out of reach."""
    if len(choices) == 1:
        return [(choices[0][0], choices[0][1] + added.item(choices[0][0]))]
    scored = [(label, score + added.item(label)) for label, score in choices]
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
