"""Batches and loss of the page network."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
import optax
from flax import nnx

from inkrec.networks.page_features import graph_of, neighbours_of
from inkrec.networks.page_network import InkKind, PageNetwork, weight_shapes
from inkrec_data.pages import stock
from inkrec_data.pages.blocks import NO_LINE, Block
from inkrec_data.pages.composer import compose_sheet
from inkrec_data.training.notes_recipe import NotesRecipe
from inkrec_data.training.small_tasks import Weights
from inkrec_data.training.trainer import Batch, Figures, batches_of
from inkrec_data.training.training_set import Mix, TrainingSet
from inkrec_data.training.word_task import TextCorpus

_STROKES_PER_BATCH = 1_280
_MIX = Mix(0.75, papers=0.3, coursework=0.15, school=0.1, notes=0.25, contrasting=0.15, untidy=0.55)


class PageTask:
    learning_rate = 4e-3

    def __init__(
        self, training_set: Callable[[], TrainingSet], corpus: TextCorpus, recipe: NotesRecipe
    ) -> None:
        """`training_set` is called only once training starts."""
        self._training_set, self._corpus, self._recipe = training_set, corpus, recipe
        self.rounds = recipe.page_rounds

    @cached_property
    def stock(self) -> stock.Stock:
        random, rng, count = Random("stock"), np.random.default_rng(0), self._recipe.page_lines
        maths, corpus = self._training_set(), self._corpus
        written = (
            random.choice(maths.real) if k % 4 == 0 else maths.line(random, _MIX) for k in range(count)
        )
        formulas = [formula for each in written if (formula := stock.formula_of(each, rng))]
        sentences = [line for line in corpus.lines if stock.is_wordy(line) and len(line.label) < 50]
        return stock.Stock(
            sorted(formulas, key=lambda formula: len(formula.paths)),
            stock.real_hands(corpus.words, random)
            + stock.printed_hands(corpus.alphabets, maths.bank, random, count=count // 40 + 1),
            [stock.word_of(line) for line in random.sample(sentences, min(count // 6 + 1, len(sentences)))],
            maths.bank,
        )

    def network(self, rngs: nnx.Rngs) -> Weights:
        recipe = self._recipe
        shapes = weight_shapes(
            width=recipe.page_width, edge_width=recipe.page_edge_width, layers=recipe.page_layers
        )
        return Weights(shapes, rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        sheets, strokes = [], 0
        while strokes < self._recipe.strokes_per_round:
            sheets.append(compose_sheet(self.stock, random, rng))
            strokes += len(sheets[-1].paths)
        return list(_batches(map(example_of, sheets)))

    def validation(self) -> list[Batch]:
        """None: composed pages are never seen twice, and real ones are scored by `inkrec evaluate`."""
        return []

    def loss(self, network: Weights, batch: Batch) -> tuple[jax.Array, Figures]:
        neighbours, linked, present = batch["neighbours"], batch["linked"], batch["present"]
        kinds, links = PageNetwork(network.values(), arrays=jnp).logits(
            batch["nodes"],
            batch["edges"],
            linked,
            lambda _, said: said.at[neighbours].get(mode="promise_in_bounds"),
        )
        target = optax.smooth_labels(jax.nn.one_hot(batch["kinds"], len(InkKind)), 0.002)
        kind_loss = (optax.softmax_cross_entropy(kinds, target) * present).sum()
        same = batch["same"]
        by_pair = optax.sigmoid_binary_cross_entropy(links, 0.001 + 0.998 * same)
        link_loss = (by_pair * linked).sum() / 5
        figures = {
            "count": present.sum(),
            "kind loss": kind_loss,
            "link loss": link_loss,
            "kind": ((kinds.argmax(axis=1) == batch["kinds"]) & present).sum(),
            "links": ((((links > 0) == same) | ~linked).all(axis=1) & present).sum(),
        }
        return (kind_loss + link_loss) / _STROKES_PER_BATCH, figures


def example_of(sheet: Block) -> Batch:
    boxes, rows = sheet.boxes, np.arange(len(sheet.paths))
    graph = graph_of(sheet.paths, boxes, rows, neighbours_of(boxes, rows)[0])
    lines = sheet.lines[:, None]
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "neighbours": graph.neighbours.astype(np.int32),
        "linked": graph.present,
        "kinds": sheet.kinds.astype(np.int32),
        "same": (sheet.lines[graph.neighbours] == lines) & (lines != NO_LINE),
    }


def _batches(examples: Iterable[Batch]) -> Iterator[Batch]:
    """Several sheets make one graph. Each goes into the first batch that has room."""
    bins: list[list[Batch]] = []
    filled: list[int] = []
    for example in examples:
        if (size := len(example["kinds"])) <= _STROKES_PER_BATCH:
            number = next(
                (k for k, used in enumerate(filled) if used + size <= _STROKES_PER_BATCH), len(bins)
            )
            if number == len(bins):
                bins.append([])
                filled.append(0)
            bins[number].append(example | {"neighbours": example["neighbours"] + np.int32(filled[number])})
            filled[number] += size
    for own in bins:
        yield from batches_of(
            {name: np.concatenate([e[name] for e in own]) for name in own[0]}, _STROKES_PER_BATCH
        )
