"""Batches and losses of the word network and of the letter model."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path
from random import Random

import jax
import jax.numpy as jnp
import numpy as np
import optax
from flax import nnx

from inkrec.networks import letter_model
from inkrec.networks.word_features import FRAME_FEATURES, Frames, frames_of
from inkrec.networks.word_network import WordNetwork
from inkrec_data import handwritten_text
from inkrec_data.handwritten_text import ALPHABET, Text, is_one_row, read_texts
from inkrec_data.synthesis import lettering
from inkrec_data.training.notes_recipe import NotesRecipe
from inkrec_data.training.small_tasks import Weights
from inkrec_data.training.trainer import Batch, Figures, batches_of

_NUMBERS = {character: number for number, character in enumerate(ALPHABET, 1)}
_CLASSES = len(ALPHABET) + 1
_ROWS = (80, 240)
"""Frames in a row of a batch: the first length for words, the second for lines."""
_FRAMES_PER_LETTER = 2.6  # at the least, on average over a row
_FRAMES_PER_BATCH = 1_920
_SHARES = {"word": 0.72, "line": 0.06, "phrase": 0.08, "printed": 0.14}

Sample = tuple[Frames, str]


class TextCorpus:
    """The handwritten text of a folder of data sets, read when it is first needed."""

    def __init__(self, data: Path) -> None:
        self._data = data

    @cached_property
    def words(self) -> list[Text]:
        return self._read(handwritten_text.WORDS)

    @cached_property
    def lines(self) -> list[Text]:
        return [line for line in self._read(handwritten_text.LINES) if is_one_row(line)]

    @cached_property
    def alphabets(self) -> list[dict[str, list[Text]]]:
        return lettering.alphabets(self._read(handwritten_text.CHARACTERS))

    @cached_property
    def kept_out(self) -> list[Text]:
        return list(read_texts(self._data / handwritten_text.WORDS, kept_out=True, every=8))

    def _read(self, name: str) -> list[Text]:
        return [t for t in read_texts(self._data / name, kept_out=False) if _NUMBERS.keys() >= set(t.label)]


def spelling_loss(network: WordNetwork, batch: Batch) -> tuple[jax.Array, Figures]:
    run, letters = jnp.asarray(batch["run"]), jnp.asarray(batch["letters"])
    logits = network(jnp.asarray(batch["features"]), jnp.asarray(batch["across"]), run)
    losses = optax.ctc_loss(logits, (run == 0).astype(float), letters, (letters == 0).astype(float))
    total = jnp.where(losses < 1e4, losses, 0).sum()  # a mislabelled row may have no alignment
    return total * 5 / _FRAMES_PER_BATCH, {"count": (letters > 0).sum(), "loss": total}


class WordTask:
    learning_rate = 4e-3
    loss = staticmethod(spelling_loss)

    def __init__(self, corpus: TextCorpus, recipe: NotesRecipe) -> None:
        self._corpus, self._recipe, self.rounds = corpus, recipe, recipe.word_rounds

    @cached_property
    def _cumulative(self) -> list[float]:
        """A few writers gave thousands of words, and a few words were given by every writer."""
        words = self._corpus.words
        writers, labels = Counter(w.writer for w in words), Counter(w.label for w in words)
        return list(accumulate((writers[w.writer] + 100) ** -0.4 * labels[w.label] ** -0.25 for w in words))

    @cached_property
    def _by_writer(self) -> dict[str, list[Text]]:
        words = defaultdict(list)
        for word in self._corpus.words:
            words[word.writer].append(word)
        return words

    def network(self, rngs: nnx.Rngs) -> WordNetwork:
        return WordNetwork(classes=_CLASSES, width=self._recipe.word_width, rngs=rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        texts = [self._text(random) for _ in range(self._recipe.words_per_round)]
        batches = spelling_batches(
            [(frames_of(_distorted(text, rng).strokes), text.label) for text in texts if text]
        )
        random.shuffle(batches)
        return batches

    def validation(self) -> list[Batch]:
        return spelling_batches([(frames_of(text.strokes), text.label) for text in self._corpus.kept_out])

    def _text(self, random: Random) -> Text | None:
        corpus = self._corpus
        word = random.choices(corpus.words, cum_weights=self._cumulative)[0]
        match random.choices(list(_SHARES), list(_SHARES.values()))[0]:
            case "line":
                return random.choice(corpus.lines)
            case "phrase":
                return lettering.in_a_line([word, random.choice(self._by_writer[word.writer])], random)
            case "printed":
                return self._printed(random)
        return word

    def _printed(self, random: Random) -> Text | None:
        corpus, prose = self._corpus, lettering.prose_words()
        words = [
            prose[int(len(prose) * random.random() ** 2.5)]
            if random.random() < 0.7
            else random.choice(corpus.words).label
            for _ in range(random.choice((1, 1, 2, 3)))
        ]
        text = " ".join(words) + random.choice(["", "", "", "", ":", ",", ".", "?"])
        case = random.choice(
            (str.upper, str.upper, str.capitalize, lambda t: lettering.with_accents(t, random))
        )
        return lettering.printed(
            case(text), lettering.letters_of(random.choice(corpus.alphabets), random), random
        )


def _distorted(text: Text, rng: np.random.Generator) -> Text:
    points = text.points - text.points.mean(axis=0)
    spread = points[:, 1].std() + 1e-3
    slant, stretch, slope, *waves = rng.standard_normal(9)
    x, y = points.T / spread
    x, y = (
        x * np.exp(0.05 + 0.19 * stretch)
        + 0.2 * slant * y
        + 0.15 * waves[0] * np.sin(0.8 * x + 3 * waves[1]),
        y * (1 + 0.1 * waves[2] * np.sin(0.5 * x + 3 * waves[3]))
        + 0.15 * waves[4] * np.sin(0.3 * x + 3 * waves[5]),
    )
    shifts = rng.normal(0, rng.choice((0.05, 0.05, 0.14)), (len(text.counts), 2)).repeat(text.counts, axis=0)
    return text._replace(points=np.column_stack([x, y + 0.06 * slope * x]) + shifts)


def spelling_batches(samples: Sequence[Sample]) -> list[Batch]:
    """Samples are packed end to end into rows, so that little is spent on padding."""
    batches = []
    for shortest, length in zip((0, *_ROWS), _ROWS, strict=False):
        fitting = [(f, label) for f, label in samples if shortest < len(f.across) <= length]
        rows = _packed([(f, label) for f, label in fitting if len(f.across) >= 1.5 * len(label)], length)
        columns = {
            "features": np.zeros((len(rows), length, FRAME_FEATURES), np.float32),
            "across": np.zeros((len(rows), length), np.float32),
            "run": np.zeros((len(rows), length), np.int32),
            "letters": np.zeros((len(rows), int(length / _FRAMES_PER_LETTER)), np.int32),
        }
        for number, row in enumerate(rows):
            letters = [_NUMBERS.get(character, 1) for _, label in row for character in label]
            run = np.repeat(np.arange(len(row)) + 1, [len(frames.across) for frames, _ in row])
            if len(letters) <= columns["letters"].shape[1]:
                columns["letters"][number, : len(letters)], columns["run"][number, : len(run)] = letters, run
                columns["features"][number, : len(run)] = np.concatenate([f.features for f, _ in row])
                columns["across"][number, : len(run)] = np.concatenate([f.across for f, _ in row])
        batches += batches_of(columns, _FRAMES_PER_BATCH // length)
    return batches


def _packed(samples: Sequence[Sample], length: int) -> list[list[Sample]]:
    """Each sample goes into the fullest row that has room."""
    rows: list[list[Sample]] = []
    by_room: list[list[list[Sample]]] = [[] for _ in range(length + 1)]
    for sample in samples:
        needed = len(sample[0].across)
        room = next((room for room in range(needed, length) if by_room[room]), length)
        if room == length:
            rows.append([])
        row = by_room[room].pop() if room < length else rows[-1]
        row.append(sample)
        by_room[room - needed].append(row)
    return rows


class LetterTask:
    learning_rate = 4e-3
    _BATCH = 1_024

    def __init__(self, corpus: TextCorpus, recipe: NotesRecipe) -> None:
        self._corpus, self._recipe, self.rounds = corpus, recipe, recipe.letter_rounds

    @cached_property
    def _counts(self) -> Counter[str]:
        counts = Counter(word for t in (*self._corpus.words, *self._corpus.lines) for word in t.label.split())
        return counts + Counter(dict.fromkeys(lettering.prose_words(), 100))

    def network(self, rngs: nnx.Rngs) -> Weights:
        return Weights(letter_model.weight_shapes(_CLASSES, self._recipe.letter_width), rngs)

    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]:
        def varied(word: str) -> str:
            chance = random.random()
            if chance < 0.12:
                return word.upper() if chance < 0.07 else word.capitalize()
            if chance < 0.18:
                return word + random.choice(".,:") if chance < 0.16 else lettering.with_accents(word, random)
            return word

        weights = [count**0.5 for count in self._counts.values()]
        words = random.choices(list(self._counts), weights, k=4 * self._recipe.words_per_round)
        return self._batches(list(map(varied, words)))

    def validation(self) -> list[Batch]:
        return self._batches([word for text in self._corpus.kept_out for word in text.label.split()])

    def _batches(self, words: Sequence[str]) -> list[Batch]:
        spelled = [[_NUMBERS.get(character, 1) for character in word] for word in words]
        return batches_of({"letters": letter_model.histories(spelled)}, self._BATCH) if words else []

    def loss(self, network: Weights, batch: Batch) -> tuple[jax.Array, Figures]:
        logits = letter_model.letter_logits(network.values(), batch["letters"][:, :-1])
        # The smoothing is what leaves names and other languages within reach.
        target = optax.smooth_labels(jax.nn.one_hot(batch["letters"][:, -1], _CLASSES), 0.03)
        total = (optax.softmax_cross_entropy(logits, target) * batch["present"]).sum()
        return total / self._BATCH, {"count": batch["present"].sum(), "loss": total}
