"""The symbol classifier: a CNN that names a group of strokes from its bitmap alone."""

from collections.abc import Sequence
from itertools import pairwise

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx
from numpy.typing import NDArray

from inkrec.render import BITMAP_SIZE, CHANNELS, render

SIZE_FEATURES = 8
_STRIDES = (2, 2, 1, 2)
_KERNELS = (4, 3, 3, 3)


def size_features(stroke_counts: NDArray[np.integer], sizes: NDArray[np.floating]) -> NDArray[np.float32]:
    """What a bitmap hides. `sizes` (groups, 2) is width and height in symbol sizes, NaN if unknown."""
    known = ~np.isnan(sizes[:, :1])
    log_sizes = np.log(np.where(known, sizes, 0.9) + 0.1)
    counts = np.minimum(stroke_counts, 5)[:, None] == np.arange(1, 6)
    return np.concatenate([known, log_sizes, counts], axis=1, dtype=np.float32)


class SymbolCnn(nnx.Module):
    def __init__(self, *, classes: int, channels: Sequence[int], width: int, rngs: nnx.Rngs) -> None:
        shapes = zip(pairwise([CHANNELS, *channels]), _KERNELS, _STRIDES, strict=True)
        self.convolutions = nnx.List(
            nnx.Conv(before, after, (kernel, kernel), strides=stride, use_bias=False, rngs=rngs)
            for (before, after), kernel, stride in shapes
        )
        self.norms = nnx.List(nnx.LayerNorm(after, epsilon=1e-2, rngs=rngs) for after in channels)
        self.dense = nnx.Linear((BITMAP_SIZE // 8) ** 2 * channels[-1], width, rngs=rngs)
        self.size_input = nnx.Linear(SIZE_FEATURES, width, use_bias=False, rngs=rngs)
        self.output = nnx.Linear(width, classes, rngs=rngs)

    def embed(self, outlines: jax.Array) -> jax.Array:
        """(groups, SPLATS, 5) to (groups, width). It ignores the rest of the line, so it can be cached."""
        x = render(outlines)
        for convolution, norm in zip(self.convolutions, self.norms, strict=True):
            x = jax.nn.relu(norm(convolution(x)))
        return self.dense(x.reshape(len(x), -1))

    def head(self, embeddings: jax.Array, sizes: jax.Array) -> jax.Array:
        """Logits (groups, classes), from `embed` and `size_features`."""
        return self.output(jnp.maximum(embeddings + self.size_input(sizes), 0))

    def __call__(self, outlines: jax.Array, sizes: jax.Array) -> jax.Array:
        return self.head(self.embed(outlines), sizes)
