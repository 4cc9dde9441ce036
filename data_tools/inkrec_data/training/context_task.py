"""Batches and loss of the context network."""

from collections.abc import Sequence
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx
from msgspec.structs import asdict

from inkrec.networks.context import MASKED, RELATIONS, ContextNetwork
from inkrec.networks.normalise import POINTS
from inkrec.notation.tree import NO_PARENT
from inkrec.symbols import STRAY, joined_text
from inkrec_data.training.buckets import bucketed
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Batch, Figures
from inkrec_data.training.training_set import LONGEST_FORMULA, TrainingSet, network_label
from inkrec_data.written import NO_SYMBOL, Written

_BUCKETS = (3, 6, 9, 12, 15, 18, 22, 26, 31, 37, 45, 56, 72, LONGEST_FORMULA)
_SMOOTHING = 0.03


class ContextTask:
    def __init__(self, training_set: TrainingSet, validation: Sequence[Written], recipe: Recipe) -> None:
        self._training_set, self._validation, self._recipe = training_set, validation, recipe
        self.rounds, self.learning_rate = recipe.context_rounds, recipe.context_learning_rate
        self.batches_per_step = recipe.context_batches_per_step
        self.labels = [*training_set.labels, STRAY]
        self._numbers = {label: number for number, label in enumerate(self.labels)}

    def network(self, rngs: nnx.Rngs) -> ContextNetwork:
        return ContextNetwork(classes=len(self.labels), **asdict(self._recipe.context), rngs=rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        count = self._recipe.formulas_per_round
        formulas = [self._training_set.formula(random, rng, joins=True) for _ in range(count)]
        batches = self.batches(formulas)
        random.shuffle(batches)
        return batches

    def validation(self) -> list[Batch]:
        return self.batches(self._validation)

    def batches(self, formulas: Sequence[Written]) -> list[Batch]:
        buckets = bucketed(formulas, lambda w: len(w.paths), _BUCKETS, budget=self._recipe.strokes_per_batch)
        return [self._batch(*bucket) for bucket in buckets]

    def _batch(self, formulas: Sequence[Written], lines: int, strokes: int) -> Batch:
        paths = np.zeros((lines, strokes, POINTS, 2), np.float32)
        # Per stroke. Symbols count from 1, so that 0 is padding; a stray mark is a symbol with no parent.
        truth = np.zeros((lines, strokes, 5), np.int32)
        for line, written in enumerate(formulas):
            tree = written.tree
            symbols = [
                (
                    node + 1,
                    -1 if node == written.unfinished else self._numbers.get(network_label(label), -1),
                    (node if parent == NO_PARENT else parent) + 1,
                    relation,
                    -1 if node == written.unfinished else joined_text(label) is not None,
                )
                for node, (label, (parent, relation)) in enumerate(zip(tree.labels, tree.slots, strict=True))
            ]
            stray = (len(tree) + 1, self._numbers[STRAY], -1, 0, 0)
            paths[line, : len(written.paths)] = written.paths
            truth[line, : len(written.paths)] = [
                stray if n == NO_SYMBOL else symbols[n] for n in written.owners
            ]
        return {"paths": paths, "truth": truth}

    def loss(self, network: ContextNetwork, batch: Batch) -> tuple[jax.Array, Figures]:
        symbol, label, parent, relation, joined = (batch["truth"][..., column] for column in range(5))
        present, placed = symbol > 0, parent > 0
        logits = network(jnp.asarray(batch["paths"]), jnp.asarray(present))

        log_label = jax.nn.log_softmax(logits.label)
        target = jax.nn.one_hot(label, len(self.labels)) * (1 - _SMOOTHING) + _SMOOTHING / len(self.labels)
        label_loss = -(target * log_label).sum(axis=-1) * (label >= 0)

        same = symbol[:, :, None] == symbol[:, None]
        same_loss = (jax.nn.softplus(jnp.where(same, -logits.same, logits.same)) * present[:, None]).sum(
            axis=-1
        )

        is_relation = relation[..., None] == jnp.arange(RELATIONS)
        is_parent = (parent[:, :, None] == symbol[:, None])[:, :, None] & is_relation[..., None]
        flat = (*symbol.shape, -1)
        parent_loss = _set_loss(logits.parent.reshape(flat), is_parent.reshape(flat)) * placed

        is_child = jnp.swapaxes(is_parent, 1, 3)[:, :, 1:]
        is_child |= ~is_child.any(axis=-1, keepdims=True) & same[:, :, None]
        child_loss = _set_loss(logits.child[:, :, 1:], is_child).sum(axis=-1) * placed

        joined_loss = jax.nn.softplus(jnp.where(joined == 1, -logits.joined, logits.joined)) * (joined >= 0)

        losses = label_loss + joined_loss + same_loss + 0.7 * parent_loss + 0.4 * child_loss
        total = (losses * present).sum()
        figures = {
            "count": present.sum(),
            "loss": total,
            "label": ((log_label.argmax(axis=-1) == label) & present).sum(),
            "grouping": ((((logits.same > 0) == same) | ~present[:, None]).all(axis=-1) & present).sum(),
            "parent": ((parent_loss < np.log(2)) & present).sum(),
            "joined": ((joined_loss < np.log(2)) & present).sum(),
        }
        return total / self._recipe.strokes_per_batch, figures


def _set_loss(logits: jax.Array, is_right: jax.Array) -> jax.Array:
    """Minus the log of the probability that falls on any right answer along the last axis."""
    return jax.nn.logsumexp(logits, axis=-1) - jax.nn.logsumexp(jnp.where(is_right, logits, MASKED), axis=-1)
