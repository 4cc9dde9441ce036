"""Batches and loss of the proofreader."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from operator import matmul
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx

from inkrec.cnn import SymbolCnn
from inkrec.context import MASKED
from inkrec.model import ContextShape
from inkrec.normalise import boxes_of, normalise, spots_of
from inkrec.proofreader import LEVEL_OF, RELATIONS, Proofreader, weight_shapes
from inkrec.symbols import SYMBOLS
from inkrec_data.distort import warp_line, warp_symbols
from inkrec_data.synthesis import edits
from inkrec_data.training.fast_math import half_dense
from inkrec_data.training.glimpses import Glimpses, glimpse
from inkrec_data.training.loop import Batch, Figures
from inkrec_data.training.material import Material, Mix, network_label
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.small_tasks import Weights
from inkrec_data.written import Written

_BUCKETS = (4, 7, 10, 14, 19, 27, 44)
# With no ink to vary, the few real layouts would be learnt by heart.
_MIX = Mix(synthetic=0.76, papers=0.25, coursework=0.5, contrasting=0.2)
_FIRST_STROKES = ("-", "-", "|", "1", "(", ")", "/", r"\setminus", "c", "l", "7")
_SMOOTHING = 0.005
_UNKNOWN = -1


class ProofreaderTask:
    learning_rate = 3e-3

    def __init__(
        self,
        material: Material,
        validation: Sequence[Written],
        recipe: Recipe,
        size: ContextShape,
        cnns: Callable[[], list[SymbolCnn]],
    ) -> None:
        """`cnns` is called only once training starts, since they have to be trained first."""
        self._material, self._validation, self._recipe, self._cnns = material, validation, recipe, cnns
        self.rounds, self._size = recipe.proofreader_rounds, size
        self._numbers = {label: number for number, label in enumerate(material.labels)}
        self._shape_of = np.array([material.shapes.index(SYMBOLS[label].shape) for label in material.labels])
        self._first_strokes = [self._numbers.get(label, 0) for label in _FIRST_STROKES]

    @cached_property
    def _glimpses(self) -> Glimpses:
        return Glimpses(self._material, self._cnns(), count=self._recipe.glimpses, seed=self._recipe.seed)

    def network(self, rngs: nnx.Rngs) -> Weights:
        counts = {"shapes": len(self._material.shapes), "labels": len(self._numbers)}
        return Weights(weight_shapes(self._size, **counts), rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        formulas = [self._formula(random, rng) for _ in range(2 * self._recipe.formulas_per_round)]
        batches = [batch for batch, _ in self._batches(formulas)]
        for batch in batches:
            labels = batch["truth"][..., 0]
            seen = np.where(labels == _UNKNOWN, rng.choice(self._first_strokes, labels.shape), labels)
            batch["log_shapes"] = self._glimpses.draw(seen, rng)
        random.shuffle(batches)
        return batches

    def validation(self) -> list[Batch]:
        return self._validation_batches

    @cached_property
    def _validation_batches(self) -> list[Batch]:
        batches, cnns = self._batches(self._validation), self._cnns()
        for batch, formulas in batches:
            groups = [w.paths[w.owners == node] for w in formulas for node in _in_writing_order(w)]
            batch["log_shapes"] = np.zeros((*batch["present"].shape, len(self._material.shapes)), np.float16)
            batch["log_shapes"][batch["present"]] = glimpse(cnns, groups)
        return [batch for batch, _ in batches]

    def _formula(self, random: Random, rng: np.random.Generator) -> Written:
        written = self._material.line(random, _MIX)
        if random.random() < 0.02:
            lines = [written, self._material.line(random)]
            written = edits.stack_lines([replace(w, paths=normalise(w.paths)[0]) for w in lines], random)
        if (strokes := len(written.paths)) > 1 and random.random() < 0.15:
            written = edits.cut_short(written, random.randint(1, strokes - 1))
        chance = random.random()
        if chance < 0.1:
            written = edits.reorder(written, written.owners == random.choice(written.owners.tolist()))
        elif chance < 0.15:
            written = edits.reorder(written, boxes_of(written.paths)[:, 0])
        paths = warp_symbols(written.paths, written.owners, rng, strength=random.uniform(0.3, 1.0))
        paths = warp_line(paths, rng) if random.random() < 0.3 else paths
        return replace(written, paths=normalise(paths)[0] * np.float32(random.lognormvariate(0, 0.06)))

    def _batches(self, formulas: Sequence[Written]) -> list[tuple[Batch, list[Written]]]:
        """Longest first, so that shorter formulas fill what is left of each bucket's last batch."""
        waiting = sorted((w for w in formulas if len(w.tree) <= _BUCKETS[-1]), key=lambda w: len(w.tree))
        batches = []
        while waiting:
            symbols = min(size for size in _BUCKETS if size >= len(waiting[-1].tree))
            lines = max(self._recipe.strokes_per_batch // symbols, 1)
            batches.append((self._batch(waiting[-lines:], lines, symbols), waiting[-lines:]))
            del waiting[-lines:]
        return batches

    def _batch(self, formulas: Sequence[Written], lines: int, symbols: int) -> Batch:
        spots = np.zeros((lines, symbols, 6), np.float32)
        truth = np.zeros((lines, symbols, 3), np.int32)
        present = np.zeros((lines, symbols), bool)
        for line, written in enumerate(formulas):
            nodes, tree = _in_writing_order(written), written.tree
            position = {node: number for number, node in enumerate(nodes)}
            spots[line, : len(nodes)] = spots_of(written.paths, np.equal.outer(nodes, written.owners))
            truth[line, : len(nodes)] = [
                (
                    _UNKNOWN
                    if node == written.unfinished
                    else self._numbers.get(network_label(tree.labels[node]), _UNKNOWN),
                    position.get(tree.slots[node][0], position[node]),
                    tree.slots[node][1],
                )
                for node in nodes
            ]
            present[line, : len(nodes)] = True
        return {"spots": spots, "truth": truth, "present": present}

    def loss(self, network: Weights, batch: Batch) -> tuple[jax.Array, Figures]:
        label, parent, relation = (batch["truth"][..., column] for column in range(3))
        present, log_shapes = batch["present"], batch["log_shapes"].astype(jnp.float32)
        dense = half_dense if self._recipe.bfloat16 else matmul
        proofreader = Proofreader(self._size, network.values(), arrays=jnp, dense=dense)
        logits = proofreader.logits(batch["spots"], log_shapes, jnp.where(present, 0, MASKED)[:, None, None])

        levels, by_cnn = jnp.asarray(LEVEL_OF)[relation], log_shapes[..., self._shape_of]
        log_label = jax.nn.log_softmax(proofreader.label_logits(logits.state, levels, by_cnn))
        target = jax.nn.one_hot(label, len(self._numbers)) * (1 - _SMOOTHING) + _SMOOTHING / len(
            self._numbers
        )
        label_loss = -(target * log_label).sum(axis=-1) * (label != _UNKNOWN)

        symbols = jnp.arange(present.shape[1])
        is_relation = (relation[..., None] == jnp.arange(RELATIONS)) & present[..., None]
        is_parent = (parent[..., None] == symbols)[:, :, None] & is_relation[..., None]
        parent_loss = -(jax.nn.log_softmax(logits.parent, axis=(2, 3)) * is_parent).sum(axis=(2, 3))

        is_child = jnp.swapaxes(is_parent, 1, 3)[:, :, 1:]
        is_child |= ~is_child.any(axis=-1, keepdims=True) & (symbols[:, None] == symbols)[:, None]
        child_loss = -(jax.nn.log_softmax(logits.child[:, :, 1:]) * is_child).sum(axis=(2, 3))

        total = ((0.7 * label_loss + parent_loss + 0.5 * child_loss) * present).sum()
        figures = {
            "count": present.sum(),
            "label loss": (label_loss * present).sum(),
            "parent loss": parent_loss.sum(),
            "cnn": ((log_shapes.argmax(axis=-1) == jnp.asarray(self._shape_of)[label]) & present).sum(),
            "label": ((log_label.argmax(axis=-1) == label) & present).sum(),
            "parent": ((parent_loss < np.log(2)) & present).sum(),
        }
        return total / self._recipe.strokes_per_batch, figures


def _in_writing_order(written: Written) -> list[int]:
    return list(dict.fromkeys(written.owners.tolist()))
