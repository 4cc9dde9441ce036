"""Chooses labels for one tree: a beam search in reading order, led by the ink and the language model."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.language import CHILD_RELATIONS, History, Place, Vocabulary, language_logits
from inkrec.model import Weights

_WIDTH = 12
_MARGIN = 7.0
_SIGNS = 1 - 2 * (np.arange(2**CHILD_RELATIONS)[:, None] >> np.arange(CHILD_RELATIONS) & 1).astype(np.float32)


class Choices(NamedTuple):
    """The labels that a group's ink leaves open. The language model picks only among these."""

    labels: NDArray[np.intp]
    scores: NDArray[np.floating]


class Beam(NamedTuple):
    labels: NDArray[np.intp]
    """(readings, symbols), by symbol number."""
    language: NDArray[np.floating]
    """(readings, 2): the language model's log-probability of the labels, and of the layout."""


def choose_labels(
    places: Sequence[Place],
    choices: Sequence[Choices],
    vocabulary: Vocabulary,
    weights: Weights,
    *,
    label_weight: float,
    layout_weight: float,
) -> Beam:
    one_hot = _identity(vocabulary.none + 1)
    histories = [History()]
    seen = np.zeros((1, vocabulary.none + 1), np.float32)
    totals = np.zeros((1, 3))  # the score, then the two columns of `Beam.language`
    for place in places:
        described = np.array([vocabulary.describe(history, places) for history in histories])
        children, logits = language_logits(
            weights, described[:, :-1], seen, one_hot[described[:, -1]], place.children
        )
        log_layout = -np.logaddexp(0, children * _SIGNS[place.children]).sum(axis=1)
        labels, ink_scores = choices[place.node]
        log_label = logits[:, labels] - np.log(np.exp(logits.clip(-60, 60)).sum(axis=1, keepdims=True))
        scores = (
            (totals[:, 0] + layout_weight * log_layout)[:, None] + ink_scores + label_weight * log_label
        ).ravel()
        kept = np.argsort(-scores, kind="stable")[:_WIDTH]
        kept = kept[scores[kept] > scores[kept[0]] - _MARGIN]
        before, choice = np.divmod(kept, len(labels))
        totals = totals[before]
        totals[:, 0] = scores[kept]
        totals[:, 1] += log_label.ravel()[kept]
        totals[:, 2] += log_layout[before]
        chosen = labels[choice]
        seen = np.maximum(seen[before], one_hot[chosen])
        histories = [
            vocabulary.after(histories[b], c) for b, c in zip(before.tolist(), chosen.tolist(), strict=True)
        ]
    by_symbol = np.empty((len(histories), len(places)), np.intp)
    by_symbol[:, [place.node for place in places]] = [history.labels for history in histories]
    return Beam(by_symbol, totals[:, 1:])


@cache
def _identity(size: int) -> NDArray[np.float32]:
    return np.eye(size, dtype=np.float32)
