"""Batches and loss of the rescorer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from operator import matmul
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx

from inkrec.networks.cnn import SymbolCnn
from inkrec.networks.context import MASKED, ContextNetwork
from inkrec.networks.model_file import ContextShape, shape_numbers
from inkrec.networks.normalise import boxes_of, normalise
from inkrec.networks.rescorer import LEVEL_OF, RELATIONS, Rescorer, weight_shapes
from inkrec_data.augmentation.pen_habits import skip_strokes
from inkrec_data.augmentation.warps import warp_line, warp_symbols
from inkrec_data.synthesis import edits
from inkrec_data.training.buckets import bucketed
from inkrec_data.training.cnn_outputs import CnnOutputs, cnn_outputs
from inkrec_data.training.hard_negatives import HardNegative, hard_negatives
from inkrec_data.training.mixed_precision import half_dense
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.small_tasks import Weights
from inkrec_data.training.symbol_boxes import UNKNOWN, SymbolBoxes, in_writing_order, symbol_boxes_of
from inkrec_data.training.trainer import Batch, Figures
from inkrec_data.training.training_set import UNFINISHED_SHARE, Mix, TrainingSet
from inkrec_data.written import Written

_BUCKETS = (3, 5, 8, 11, 14, 18, 23, 30, 42, 68)
# With no ink to vary, the few real layouts would be learnt by heart.
_MIX = Mix(0.76, papers=0.23, coursework=0.3, school=0.12, notes=0.12, contrasting=0.2, untidy=0.35)
_FIRST_STROKES = ("-", "-", "|", "1", "(", ")", "/", r"\setminus", "c", "l", "7")
_SMOOTHING = 0.005
_SPECK = 0.08


class RescorerTask:
    learning_rate = 3e-3

    def __init__(
        self,
        training_set: TrainingSet,
        validation: Sequence[Written],
        recipe: Recipe,
        size: ContextShape,
        cnns: Callable[[], list[SymbolCnn]],
        context: Callable[[], ContextNetwork],
    ) -> None:
        """`cnns` and `context` are called only once training starts, since they have to be trained first."""
        self._training_set, self._validation, self._recipe, self._cnns = (
            training_set,
            validation,
            recipe,
            cnns,
        )
        self.rounds, self._size, self._context = recipe.proofreader_rounds, size, context
        self._budget = recipe.strokes_per_batch
        self._numbers = {label: number for number, label in enumerate(training_set.labels)}
        self._shape_of = shape_numbers(training_set.labels, training_set.shapes)
        self._first_strokes = [self._numbers.get(label, 0) for label in _FIRST_STROKES]

    @cached_property
    def _cnn_outputs(self) -> CnnOutputs:
        return CnnOutputs(
            self._training_set, self._cnns(), count=self._recipe.glimpses, seed=self._recipe.seed
        )

    @cached_property
    def _hard_negatives(self) -> list[HardNegative]:
        formulas, seed = self._recipe.rival_formulas, self._recipe.seed
        return hard_negatives(self._training_set, self._context(), self._cnns(), formulas=formulas, seed=seed)

    def network(self, rngs: nnx.Rngs) -> Weights:
        counts = {"shapes": len(self._training_set.shapes), "labels": len(self._numbers)}
        return Weights(weight_shapes(self._size, **counts), rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        count = self._recipe.formulas_per_round
        layouts = [symbol_boxes_of(self._formula(random, rng), self._numbers) for _ in range(count * 3 // 2)]
        batches = [
            self._with_cnn_outputs(self._batch(*bucket), rng)
            for bucket in bucketed(layouts, lambda s: len(s.spots), _BUCKETS, budget=self._budget)
        ]
        pairs = random.sample(self._hard_negatives, min(count * 3 // 8, len(self._hard_negatives)))
        batches += self._rival_batches(pairs, rng)
        random.shuffle(batches)
        return batches

    def validation(self) -> list[Batch]:
        return self._validation_batches

    @cached_property
    def _validation_batches(self) -> list[Batch]:
        batches, cnns = [], self._cnns()
        for formulas, *shape in bucketed(
            self._validation, lambda w: len(w.tree), _BUCKETS, budget=self._budget
        ):
            batch = self._batch([symbol_boxes_of(written, self._numbers) for written in formulas], *shape)
            groups = [w.paths[w.owners == node] for w in formulas for node in in_writing_order(w)]
            batch["log_shapes"] = np.zeros(
                (*batch["present"].shape, len(self._training_set.shapes)), np.float16
            )
            batch["log_shapes"][batch["present"]] = cnn_outputs(cnns, groups)
            batches.append(batch)
        return batches

    def _formula(self, random: Random, rng: np.random.Generator) -> Written:
        written = self._training_set.line(random, _MIX)
        if random.random() < 0.02:
            lines = [written, self._training_set.line(random)]
            written = edits.stack_lines([replace(w, paths=normalise(w.paths)[0]) for w in lines], random)
        if (strokes := len(written.paths)) > 1 and random.random() < UNFINISHED_SHARE:
            written = edits.cut_short(written, random.randint(1, strokes - 1))
        chance = random.random()
        if chance < 0.1:
            written = edits.reorder(written, written.owners == random.choice(written.owners.tolist()))
        elif chance < 0.15:
            written = edits.reorder(written, boxes_of(written.paths)[:, 0])
        paths = skip_strokes(written.paths, rng)
        paths = warp_symbols(paths, written.owners, rng, strength=random.uniform(0.3, 1.0))
        paths = warp_line(paths, rng) if random.random() < 0.5 else paths
        return replace(written, paths=normalise(paths)[0] * np.float32(random.lognormvariate(0, 0.06)))

    def _batch(self, layouts: Sequence[SymbolBoxes], lines: int, symbols: int) -> Batch:
        spots, truth = np.zeros((lines, symbols, 6), np.float32), np.zeros((lines, symbols, 3), np.int32)
        present = np.zeros((lines, symbols), bool)
        for line, layout in enumerate(layouts):
            own = line, slice(len(layout.spots))
            spots[own], truth[own], present[own] = layout.spots, layout.truth, True
        return {"spots": spots, "truth": truth, "present": present, "is_rival": np.zeros(lines, bool)}

    def _with_cnn_outputs(self, batch: Batch, rng: np.random.Generator) -> Batch:
        labels, spots = batch["truth"][..., 0], batch["spots"]
        seen = np.where(labels == UNKNOWN, rng.choice(self._first_strokes, labels.shape), labels)
        is_speck = (spots[..., 2:4] - spots[..., :2]).max(axis=-1) < _SPECK
        seen = np.where(is_speck, self._numbers.get(".", seen), seen)
        return batch | {"log_shapes": self._cnn_outputs.draw(seen, rng)}

    def _rival_batches(self, found: Sequence[HardNegative], rng: np.random.Generator) -> Iterator[Batch]:
        """Each rival is in the line after its truth, and differs from it only in the disputed groups."""
        for pairs, _, symbols in bucketed(
            found, lambda r: max(len(r.true.spots), len(r.shared)), _BUCKETS, budget=self._budget // 2
        ):
            layouts = [
                layout
                for pair in pairs
                for layout in (
                    pair.true,
                    SymbolBoxes(pair.rival_spots, np.zeros((len(pair.shared), 3), np.int32)),
                )
            ]
            batch = self._with_cnn_outputs(
                self._batch(layouts, max(self._budget // symbols, 2), symbols), rng
            )
            batch["spots"] *= rng.lognormal(0, 0.05, 2).astype(np.float32)[[0, 1] * 3]
            for number, pair in enumerate(pairs):
                true, rival = batch["log_shapes"][2 * number : 2 * number + 2]
                true[pair.disputed] = pair.log_shapes[: len(pair.disputed)]
                rival[: len(pair.shared)] = true[pair.shared]
                rival[np.flatnonzero(pair.shared < 0)] = pair.log_shapes[len(pair.disputed) :]
                batch["is_rival"][2 * number + 1] = True
            yield batch

    def loss(self, network: Weights, batch: Batch) -> tuple[jax.Array, Figures]:
        label, parent, relation = (batch["truth"][..., column] for column in range(3))
        present, log_shapes = batch["present"], batch["log_shapes"].astype(jnp.float32)
        dense = half_dense if self._recipe.bfloat16 else matmul
        rescorer = Rescorer(self._size, network.values(), arrays=jnp, dense=dense)
        logits = rescorer.logits(batch["spots"], log_shapes, jnp.where(present, 0, MASKED)[:, None, None])

        merit, is_rival = (rescorer.merits(logits.state) * present).sum(axis=1), batch["is_rival"]
        rival_loss = jax.nn.softplus(merit[1:] - merit[:-1]) * is_rival[1:]
        present &= ~is_rival[:, None]

        levels, by_cnn = jnp.asarray(LEVEL_OF)[relation], log_shapes[..., self._shape_of]
        log_label = jax.nn.log_softmax(rescorer.label_logits(logits.state, levels, by_cnn))
        target = jax.nn.one_hot(label, len(self._numbers)) * (1 - _SMOOTHING) + _SMOOTHING / len(
            self._numbers
        )
        label_loss = -(target * log_label).sum(axis=-1) * (label != UNKNOWN)

        symbols = jnp.arange(present.shape[1])
        is_relation = (relation[..., None] == jnp.arange(RELATIONS)) & present[..., None]
        is_parent = (parent[..., None] == symbols)[:, :, None] & is_relation[..., None]
        parent_loss = -(jax.nn.log_softmax(logits.parent, axis=(2, 3)) * is_parent).sum(axis=(2, 3))

        is_child = jnp.swapaxes(is_parent, 1, 3)[:, :, 1:]
        is_child |= ~is_child.any(axis=-1, keepdims=True) & (symbols[:, None] == symbols)[:, None]
        child_loss = -(jax.nn.log_softmax(logits.child[:, :, 1:]) * is_child).sum(axis=(2, 3))

        total = ((0.7 * label_loss + parent_loss + 0.5 * child_loss) * present).sum() + rival_loss.sum()
        figures = {
            "count": present.sum(),
            "label loss": (label_loss * present).sum(),
            "parent loss": parent_loss.sum(),
            "rival loss": rival_loss.sum(),
            "cnn": ((log_shapes.argmax(axis=-1) == jnp.asarray(self._shape_of)[label]) & present).sum(),
            "label": ((log_label.argmax(axis=-1) == label) & present).sum(),
            "parent": ((parent_loss < np.log(2)) & present).sum(),
        }
        return total / self._budget, figures
