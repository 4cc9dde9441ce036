"""Runs the networks, compiled for a few fixed shapes, on whichever device JAX finds."""

from collections.abc import Callable, Sequence
from functools import partial
from random import Random
from typing import Any, NamedTuple, TypeVar

import jax
import numpy as np
from numpy.typing import NDArray

from inkrec.networks.compile_cache import CompileCache
from inkrec.networks.model_file import Model, shape_numbers
from inkrec.networks.normalise import MAX_PIECE, POINTS, Paths
from inkrec.networks.notes_file import notes_parts
from inkrec.networks.quick_arrays import relu
from inkrec.networks.render import SIZE_FEATURES, SPLATS
from inkrec.networks.word_features import FRAME_FEATURES, Frames
from inkrec.sequences import packed

Floats = NDArray[np.float32]
T = TypeVar("T")
Begun = Callable[[], T]
"""Waits for work that JAX is doing on a thread of its own, and gives the result."""

STROKE_BUCKETS = (8, 12, 16, 20, 26, 32, 40, 52, 80, MAX_PIECE)
GROUP_BUCKETS = (1, 2, 4, 8)
SYMBOL_BUCKETS = (12, 20, 32)
FRAME_BUCKETS = (48, 128, 320)
_SHARED_ROWS = 32  # beyond this, the pairs between lines cost more than a second call
_PEN_SHARE = 0.5


class Context(NamedTuple):
    """The context network's view of one line. Axes as in `ContextLogits`, without the first."""

    label: Floats
    """Probabilities."""
    same: Floats
    """Logits."""
    parent: Floats
    """Probabilities over (relation, j)."""
    child: Floats
    """Probabilities over j."""
    joined: Floats
    """Logits."""


class Rescores(NamedTuple):
    """Log-probabilities. Axes as in `RescorerLogits`, without the first."""

    labels: Floats
    """(i, level, labels + 1). The last label is a pinned one that the networks do not know."""
    parent: Floats
    child: Floats
    merit: float = 0.0
    """Of the grouping."""

    @classmethod
    def of(cls, outputs: Sequence[Floats], line: int, own: slice) -> "Rescores":
        """Some symbols of one line of what `Rescorer.log_chances` gives."""
        labels, parent, child, merits = (output[line, own] for output in outputs)
        return cls(labels, parent[..., own], child[..., own], sum(merits.tolist()))


