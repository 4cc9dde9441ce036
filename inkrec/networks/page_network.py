"""The page network: messages between neighbouring strokes tell what each is, and which share a line.

It is a plain function of its arrays, so that JAX trains it and NumPy runs it on just the strokes that a
change can reach, with nothing to compile.
"""

from collections.abc import Callable, Mapping
from enum import IntEnum
from types import ModuleType
from typing import Any

import numpy as np

from inkrec.networks.page_features import EDGE_FEATURES, NEAREST, NEIGHBOURS, NODE_FEATURES
from inkrec.networks.quick_arrays import relu


class InkKind(IntEnum):
    MATHS = 0
    WORDS = 1
    DRAWING = 2
    """Sketches, and marks such as underlines, boxes and arrows."""
    DELETED = 3
    """What is struck out or written over, and the strokes that strike it out."""


# (3, NEIGHBOURS): how the neighbours before, those after and the nearest are summed.
_POOLING = np.diag([1, 1, 0.6]).repeat([4, 4, NEAREST], axis=1).astype(np.float32)

Exchange = Callable[[int, Any], Any]
"""Given a layer and what each stroke says there (rows, width), what each hears (rows, NEIGHBOURS, width)."""


def weight_shapes(*, width: int, edge_width: int, layers: int) -> dict[str, tuple[int, ...]]:
    layer = {
        "ends": (width, 2 * edge_width),
        "edge": (edge_width, edge_width),
        "edge_bias": (edge_width,),
        "gate_output": (edge_width, 1),
        "widen": (width + 3 * edge_width, 3 * width // 2),
        "widen_bias": (3 * width // 2,),
        "narrow": (3 * width // 2, width),
    }
    return {
        "node_input": (NODE_FEATURES, 2 * width),
        "node_bias": (2 * width,),
        "node_hidden": (2 * width, width),
        "edge_input": (EDGE_FEATURES, 3 * edge_width // 2),
        "edge_bias": (3 * edge_width // 2,),
        "edge_hidden": (3 * edge_width // 2, edge_width),
        **{f"{number}.{name}": shape for number in range(layers) for name, shape in layer.items()},
        **{f"{layers}.{name}": layer[name] for name in ("ends", "edge", "edge_bias")},
        "link_output": (edge_width, 1),
        "kind_output": (width, len(InkKind)),
        "kind_bias": (len(InkKind),),
    }


class PageNetwork:
    def __init__(self, weights: Mapping[str, Any], *, arrays: ModuleType = np) -> None:
        """`arrays` is NumPy or `jax.numpy`."""
        self._weights, self._arrays = weights, arrays
        self.hops = sum(name.endswith(".ends") for name in weights)
        """How many times messages are exchanged."""
        self.width, self.edge_width = len(weights["kind_output"]), len(weights["link_output"])
        self._averaging = np.full((self.width, 1), 1 / self.width, np.float32)  # far quicker than a mean

    def logits(self, nodes: Any, edges: Any, present: Any, exchange: Exchange) -> tuple[Any, Any]:
        """From the fields of a `Graph`: each stroke's kind (rows, kinds), and that it shares a line with
        each of its neighbours (rows, NEIGHBOURS)."""
        weights = self._weights
        x = self._relu(nodes @ weights["node_input"] + weights["node_bias"]) @ weights["node_hidden"]
        edges = edges.reshape(-1, EDGE_FEATURES)
        edges = self._relu(edges @ weights["edge_input"] + weights["edge_bias"]) @ weights["edge_hidden"]
        pooling = present[:, None] * (0.25 * _POOLING)
        for layer in range(self.hops - 1):
            normed = self._normed(x)
            messages = self._messages(layer, normed, edges, exchange)
            heard = self._arrays.concatenate([normed, self._pooled(layer, messages, pooling)], axis=1)
            messages *= 0.5
            edges += messages
            wide = self._relu(heard @ weights[f"{layer}.widen"] + weights[f"{layer}.widen_bias"])
            x += 0.5 * (wide @ weights[f"{layer}.narrow"])

        x = self._normed(x)
        links = self._messages(self.hops - 1, x, edges, exchange) @ weights["link_output"]
        return x @ weights["kind_output"] + weights["kind_bias"], links.reshape(-1, NEIGHBOURS)

    def _messages(self, layer: int, x: Any, edges: Any, exchange: Exchange) -> Any:
        """(rows × NEIGHBOURS, edge_width)"""
        ends = x @ self._weights[f"{layer}.ends"]
        own = ends[:, : self.edge_width] + self._weights[f"{layer}.edge_bias"]
        messages = edges @ self._weights[f"{layer}.edge"]
        messages += own.repeat(NEIGHBOURS, axis=0)
        messages += exchange(layer, ends[:, self.edge_width :]).reshape(edges.shape)
        return self._relu(messages)

    def _pooled(self, layer: int, messages: Any, pooling: Any) -> Any:
        """(rows, 3 × edge_width)"""
        gates = 1 + self._arrays.tanh(0.5 * (messages @ self._weights[f"{layer}.gate_output"]))
        rows = len(pooling)
        shares = pooling * gates.reshape(rows, 1, NEIGHBOURS)
        return (shares @ messages.reshape(rows, NEIGHBOURS, -1)).reshape(rows, -1)

    def _relu(self, x: Any) -> Any:
        return relu(x, self._arrays)

    def _normed(self, x: Any) -> Any:
        return x / self._arrays.sqrt((x * x) @ self._averaging + 1e-6)
