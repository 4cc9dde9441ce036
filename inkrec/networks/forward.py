"""The Flax networks as pure functions of a model's named arrays."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from flax import nnx
from msgspec.structs import asdict

from inkrec.errors import ModelError
from inkrec.networks.cnn import SymbolCnn
from inkrec.networks.context import MASKED, ContextNetwork
from inkrec.networks.model_file import Description, Weights
from inkrec.networks.pen import PenNetwork
from inkrec.networks.rescorer import Rescorer
from inkrec.networks.word_network import WordNetwork

Arrays = Mapping[str, Any]
Network = TypeVar("Network", bound=nnx.Module)


def context(about: Description, weights: Arrays, paths: jax.Array, line: jax.Array) -> tuple[jax.Array, ...]:
    """The fields of `Context` for `paths` (strokes, POINTS, 2), each in the line of that number."""
    logits = context_network(about, weights)(paths[None], line[None])
    parent = jax.nn.softmax(logits.parent[0], axis=(1, 2))
    child = jax.nn.softmax(logits.child[0])
    return jax.nn.softmax(logits.label[0]), logits.same[0], parent, child, logits.joined[0]


def embed(about: Description, members: Sequence[Arrays], outlines: jax.Array) -> jax.Array:
    return jnp.stack([cnn(about, weights).embed(outlines) for weights in members], axis=1)


def follow(about: Description, members: Sequence[Arrays], outlines: jax.Array, sizes: jax.Array) -> jax.Array:
    """The mean of the pen networks' logits."""
    return jnp.stack([pen(about, weights)(outlines, sizes) for weights in members]).mean(axis=0)


def letters(
    _: Description, weights: Arrays, features: jax.Array, across: jax.Array, run: jax.Array
) -> jax.Array:
    """Probabilities (frames, classes) for one run of words, where `run` is 1."""
    width, classes = weights["output.kernel"].shape
    network = filled(lambda rngs: WordNetwork(classes=classes, width=width, rngs=rngs), weights)
    return jax.nn.softmax(network(features[None], across[None], run[None])[0])


spell = letters
"""The speller is a small word network."""


def rescore(
    about: Description,
    weights: Arrays,
    spots: jax.Array,
    log_shapes: jax.Array,
    line: jax.Array,
    shape_of: jax.Array,
) -> tuple[jax.Array, ...]:
    """`Rescorer.log_chances` for symbols that are each in the line of that number."""
    if about.proofreader is None:
        raise ModelError("the model's description gives no size for its rescorer")
    rescorer = Rescorer(about.proofreader, weights, arrays=jnp)
    padding = jnp.where(line[:, None, None] == line, 0, MASKED)
    return rescorer.log_chances(spots[None], log_shapes[None], shape_of, padding)


def context_network(about: Description, weights: Arrays) -> ContextNetwork:
    classes, joins = len(about.labels) + 1, "joined_output.bias" in weights
    return filled(
        lambda rngs: ContextNetwork(classes=classes, **asdict(about.context), joins=joins, rngs=rngs), weights
    )


def cnn(about: Description, weights: Arrays) -> SymbolCnn:
    return filled(lambda rngs: SymbolCnn(classes=len(about.shapes), **asdict(about.cnn), rngs=rngs), weights)


def pen(about: Description, weights: Arrays) -> PenNetwork:
    if (shape := about.pen) is None:
        raise ModelError("the model's description gives no size for its pen networks")
    return filled(lambda rngs: PenNetwork(classes=len(about.shapes), **asdict(shape), rngs=rngs), weights)


def weights_of(network: nnx.Module) -> Weights:
    return {_name(path): np.asarray(array) for path, array in jax.tree.leaves_with_path(nnx.state(network))}


def filled(build: Callable[[nnx.Rngs], Network], weights: Arrays) -> Network:
    graph, state = nnx.split(nnx.eval_shape(lambda: build(nnx.Rngs(0))))
    shapes = {_name(path): leaf.shape for path, leaf in jax.tree.leaves_with_path(state)}
    if shapes != {name: array.shape for name, array in weights.items()}:
        raise ModelError("the model's arrays do not fit its description")
    return nnx.merge(graph, jax.tree.map_with_path(lambda path, _: weights[_name(path)], state))


def _name(path: Sequence[Any]) -> str:
    return ".".join(str(step.key) for step in path if hasattr(step, "key"))