class Networks:
    def __init__(self, model: Model) -> None:
        about = model.description
        self.labels = about.labels
        self.compile_cache = CompileCache(about)
        self._context_weights = jax.device_put(model.parts["context"])
        self._cnns = model.members("cnn", about.cnns)
        self._cnn_weights = jax.device_put(self._cnns)
        self._pen_weights = jax.device_put(model.members("pen", about.pens))
        self.notes = notes_parts(model)
        self._word_weights = jax.device_put(self.notes["words"])
        self._speller_weights = jax.device_put(model.parts.get("speller"))
        rescorer = model.parts["proofreader"] if about.proofreader else {}
        self._rescorer_weights = jax.device_put(rescorer) if "merit_output" in rescorer else None
        self._shape_of = jax.device_put(shape_numbers(about.labels, about.shapes))
        self._lone_prior = model.parts.get("lone", {}).get("prior", np.zeros(len(about.shapes), np.float32))
        self.compile_cache.check(self._context_weights, self._cnn_weights, self._pen_weights)

    def context(self, lines: Sequence[Paths]) -> list[Context]:
        return self.begin_context(lines)()

    def begin_context(self, lines: Sequence[Paths]) -> Begun[list[Context]]:
        """Of at most MAX_PIECE normalised strokes each."""
        outputs = self._by_line("context", self._context_weights, STROKE_BUCKETS, [(p,) for p in lines])
        return lambda: [
            Context(label[own], same[own, own], parent[own, :, own], child[own, :, own], joined[own])
            for (label, same, parent, child, joined), own in outputs()
        ]

    def embed(self, outlines: Floats) -> Floats:
        return self.begin_embed(outlines)()

    def begin_embed(self, outlines: Floats) -> Begun[Floats]:
        """(groups, SPLATS, 5) to (groups, CNNs, width)."""
        results, done = [], 0
        while done < len(outlines):
            # One group of padding costs about as much as another call.
            left = len(outlines) - done
            size = left if left in GROUP_BUCKETS else max(s for s in GROUP_BUCKETS if s <= left + 1)
            chunk = _padded(outlines[done : done + size], size)
            results.append(self.compile_cache.run("embed", self._cnn_weights, chunk))
            done += size
        return lambda: np.concatenate([np.asarray(result) for result in results])[: len(outlines)]

    def shapes(self, embeddings: Floats, sizes: Floats) -> Floats:
        """Log-probabilities (groups, shapes), of all the CNNs together."""
        # `SymbolCnn.head`, which is too little work to be worth a call into JAX.
        logits = [
            relu(embeddings[:, k] + sizes @ cnn["size_input.kernel"]) @ cnn["output.kernel"]
            + cnn["output.bias"]
            for k, cnn in enumerate(self._cnns)
        ]
        return _log_softmax(sum(logits[1:], logits[0]) / len(logits))

    def lone_shapes(self, outline: Floats, size: Floats) -> Floats:
        """Log-probabilities of the shapes for one group, of the CNNs and the pen networks together."""
        logits = self.shapes(self.embed(outline[None]), size[None])
        if self._pen_weights:
            by_pen = np.asarray(
                self.compile_cache.run("follow", self._pen_weights, outline[None], size[None])
            )
            logits = (1 - _PEN_SHARE) * logits + _PEN_SHARE * by_pen
        return _log_softmax(logits + self._lone_prior)[0]

    def can_rescore(self, symbols: int) -> bool:
        """Not a long line, and not with an old model."""
        return symbols <= SYMBOL_BUCKETS[-1] and self._rescorer_weights is not None

    def begin_rescore(self, lines: Sequence[tuple[Floats, Floats]]) -> Begun[list[Rescores]]:
        """From the spots and the log-probabilities of the shapes of each line's symbols."""
        outputs = self._by_line("rescore", self._rescorer_weights, SYMBOL_BUCKETS, lines, self._shape_of)
        return lambda: [Rescores.of(arrays, 0, own) for arrays, own in outputs()]

    def _by_line(
        self, name: str, weights: Any, buckets: Sequence[int], lines: Sequence[Sequence[Floats]], *rest: Any
    ) -> Begun[list[tuple[list[Floats], slice]]]:
        """Short lines share a call. For each line: the outputs of its call, and its own rows in those."""
        lengths, started = [len(inputs[0]) for inputs in lines], []
        for call in packed(lengths, _SHARED_ROWS):
            line = np.array([number + 1 for number in call for _ in range(lengths[number])], np.int32)
            size = next(size for size in buckets if size >= len(line))
            columns = map(np.concatenate, zip(*(lines[number] for number in call), strict=True))
            inputs = (_padded(column, size) for column in (*columns, line))
            started.append((call, self.compile_cache.run(name, weights, *inputs, *rest)))

        def wait() -> list[tuple[list[Floats], slice]]:
            found = {}
            for call, outputs in started:
                arrays, own = list(map(np.asarray, outputs)), slice(0)
                for number in call:
                    own = slice(own.stop, own.stop + lengths[number])
                    found[number] = arrays, own
            return [found[number] for number in range(len(lines))]

        return wait

    def letters(self, frames: Frames) -> Floats:
        """Probabilities (frames, classes). Frames beyond the last of FRAME_BUCKETS are left out."""
        return self._along("letters", self._word_weights, frames)

    def spell(self, frames: Frames) -> Floats | None:
        """The same by the speller. None if the model has none, or for more than a few letters."""
        if self._speller_weights is None or len(frames.across) > FRAME_BUCKETS[0]:
            return None
        return self._along("spell", self._speller_weights, frames)

    def _along(self, name: str, weights: Any, frames: Frames) -> Floats:
        count = min(len(frames.across), FRAME_BUCKETS[-1])
        size = next(size for size in FRAME_BUCKETS if size >= count)
        inputs = (
            _padded(part[:count], size) for part in (frames.features, frames.across, np.ones(count, np.int32))
        )
        return np.array(self.compile_cache.run(name, weights, *inputs))[:count]

    def warm(self, progress: Callable[[float], object] | None = None) -> None:
        def zeros(*shape: int) -> Floats:
            return np.zeros(shape, np.float32)

        def frames(count: int) -> Frames:
            return Frames(zeros(count, FRAME_FEATURES), zeros(count), zeros(1), [0])

        def rescore(count: int) -> object:
            return self.begin_rescore([(zeros(count, 6), zeros(count, len(self._lone_prior)))])()

        calls: list[Callable[[], object]] = [
            *(partial(self.context, [zeros(size, POINTS, 2)]) for size in STROKE_BUCKETS),
            *(partial(self.embed, zeros(size, SPLATS, 5) + 1) for size in GROUP_BUCKETS),
            *(partial(self.letters, frames(size)) for size in FRAME_BUCKETS),
            partial(self.spell, frames(FRAME_BUCKETS[0])),
            *(partial(rescore, size) for size in SYMBOL_BUCKETS if self.can_rescore(size)),
            partial(self.lone_shapes, zeros(SPLATS, 5) + 1, zeros(SIZE_FEATURES)),
        ]
        # In any order, so that processes which start together each find on disk what the others compiled.
        for done, call in enumerate(Random().sample(calls, len(calls)), 1):
            call()
            if progress:
                progress(done / len(calls))


def _log_softmax(logits: Floats) -> Floats:
    shifted = logits - logits.max(axis=1, keepdims=True)
    return shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True))


def _padded(array: NDArray[Any], length: int) -> NDArray[Any]:
    padded = np.zeros((length, *array.shape[1:]), array.dtype)
    padded[: len(array)] = array
    return padded
