"""Runs the CNNs and the context network, compiled for a few fixed shapes, on whichever device JAX finds."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import msgspec
import numpy as np
from flax import nnx
from numpy.typing import NDArray

from inkrec.cnn import SIZE_FEATURES, SymbolCnn
from inkrec.context import ContextNetwork
from inkrec.errors import ModelError
from inkrec.lines import MAX_PIECE
from inkrec.model import Model, Weights
from inkrec.normalise import POINTS, Paths
from inkrec.render import SPLATS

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
        _cache_compiled_code()
        about = model.description
        context_shape, cnn_shape = msgspec.structs.asdict(about.context), msgspec.structs.asdict(about.cnn)
        context_graph, self.context_params = _restored(
            lambda rngs: ContextNetwork(classes=len(about.labels) + 1, **context_shape, rngs=rngs),
            [model.parts["context"]],
        )
        cnn_graph, self.cnn_params = _restored(
            lambda rngs: SymbolCnn(classes=len(about.shapes), **cnn_shape, rngs=rngs),
            [model.parts[f"cnn-{number}"] for number in range(about.cnns)],
        )
        self._embedding_shape = (about.cnns, about.cnn.width)

        def context(params: Any, paths: jax.Array, count: jax.Array) -> tuple[jax.Array, ...]:
            logits = context_graph(params[0])(paths[None], jnp.arange(len(paths))[None] < count)
            parent = jax.nn.softmax(logits.parent[0], axis=(1, 2))
            return jax.nn.softmax(logits.label[0]), logits.same[0], parent, jax.nn.softmax(logits.child[0])

        def embed(params: Any, outlines: jax.Array) -> jax.Array:
            return jnp.stack([cnn_graph(member).embed(outlines) for member in params], axis=1)

        def head(params: Any, embeddings: jax.Array, sizes: jax.Array) -> jax.Array:
            logits = [cnn_graph(member).head(embeddings[:, k], sizes) for k, member in enumerate(params)]
            return jax.nn.log_softmax(jnp.mean(jnp.stack(logits), axis=0))

        self.jitted_context, self.jitted_embed, self.jitted_head = (
            jax.jit(context),
            jax.jit(embed),
            jax.jit(head),
        )

    def context(self, paths: Paths) -> Context:
        """Of at most MAX_PIECE normalised strokes."""
        count = len(paths)
        padded = _padded(paths, next(size for size in STROKE_BUCKETS if size >= count))
        label, same, parent, child = map(
            np.asarray, self.jitted_context(self.context_params, padded, np.int32(count))
        )
        return Context(
            label[:count], same[:count, :count], parent[:count, :, :count], child[:count, :, :count]
        )

    def embed(self, outlines: Floats) -> Floats:
        """(groups, SPLATS, 5) to (groups, CNNs, width)."""
        return self._in_chunks(self.jitted_embed, GROUP_BUCKETS, outlines)

    def shapes(self, embeddings: Floats, sizes: Floats) -> Floats:
        """Log-probabilities (groups, shapes), of all the CNNs together."""
        return self._in_chunks(self.jitted_head, _HEAD_BUCKETS, embeddings, sizes)

    def warm(self) -> None:
        for size in STROKE_BUCKETS:
            self.context(np.zeros((size, POINTS, 2), np.float32))
        for size in GROUP_BUCKETS:
            self.embed(np.zeros((size, SPLATS, 5), np.float32))
        self.shapes(
            np.zeros((1, *self._embedding_shape), np.float32), np.zeros((1, SIZE_FEATURES), np.float32)
        )

    def _in_chunks(
        self, function: Callable[..., jax.Array], buckets: Sequence[int], *columns: Floats
    ) -> Floats:
        results = []
        for start in range(0, len(columns[0]), buckets[-1]):
            chunk = [column[start : start + buckets[-1]] for column in columns]
            size = next(size for size in buckets if size >= len(chunk[0]))
            results.append(function(self.cnn_params, *(_padded(column, size) for column in chunk)))
        return np.concatenate([np.asarray(result) for result in results])[: len(columns[0])]


def weights_of(network: nnx.Module) -> Weights:
    return {_name(path): np.asarray(array) for path, array in jax.tree.leaves_with_path(nnx.state(network))}


def _name(path: Sequence[Any]) -> str:
    return ".".join(str(step.key) for step in path if hasattr(step, "key"))


def _restored(
    build: Callable[[nnx.Rngs], Any], members: Sequence[Weights]
) -> tuple[Callable[[Any], Any], Any]:
    """A function from one member's flat list of arrays to its network, and those lists."""
    graph, state = nnx.split(nnx.eval_shape(lambda: build(nnx.Rngs(0))))
    expected, structure = jax.tree.flatten_with_path(state)
    shapes = {_name(path): leaf.shape for path, leaf in expected}
    if any(shapes != {name: array.shape for name, array in weights.items()} for weights in members):
        raise ModelError("the model's arrays do not fit its description")
    params = jax.device_put([[weights[name] for name in shapes] for weights in members])
    return lambda arrays: nnx.merge(graph, jax.tree.unflatten(structure, arrays)), params


def _padded(array: NDArray[np.floating], length: int) -> Floats:
    padded = np.zeros((length, *array.shape[1:]), np.float32)
    padded[: len(array)] = array
    return padded


def _cache_compiled_code() -> None:
    """Turns on JAX's disk cache, unless the program has chosen a folder of its own."""
    if jax.config.jax_compilation_cache_dir is not None:  # type: ignore[attr-defined]
        return
    with suppress(OSError, RuntimeError):  # with no writable home, each start compiles anew
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "inkrec"
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            jax.config.update("jax_compilation_cache_dir", str(folder))
            jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.05)
