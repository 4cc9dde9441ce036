"""Sets groups of strokes beside a hand's samples, in the form that the hand rule takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.hand_state import MAX_SAMPLES_A_LABEL
from inkrec.maths.looks import Looks
from inkrec.maths.stature import metrics_of
from inkrec.networks.hand_rule import LABEL_FEATURES, PAIR_FEATURES, RuleInputs
from inkrec.networks.inference import Floats
from inkrec.networks.model_file import Description, shape_numbers
from inkrec.networks.quick_arrays import top_of_each_row
from inkrec.symbols import LOW_FORMS, SYMBOLS

Numbers = NDArray[np.intp]

SHORTLIST = 5
_FLOOR = -10.0  # of a log-probability
_INK_SAY = 0.04  # of a log-probability in the shortlist, against a cosine


class LabelTable:
    """What the comparison needs to know of a model's labels, by their numbers."""

    def __init__(self, about: Description) -> None:
        self._numbers = {label: number for number, label in enumerate(about.labels)}
        self.shapes = shape_numbers(about.labels, about.shapes)
        self.metrics = metrics_of(about.labels)
        self.stand_ins = np.array([self.number_of(label) for label in about.labels])
        """The label under which the hand keeps each one's samples."""
        self.traits = np.array([_traits(label) for label in about.labels], np.float32)

    def number_of(self, label: str) -> int | None:
        """Only position tells an accent from the sign of its shape, so the two share their samples."""
        info = SYMBOLS[label]
        if info.role == "accent" and info.shape in self._numbers:
            return self._numbers[info.shape]
        return self.own_number(label)

    def own_number(self, label: str) -> int | None:
        return self._numbers.get(LOW_FORMS.get(label, label))


def _traits(label: str) -> tuple[bool, ...]:
    info = SYMBOLS[label]
    is_letter = info.role == "letter"
    return is_letter, is_letter and info.unicode.isupper(), is_letter and info.extent == "small"


class Resemblance(NamedTuple):
    """The plain measures among the rule's inputs. Each is (samples, groups, labels)."""

    cosine: Floats
    log_size_ratio: Floats
    """0 where either size is unknown."""
    surprise: Floats
    """Minus the log-probability that the CNN gave the sample's own label."""

    @classmethod
    def of(cls, inputs: RuleInputs) -> "Resemblance":
        pairs = inputs.pairs
        return cls((pairs[..., 0] + 2.4) / 4, pairs[..., 7] / 3, pairs[..., 11] * -4)


class SampleIndex:
    """A hand's samples as one model sees them, sorted by label."""

    def __init__(self, looks: Looks, labels: Sequence[int] | Numbers, table: LabelTable) -> None:
        """The samples come oldest first, and there is at least one."""
        order = len(labels) - 1 - np.argsort(labels[::-1], kind="stable")
        own, self._looks, self._table = np.asarray(labels)[order], looks.take(order), table
        self._labels, self._starts, counts = np.unique(own, return_index=True, return_counts=True)
        self._slots = self._starts + np.arange(MAX_SAMPLES_A_LABEL)[:, None] % counts
        self.has_samples = np.isin(table.stand_ins, self._labels)
        self._last_cosines: dict[bytes, Floats] = {}

        self._measures = np.vstack([self._looks.measures.T, self._standing(own)])
        sizes = np.log(counts) / 2, np.full(len(counts), np.log(len(own)) / 4), np.ones(len(counts))
        self._label_features = np.column_stack([*sizes, table.traits[self._labels]]).astype(np.float32)

    def compare(self, looks: Looks, by_ink: NDArray[np.floating]) -> tuple[Numbers, RuleInputs]:
        """For each group, the labels most worth weighing and the rule's inputs for them.

        `by_ink` (groups, labels) holds log-probabilities without the hand.
        """
        cosines = self._cosines(looks.embeddings)
        by_ink = np.maximum(by_ink, _FLOOR)
        promise = np.maximum.reduceat(cosines, self._starts, axis=1) + _INK_SAY * by_ink[:, self._labels]
        chosen, _ = top_of_each_row(promise, SHORTLIST)
        labels, groups = self._labels[chosen], np.arange(len(chosen))[:, None]

        features = np.empty((*chosen.shape, LABEL_FEATURES), np.float32)
        features[..., :6] = self._label_features[chosen]
        features[..., 6] = by_ink[groups, labels] / 4
        features[..., 7] = np.maximum(looks.log_shapes[groups, self._table.shapes[labels]], _FLOOR) / 4
        features[..., 8] = np.where(self.has_samples, _FLOOR, by_ink).max(axis=1, keepdims=True) / 4
        return labels, RuleInputs(self._pair_features(looks, cosines, self._slots[:, chosen]), features)

    def _cosines(self, embeddings: Floats) -> Floats:
        """(groups, samples). Most groups were on the line a stroke ago, so those rows are kept."""
        keys, last = [embedding.tobytes() for embedding in embeddings], self._last_cosines
        new = [row for row, key in enumerate(keys) if key not in last]
        fresh = iter((self._looks.embeddings @ embeddings[new].T).T)
        cosines = np.array([last[key] if key in last else next(fresh) for key in keys])
        self._last_cosines = dict(zip(keys, cosines, strict=True))
        return cosines

    def _pair_features(self, looks: Looks, cosines: Floats, samples: Numbers) -> Floats:
        cells = samples + np.arange(len(cosines))[:, None] * cosines.shape[1]
        theirs = self._measures.take(samples, axis=1)
        differences = looks.measures.T[:, None, :, None] - theirs[:6]
        strokes, aspect, _, size, drop, _ = differences
        distances = differences[2] + 2 * (theirs[2] - (looks.courses @ self._looks.courses.T).take(cells))

        pairs = np.empty((PAIR_FEATURES, *samples.shape), np.float32)
        pairs[0] = 4 * cosines.take(cells) - 2.4
        pairs[1] = np.log(np.maximum(1.02 - cosines.take(cells), 0.02)) + 1
        pairs[2] = 0.5 * np.log(np.maximum(distances, 0) + 0.03)
        pairs[3] = 2 * (looks.headings @ self._looks.headings.T).take(cells) - 1
        pairs[4], pairs[5] = strokes == 0, 3 * np.abs(aspect)
        pairs[6] = theirs[5] * looks.measures[:, 5:]
        pairs[7], pairs[8] = 3 * size.clip(-1, 1) * pairs[6], 2 * drop.clip(-1, 1) * pairs[6]
        pairs[9:11] = np.abs(pairs[7:9])
        pairs[11:] = theirs[6:]
        return pairs.transpose(1, 2, 3, 0)

    def _standing(self, labels: Numbers) -> Floats:
        """(5, samples): how far the CNN and the other samples bear each one out, how new it is, and 1."""
        cosines = self._looks.embeddings @ self._looks.embeddings.T
        np.fill_diagonal(cosines, 0)
        by_label = np.maximum.reduceat(cosines, self._starts, axis=1)
        rows, columns = np.arange(len(labels)), self._labels.searchsorted(labels)
        namesake = by_label[rows, columns]
        by_label[rows, columns] = 0
        by_cnn = np.maximum(self._looks.log_shapes[rows, self._table.shapes[labels]], _FLOOR) / 4
        is_newest = rows == self._starts[columns]
        return np.array(
            [by_cnn, 2 * namesake - 1, 4 * by_label.max(axis=1) - 2, is_newest, rows >= 0], np.float32
        )
