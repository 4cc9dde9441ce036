"""Runs the CNNs and the context network, compiled for a few fixed shapes, on whichever device JAX finds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from inkrec.lines import MAX_PIECE
from inkrec.model import Model
from inkrec.normalise import POINTS, Paths
from inkrec.programs import Programs
from inkrec.render import SIZE_FEATURES, SPLATS

Floats = NDArray[np.float32]

STROKE_BUCKETS = (8, 16, 24, 32, 48, 80, MAX_PIECE)
GROUP_BUCKETS = (2, 8)
_HEAD_BUCKETS = (32,)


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


class Networks:
    def __init__(self, model: Model) -> None:
        about = model.description
        self._programs = Programs(about)
        self._context_weights = jax.device_put(model.parts["context"])
        self._cnn_weights = jax.device_put([model.parts[f"cnn-{number}"] for number in range(about.cnns)])
        self._embedding_shape = (about.cnns, about.cnn.width)
        self._programs.check(self._context_weights, self._cnn_weights)

    def context(self, lines: Sequence[Paths]) -> Iterator[Context]:
        """Of at most MAX_PIECE normalised strokes each. Later lines run while earlier ones are used."""
        started = []
        for paths in lines:
            padded = _padded(paths, next(size for size in STROKE_BUCKETS if size >= len(paths)))
            started.append(self._programs.run("context", self._context_weights, padded, np.int32(len(paths))))
        for count, outputs in zip(map(len, lines), started, strict=True):
            label, same, parent, child = map(np.asarray, outputs)
            yield Context(
                label[:count], same[:count, :count], parent[:count, :, :count], child[:count, :, :count]
            )

    def embed(self, outlines: Floats) -> Floats:
        """(groups, SPLATS, 5) to (groups, CNNs, width)."""
        return self._in_chunks("embed", GROUP_BUCKETS, outlines)

    def shapes(self, embeddings: Floats, sizes: Floats) -> Floats:
        """Log-probabilities (groups, shapes), of all the CNNs together."""
        return self._in_chunks("head", _HEAD_BUCKETS, embeddings, sizes)

    def warm(self) -> None:
        list(self.context([np.zeros((size, POINTS, 2), np.float32) for size in STROKE_BUCKETS]))
        for size in GROUP_BUCKETS:
            self.embed(np.zeros((size, SPLATS, 5), np.float32))
        self.shapes(
            np.zeros((1, *self._embedding_shape), np.float32), np.zeros((1, SIZE_FEATURES), np.float32)
        )

    def _in_chunks(self, program: str, buckets: Sequence[int], *columns: Floats) -> Floats:
        results = []
        for start in range(0, len(columns[0]), buckets[-1]):
            chunk = [column[start : start + buckets[-1]] for column in columns]
            size = next(size for size in buckets if size >= len(chunk[0]))
            results.append(
                self._programs.run(program, self._cnn_weights, *(_padded(column, size) for column in chunk))
            )
        return np.concatenate([np.asarray(result) for result in results])[: len(columns[0])]


def _padded(array: NDArray[np.floating], length: int) -> Floats:
    padded = np.zeros((length, *array.shape[1:]), np.float32)
    padded[: len(array)] = array
    return padded
