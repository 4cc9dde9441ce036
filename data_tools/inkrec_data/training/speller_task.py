"""Batches of the speller, which reads letters and digits that share a stroke. Its loss is the words'."""

from collections.abc import Iterator
from functools import cached_property
from random import Random

import numpy as np
from flax import nnx

from inkrec.networks.normalise import Paths
from inkrec.networks.word_features import frames_of
from inkrec.networks.word_network import WordNetwork
from inkrec.notation.tree import NO_PARENT, Tree
from inkrec.symbols import JOINABLE, SPELLER_CLASSES, SYMBOLS, Relation, joined_text
from inkrec_data.augmentation.warps import rotate
from inkrec_data.synthesis.joins import join_neighbours
from inkrec_data.synthesis.styles import untidy_style
from inkrec_data.synthesis.typesetter import typeset
from inkrec_data.training.cnn_task import distorted, sampling_weights
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Batch
from inkrec_data.training.training_set import TrainingSet
from inkrec_data.training.word_task import spelling_batches, spelling_loss

_FORMULAS = 20_000
_SHARES = {"joined": 0.68, "cursive": 0.14, "single": 0.18}
_ANY_LETTERS = 0.1
_TRIES = 4
_OTHER = SPELLER_CLASSES[1]


class SpellerTask:
    learning_rate = 4e-3
    loss = staticmethod(spelling_loss)

    def __init__(self, training_set: TrainingSet, recipe: Recipe) -> None:
        self._training_set, self._recipe, self.rounds = training_set, recipe, recipe.speller_rounds
        self._letters = [letter for letter in JOINABLE if letter in training_set.labels]

    @cached_property
    def _runs(self) -> list[str]:
        """As often as formulas have them, so that it learns that `dx` is likelier than `dn`."""
        random = Random(self._recipe.seed)
        runs = [run for _ in range(_FORMULAS) for run in _runs_of(self._training_set.tree(random))]
        return [run for run in runs if set(run) <= set(self._letters)]

    def network(self, rngs: nnx.Rngs) -> WordNetwork:
        return WordNetwork(classes=len(SPELLER_CLASSES), width=self._recipe.speller_width, rngs=rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        kinds = random.choices(list(_SHARES), list(_SHARES.values()), k=self._recipe.formulas_per_round)
        cursive = [sample for samples in self._training_set.cursive.values() for sample in samples]
        samples = [self._joined(random) for _ in range(kinds.count("joined") if self._runs else 0)]
        for text, glyph in random.choices(cursive, k=kinds.count("cursive") if cursive else 0):
            samples.append((text, glyph.placed(0, 0, glyph.aspect, 1)))
        weights = sampling_weights(self._training_set)
        for label in random.choices(list(weights), list(weights.values()), k=kinds.count("single")):
            glyph = self._training_set.bank.pick(label, random)
            samples.append((_letters_of(label) or _OTHER, glyph.placed(0, 0, glyph.width, glyph.height)))

        texts, inks = zip(*filter(None, samples), strict=True)
        frames = [
            frames_of(list(rotate(ink, random.gauss(0, 0.07)) * (random.lognormvariate(0, 0.13), 1)))
            for ink in distorted(inks, rng, strength=0.8)
        ]
        batches = spelling_batches(list(zip(frames, texts, strict=True)))
        random.shuffle(batches)
        return batches

    def validation(self) -> list[Batch]:
        return []

    def _joined(self, random: Random) -> tuple[str, Paths] | None:
        is_any = random.random() < _ANY_LETTERS
        run = random.choices(self._letters, k=2) if is_any else random.choice(self._runs)
        slots = [(NO_PARENT, Relation.ROOT), *((node, Relation.RIGHT) for node in range(len(run) - 1))]
        for _ in range(_TRIES):
            written = typeset(Tree(run, slots), self._training_set.bank, random, style=untidy_style(random))
            written = join_neighbours(written, 1, {}, random)
            for node, label in enumerate(written.tree.labels):
                if text := joined_text(label):
                    return text, written.paths[written.owners == node]
        return None


def _letters_of(label: str) -> str:
    text = SYMBOLS[label].unicode
    return text if set(text) <= set(JOINABLE) else ""


def _runs_of(tree: Tree) -> Iterator[str]:
    """Each two and each three letters or digits that stand next to each other."""
    for node, label in enumerate(tree.labels):
        run = _letters_of(label)
        while 0 < len(run) < 3 and tree.is_plain(node) and (after := tree.row(node)[1:2]):
            node = after[0]
            if len(letter := _letters_of(tree.labels[node])) != 1:
                break
            yield (run := run + letter)
