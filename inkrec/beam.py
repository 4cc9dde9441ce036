"""Chooses labels for one tree: a beam search in reading order, led by the ink and the language model."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.language import CHILD_RELATIONS, History, Place, Vocabulary, language_logits
from inkrec.model import Weights

_WIDTH = 10
_MARGIN = 6.0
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
    for run in _runs(places, choices):
        # All but the run's last symbol have one label only, so the model scores the whole run in one call.
        *clear, (labels, ink_scores) = (choices[place.node] for place in run)
        clear_labels = [int(choice.labels[0]) for choice in clear]
        described = [vocabulary.describe(history, places) for history in histories]
        seen_by_step = [seen]
        for label in clear_labels:
            histories = [vocabulary.after(history, label) for history in histories]
            described += [vocabulary.describe(history, places) for history in histories]
            seen = np.maximum(seen, one_hot[label])
            seen_by_step.append(seen)
        cues = np.array(described)
        children = np.repeat([place.children for place in run], len(histories))
        layout_logits, logits = language_logits(
            weights, cues[:, :-1], np.concatenate(seen_by_step), one_hot[cues[:, -1]], children
        )
        by_step = len(run), len(histories), -1
        log_layout = -np.log1p(np.exp(layout_logits * _SIGNS[children])).reshape(by_step).sum(axis=(0, 2))
        logits = np.minimum(logits, 60).reshape(by_step)
        log_clear = logits[range(len(clear)), :, clear_labels].sum(axis=0)
        log_label = (
            logits[-1][:, labels] + (log_clear - np.log(np.exp(logits).sum(axis=2)).sum(axis=0))[:, None]
        )

        scores = (totals[:, 0] + layout_weight * log_layout)[:, None] + ink_scores + label_weight * log_label
        scores = scores.ravel()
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


def _runs(places: Sequence[Place], choices: Sequence[Choices]) -> Iterator[Sequence[Place]]:
    """Stretches of symbols that each end at a doubtful one, or at the last."""
    start = 0
    for end, place in enumerate(places, 1):
        if len(choices[place.node].labels) > 1 or end == len(places):
            yield places[start:end]
            start = end


@cache
def _identity(size: int) -> NDArray[np.float32]:
    return np.eye(size, dtype=np.float32)
