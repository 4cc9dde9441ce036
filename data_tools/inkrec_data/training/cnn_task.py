"""Batches and loss of the networks that name one symbol."""

from collections.abc import Sequence
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx
from msgspec.structs import asdict

from inkrec.networks.cnn import SymbolCnn
from inkrec.networks.normalise import Paths
from inkrec.networks.pen import PenNetwork
from inkrec.networks.render import outline, size_features
from inkrec.symbols import NOT_A_SYMBOL, SYMBOLS
from inkrec_data.augmentation.pen_habits import vary_pen_lifts, vary_strokes
from inkrec_data.augmentation.pictures import worn
from inkrec_data.augmentation.warps import reverse_some, rotate, warp_symbols
from inkrec_data.synthesis.glyphs import fit, typical_metrics
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Batch, Figures, batches_of
from inkrec_data.training.training_set import TRACED_SHARE, WORN_SHARE, TrainingSet
from inkrec_data.written import Written, junk_group

_JUNK_SHARE = 0.09
_SMOOTHING = 0.03


def sampling_weights(training_set: TrainingSet) -> dict[str, float]:
    """How often each label is drawn: rare ones far more often than they are written."""
    counts = {label: training_set.bank.count(label) for label in training_set.labels}
    return {s: n**0.6 if SYMBOLS[s].shape == s else min(n, 100) ** 0.6 for s, n in counts.items()}


def distorted(groups: Sequence[Paths], rng: np.random.Generator, *, strength: float) -> list[Paths]:
    drawn = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    paths, owners = vary_pen_lifts(np.concatenate(groups), drawn, rng)
    paths = warp_symbols(vary_strokes(paths, rng, strength=strength), owners, rng, strength=1.2 * strength)
    return np.split(paths, np.bincount(owners).cumsum()[:-1])


class CnnTask:
    def __init__(self, training_set: TrainingSet, validation: Sequence[Written], recipe: Recipe) -> None:
        self._training_set, self._validation, self._recipe = training_set, validation, recipe
        self.rounds, self.learning_rate = recipe.cnn_rounds, recipe.cnn_learning_rate
        self.shapes = training_set.shapes
        self._numbers = {shape: number for number, shape in enumerate(self.shapes)}
        self._weights = list(sampling_weights(training_set).values())

    def network(self, rngs: nnx.Rngs) -> nnx.Module:
        return SymbolCnn(classes=len(self.shapes), **asdict(self._recipe.cnn), rngs=rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        count = self._recipe.symbols_per_round
        labels = random.choices(self._training_set.labels, self._weights, k=count)
        samples = [self._sample(label, random) for label in labels]
        groups = []
        for group in distorted([paths for paths, _ in samples], rng, strength=1.0):
            if random.random() < WORN_SHARE:
                group = worn(group, rng)[0]
            elif random.random() < 0.15:
                group = reverse_some(group, 0.6, rng)
            groups.append(rotate(group, random.gauss(0, 0.07)) * random.lognormvariate(0, 0.1))
        return self._batches(groups, [shape for _, shape in samples], sized=rng.random(count) < 0.7)

    def validation(self) -> list[Batch]:
        symbols = [
            (written.paths[written.owners == node], SYMBOLS[label].shape)
            for written in self._validation
            for node, label in enumerate(written.tree.labels)
            if label in SYMBOLS and SYMBOLS[label].shape in self._numbers
        ]
        return self._batches(
            [g for g, _ in symbols], [s for _, s in symbols], sized=np.ones(len(symbols), bool)
        )

    def _sample(self, label: str, random: Random) -> tuple[Paths, str]:
        if (
            random.random() < _JUNK_SHARE
            and (junk := junk_group(random.choice(self._training_set.real), random)) is not None
        ):
            return junk, NOT_A_SYMBOL
        if random.random() < TRACED_SHARE and self._training_set.traced:
            written = random.choice(self._training_set.traced)
            node = random.randrange(len(written.tree))
            return written.paths[written.owners == node], SYMBOLS[written.tree.labels[node]].shape
        glyph = self._training_set.bank.pick(label, random)
        width, height = glyph.width, glyph.height
        if not glyph.measured or SYMBOLS[label].shape != label:
            scale = random.lognormvariate(-0.1, 0.22) * (0.6 if random.random() < 0.2 else 1)
            width, height = fit(label, glyph, typical_metrics(label)[0] * scale, random)
        return glyph.placed(0, 0, width, height), SYMBOLS[label].shape

    def _batches(self, groups: Sequence[Paths], shapes: Sequence[str], *, sized: np.ndarray) -> list[Batch]:
        if not groups:
            return []
        sizes = np.array([(np.ptp(group[..., 0]), np.ptp(group[..., 1])) for group in groups])
        columns = {
            "outlines": np.stack([outline(group) for group in groups]),
            "sizes": size_features(
                np.array([len(g) for g in groups]), np.where(sized[:, None], sizes, np.nan)
            ),
            "shape": np.array([self._numbers[shape] for shape in shapes], np.int32),
        }
        return batches_of(columns, self._recipe.symbols_per_batch)

    def loss(self, network: SymbolCnn | PenNetwork, batch: Batch) -> tuple[jax.Array, Figures]:
        log_shape = jax.nn.log_softmax(network(jnp.asarray(batch["outlines"]), jnp.asarray(batch["sizes"])))
        target = jax.nn.one_hot(batch["shape"], len(self.shapes)) * (1 - _SMOOTHING) + _SMOOTHING / len(
            self.shapes
        )
        present = batch["present"]
        total = -((target * log_shape).sum(axis=-1) * present).sum()
        right = ((log_shape.argmax(axis=-1) == batch["shape"]) & present).sum()
        return total / self._recipe.symbols_per_batch, {"count": present.sum(), "loss": total, "label": right}


class PenTask(CnnTask):
    def __init__(self, training_set: TrainingSet, validation: Sequence[Written], recipe: Recipe) -> None:
        super().__init__(training_set, validation, recipe)
        self.rounds = recipe.pen_rounds

    def network(self, rngs: nnx.Rngs) -> nnx.Module:
        return PenNetwork(classes=len(self.shapes), **asdict(self._recipe.pen), rngs=rngs)
