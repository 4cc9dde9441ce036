"""What the CNN says of each label's samples, worked out once, to stand in for it in training."""

from collections.abc import Sequence
from random import Random
from typing import Any

import jax
import numpy as np
from flax import nnx
from numpy.typing import NDArray

from inkrec.networks.cnn import SymbolCnn
from inkrec.networks.normalise import Paths
from inkrec.networks.render import outline, size_features
from inkrec.symbols import SYMBOLS
from inkrec_data.augmentation.warps import reverse_some, rotate
from inkrec_data.synthesis.glyphs import fit, typical_metrics
from inkrec_data.training.cnn_task import distorted, sampling_weights
from inkrec_data.training.trainer import batches_of
from inkrec_data.training.training_set import TrainingSet

_BATCH = 128
_COPIES = 3
_FEWEST = 60
_ODD_SHARE = 0.006
_SAME_HAND_SHARE = 0.7


def cnn_outputs(cnns: Sequence[SymbolCnn], groups: Sequence[Paths]) -> NDArray[np.float16]:
    """The CNNs' log-probabilities of the shapes, with no size to go by."""
    columns = {
        "outlines": np.stack([outline(group) for group in groups]),
        "sizes": size_features(np.array([len(group) for group in groups]), np.full((len(groups), 2), np.nan)),
    }
    seen = [_log_shapes(cnns, batch["outlines"], batch["sizes"]) for batch in batches_of(columns, _BATCH)]
    return np.concatenate(seen, dtype=np.float16)[: len(groups)]


@nnx.jit
def _log_shapes(cnns: Sequence[SymbolCnn], outlines: Any, sizes: Any) -> jax.Array:
    return jax.nn.log_softmax(sum(cnn(outlines, sizes) for cnn in cnns) / len(cnns))


class CnnOutputs:
    """Each of `count` glyphs is seen in a few copies, as one hand would repeat it.

    The CNN was trained on these glyphs, so they are distorted until it errs as it does on a stranger's.
    """

    def __init__(
        self, training_set: TrainingSet, cnns: Sequence[SymbolCnn], *, count: int, seed: int
    ) -> None:
        random, rng = Random(seed), np.random.default_rng(seed)
        shares = np.array(list(sampling_weights(training_set).values()))
        fewest = min(_FEWEST, count // len(shares) + 1)
        self._counts = np.maximum(count * shares / shares.sum(), fewest).astype(int)
        self._starts = self._counts.cumsum() - self._counts
        self._table = np.concatenate(
            [
                cnn_outputs(cnns, _copies(training_set, label, glyphs, random, rng))
                for label, glyphs in zip(training_set.labels, self._counts, strict=True)
            ]
        )

    def draw(self, labels: NDArray[np.integer], rng: np.random.Generator) -> NDArray[np.float16]:
        """`labels` (lines, symbols) by number, to log-probabilities (lines, symbols, shapes)."""
        habits = np.take_along_axis(rng.random((len(labels), len(self._counts))), labels, axis=1)
        is_habit = rng.random((len(labels), 1)) < _SAME_HAND_SHARE
        picks = np.where(is_habit, habits, rng.random(labels.shape))
        rows = (self._starts[labels] + (picks * self._counts[labels]).astype(int)) * _COPIES
        rows += rng.integers(_COPIES, size=labels.shape)
        is_odd = rng.random(labels.shape) < _ODD_SHARE
        return self._table[np.where(is_odd, rng.integers(len(self._table), size=labels.shape), rows)]


def _copies(
    training_set: TrainingSet, label: str, count: int, random: Random, rng: np.random.Generator
) -> list[Paths]:
    is_stretched = SYMBOLS[label].extent == "full" or label == r"\sqrt"
    glyphs = []
    for _ in range(count):
        glyph = training_set.bank.pick(label, random)
        width, height = fit(label, glyph, typical_metrics(label)[0], random)
        glyphs.append(glyph.placed(0, 0, width * random.lognormvariate(0, 0.12 + 0.2 * is_stretched), height))
    hands = distorted(glyphs, rng, strength=1.15)
    hands = [reverse_some(hand, 0.6, rng) if random.random() < 0.1 else hand for hand in hands]
    copies = distorted([hand for hand in hands for _ in range(_COPIES)], rng, strength=0.7)
    return [rotate(copy, random.gauss(0, 0.05)) for copy in copies]
