"""Batches and loss of the language model, and the holder of a network that is a plain function."""

from collections.abc import Mapping, Sequence
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx

from inkrec.networks import language_model as language
from inkrec.networks.language_model import CHILD_RELATIONS, History, Vocabulary, places_of
from inkrec.notation.tree import Tree
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Batch, Figures, batches_of
from inkrec_data.training.training_set import TrainingSet, network_label
from inkrec_data.written import Written


class Weights(nnx.Module):
    """Named arrays, for a network that is a plain function of them."""

    def __init__(self, shapes: Mapping[str, tuple[int, ...]], rngs: nnx.Rngs) -> None:
        def initial(name: str, shape: tuple[int, ...]) -> jax.Array:
            scale = 0.0 if len(shape) == 1 else 0.1 if "table" in name else shape[0] ** -0.5
            return scale * jax.random.normal(rngs.params(), shape)

        self._names = tuple(shapes)
        for name, shape in shapes.items():
            setattr(self, name, nnx.Param(initial(name, shape)))

    def values(self) -> dict[str, jax.Array]:
        return {name: getattr(self, name)[...] for name in self._names}


class LanguageTask:
    learning_rate = 5e-3
    _BATCH = 1_024

    def __init__(self, training_set: TrainingSet, validation: Sequence[Written], recipe: Recipe) -> None:
        self._training_set, self._validation, self._recipe = training_set, validation, recipe
        self.rounds = recipe.language_rounds
        self._vocabulary = Vocabulary(training_set.labels)

    def network(self, rngs: nnx.Rngs) -> Weights:
        return Weights(language.weight_shapes(self._vocabulary, self._recipe.language_width), rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        trees = [self._training_set.tree(random) for _ in range(self._recipe.formulas_per_round * 2)]
        columns = self._columns(trees)
        order = rng.permutation(len(columns["label"]))
        return batches_of({name: column[order] for name, column in columns.items()}, self._BATCH)

    def validation(self) -> list[Batch]:
        trees = [written.tree for written in self._validation]
        return batches_of(self._columns(trees), self._BATCH) if trees else []

    def _columns(self, trees: Sequence[Tree]) -> Batch:
        vocabulary = self._vocabulary
        rows, seen = [], []
        for tree in trees:
            places, history = places_of(tree), History()
            so_far = np.zeros((len(places), vocabulary.none + 1), bool)
            for position, place in enumerate(places):
                label = vocabulary.numbers.get(network_label(tree.labels[place.node]), vocabulary.none)
                rows.append([*vocabulary.describe(history, places), place.children, label])
                history = vocabulary.after(history, label)
                so_far[position + 1 :, label] = True
            seen.append(so_far)
        table = np.array(rows, np.int32)
        fields = {
            "cues": table[:, :-3],
            "echo": table[:, -3],
            "children": table[:, -2],
            "label": table[:, -1],
        }
        return {**fields, "seen": np.concatenate(seen)}

    def loss(self, network: Weights, batch: Batch) -> tuple[jax.Array, Figures]:
        seen, present = batch["seen"].astype(jnp.float32), batch["present"]
        echo = jax.nn.one_hot(batch["echo"], seen.shape[1])
        children, label = language.language_logits(
            network.values(), batch["cues"], seen, echo, batch["children"]
        )
        bits = batch["children"][:, None] >> jnp.arange(CHILD_RELATIONS) & 1
        children_loss = (jax.nn.softplus(children * (1 - 2 * bits)).sum(axis=1) * present).sum()
        target = jax.nn.one_hot(batch["label"], seen.shape[1]) * 0.998 + 0.002 / seen.shape[1]
        label_loss = -((target * jax.nn.log_softmax(label)).sum(axis=1) * present).sum()
        figures = {"count": present.sum(), "label loss": label_loss, "layout loss": children_loss}
        return (label_loss + children_loss) / self._BATCH, figures
