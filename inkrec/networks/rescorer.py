"""The rescorer: a transformer over a line's symbols that labels and places them a second time.

The context network has to guess a stroke's symbol before it can tell a subscript from a descender. This one
is told what the CNN saw, and sees no ink: only where each symbol stands. It is a plain function of its
arrays, so that JAX trains it and NumPy runs it on any number of symbols, with nothing to compile. Compiled,
it is no quicker, but can run beside Python on another core.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache
from operator import matmul
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from inkrec.networks.model_file import ContextShape
from inkrec.networks.quick_arrays import arcsinh, relu
from inkrec.symbols import Relation

RELATIONS = len(Relation)
LEVELS = 3
LEVEL_OF = np.array([{Relation.SUB: 1, Relation.SUP: 2}.get(relation, 0) for relation in Relation])
"""By relation. A label is predicted for each level, since the same ink is `xp` or `x_P`."""

_EACH_LEVEL = np.arange(LEVELS)
_LEAST = 1e-5
_OWN_FEATURES = 7
_PAIR_FEATURES = 31
_FAINTEST = -11.0  # log-probability; below it the CNN's figures are noise
# Of (left, top, right, bottom, centroid, centre): the points that each pair measures between.
_FROM = np.array([6, 7, 0, 1, 2, 3, 2, 3, 0, 1, 4, 5])
_TO = np.array([6, 7, 0, 1, 2, 3, 0, 1, 2, 3, 4, 5])
_AXES = np.arange(len(_FROM)) % 2
_LAGS = np.array([[lag / 3, lag == 0, lag == 1, lag == -1] for lag in range(-3, 4)], np.float32)


class RescorerLogits(NamedTuple):
    """Axes i and j run over symbols."""

    state: Any
    """(lines, i, width), for `label_logits` and `merits`."""
    parent: Any
    """(lines, i, relation, j): i hangs from j. The root hangs from itself."""
    child: Any
    """(lines, i, relation, j): j hangs from i. An empty slot points to i."""


def weight_shapes(size: ContextShape, *, shapes: int, labels: int) -> dict[str, tuple[int, ...]]:
    width, edge, pair = size.width, size.edge_width, 2 * size.edge_width
    layer = {
        "query_key_value": (width, 3 * width),
        "mix": (width + size.heads * edge, width),
        "widen": (width, 2 * width),
        "widen_bias": (2 * width,),
        "narrow": (2 * width, width),
    }
    return {
        "shape_table": (shapes, width),
        "own_input": (_OWN_FEATURES, width),
        "own_bias": (width,),
        "own_hidden": (width, width),
        "pair_input": (_PAIR_FEATURES, pair),
        "pair_bias": (pair,),
        "edge": (pair, edge),
        "attention_bias": (edge, size.layers * size.heads),
        **{f"{number}.{name}": shape for number in range(size.layers) for name, shape in layer.items()},
        "pair_ends": (width, 2 * pair),
        "pair_edge": (edge, pair),
        "pair_output": (pair, 2 * RELATIONS),
        "level_table": (LEVELS, width),
        "label_hidden": (width, width),
        "label_output": (width, labels),
        "label_bias": (labels,),
        "merit_output": (width,),
    }


@lru_cache(maxsize=128)
def _lags(lines: int, symbols: int) -> Any:
    """(lines, i, j, 4): how far apart two symbols are in the order of writing."""
    order = np.arange(symbols)
    return np.broadcast_to(_LAGS[(order - order[:, None]).clip(-3, 3) + 3], (lines, symbols, symbols, 4))


class Rescorer:
    def __init__(
        self,
        size: ContextShape,
        weights: Mapping[str, Any],
        *,
        arrays: ModuleType = np,
        dense: Callable[[Any, Any], Any] = matmul,
    ) -> None:
        """`arrays` is NumPy or `jax.numpy`, and `dense` multiplies by a matrix of weights."""
        self._size, self._weights, self._arrays, self._dense = size, weights, arrays, dense
        self._averaging = np.full((size.width, 1), 1 / size.width, np.float32)  # far quicker than a mean

    def logits(self, spots: Any, log_shapes: Any, padding: Any = 0) -> RescorerLogits:
        """`spots` (lines, symbols, 6) holds each box and its ink's centroid, in the order of writing.
        `log_shapes` is the CNN's view without sizes. `padding` (lines, i, 1, j) is added to each logit of j.
        """
        xp, weights = self._arrays, self._weights
        looks = xp.exp(0.5 * log_shapes)
        own, pairs = self._features(spots, looks)
        x = self._through(looks, "shape_table") * 3
        x = x + self._through(
            self._relu(x + self._through(own, "own_input") + weights["own_bias"]), "own_hidden"
        )
        edges = self._through(self._relu(self._through(pairs, "pair_input") + weights["pair_bias"]), "edge")
        biases = self._through(edges, "attention_bias").swapaxes(2, 3) + padding
        heads = self._size.heads
        for number in range(self._size.layers):
            x = self._layer(number, x, edges, biases[:, :, number * heads : (number + 1) * heads])
        x = self._normed(x)

        ends, half = self._through(x, "pair_ends"), 2 * self._size.edge_width
        joined = self._through(edges, "pair_edge") + ends[:, :, None, :half] + ends[:, None, :, half:]
        links = self._through(self._relu(joined), "pair_output")
        return RescorerLogits(
            x,
            parent=links[..., :RELATIONS].transpose(0, 1, 3, 2) + padding,
            child=links[..., RELATIONS:].transpose(0, 2, 3, 1) + padding,
        )

    def log_chances(self, spots: Any, log_shapes: Any, shape_of: Any, padding: Any = 0) -> tuple[Any, ...]:
        """Of the labels (lines, i, level, labels + 1), parents and children; and each symbol's merit.

        `shape_of` has each label's shape. The last label is a pinned one that the networks do not know.
        """
        state, parent, child = self.logits(spots, log_shapes, padding)
        by_cnn = log_shapes.take(shape_of, axis=2)[:, :, None]
        labels = self._log_shares(self.label_logits(state[:, :, None], _EACH_LEVEL, by_cnn))
        return (
            self._arrays.concatenate([labels, 0 * labels[..., :1]], axis=-1),
            self._log_shares(parent.reshape(*spots.shape[:2], -1)).reshape(parent.shape),
            self._log_shares(child),
            self.merits(state),
        )

    def label_logits(self, state: Any, levels: Any, by_cnn: Any) -> Any:
        """For symbols at `levels`. `by_cnn` is the log-probability of each label's shape."""
        hidden = self._relu(self._through(state, "label_hidden") + self._weights["level_table"][levels] * 3)
        correction = self._through(hidden, "label_output") + self._weights["label_bias"]
        return correction + 0.7 * self._arrays.maximum(by_cnn, _FAINTEST)

    def merits(self, state: Any) -> Any:
        """Summed over a line, these are the log-odds of its grouping against another of the same strokes."""
        return state @ self._weights["merit_output"]

    def _features(self, spots: Any, looks: Any) -> tuple[Any, Any]:
        xp = self._arrays
        size, centre = spots[..., 2:4] - spots[..., :2], (spots[..., 2:4] + spots[..., :2]) / 2
        log_size = xp.log(size + 0.07)
        aspect = (size[..., :1] - size[..., 1:]) / (size[..., :1] + size[..., 1:] + 0.1)
        own = [2 * log_size, xp.minimum(size, 3), 2 * aspect, 5 * (spots[..., 4:] - centre) / (size + 0.1)]

        points = xp.concatenate([spots, centre], axis=-1)
        offsets = points[..., _TO][:, None] - points[..., _FROM][:, :, None]
        reach = size[..., _AXES] / 2 + 0.07
        relative = offsets / (reach[:, None] + reach[:, :, None])
        pairs = [
            arcsinh(3 * offsets, xp) * 0.7,
            3 * relative / (1 + abs(relative)),
            1.5 * (log_size[:, None] - log_size[:, :, None]),
            2 * (looks @ looks.swapaxes(1, 2))[..., None],
            _lags(*spots.shape[:2]),
        ]
        return xp.concatenate(own, axis=-1), xp.concatenate(pairs, axis=-1)

    def _layer(self, number: int, x: Any, edges: Any, bias: Any) -> Any:
        """x (lines, i, width), edges (lines, i, j, edge_width), bias (lines, i, heads, j)."""
        xp, (lines, symbols, _) = self._arrays, x.shape
        projected = self._through(self._normed(x), f"{number}.query_key_value")
        query, key, value = projected.reshape(lines, symbols, 3, self._size.heads, -1).transpose(
            2, 0, 3, 1, 4
        )
        scores = (query @ key.swapaxes(2, 3)).swapaxes(1, 2) * query.shape[-1] ** -0.5 + bias
        odds = xp.exp(scores - scores.max(axis=-1, keepdims=True))
        attention = odds / odds.sum(axis=-1, keepdims=True)
        gathered = [(attention.swapaxes(1, 2) @ value).swapaxes(1, 2), attention @ edges]
        x = x + self._through(
            xp.concatenate([part.reshape(lines, symbols, -1) for part in gathered], axis=-1), f"{number}.mix"
        )
        wide = self._through(self._normed(x), f"{number}.widen") + self._weights[f"{number}.widen_bias"]
        return x + self._through(self._relu(wide), f"{number}.narrow")

    def _log_shares(self, logits: Any) -> Any:
        """With a floor, so that one network's certainty cannot outvote all the others."""
        odds = self._arrays.exp(logits - logits.max(axis=-1, keepdims=True))
        return self._arrays.log(odds / odds.sum(axis=-1, keepdims=True) + _LEAST)

    def _through(self, x: Any, name: str) -> Any:
        return self._dense(x.reshape(-1, x.shape[-1]), self._weights[name]).reshape(*x.shape[:-1], -1)

    def _relu(self, x: Any) -> Any:
        return relu(x, self._arrays)

    def _normed(self, x: Any) -> Any:
        return x * ((x * x) @ self._averaging + 1e-6) ** -0.5
