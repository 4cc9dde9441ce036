"""Gives a trained context network more layers, without changing what it computes."""

import numpy as np

from inkrec.networks.model_file import ContextShape, Weights

_WRITERS = ("mix.kernel", "mlp.second.kernel", "mlp.second.bias")  # all that a layer adds goes through these


def deepened(weights: Weights, shape: ContextShape) -> Weights:
    """New layers are spread evenly. Each is a copy of the one before it, silent until it is trained."""
    biases = weights["attention_bias.kernel"]
    layers = biases.shape[1] // shape.heads
    if layers >= shape.layers:
        return weights
    origins = [(2 * layer + 1) * layers // (2 * shape.layers) for layer in range(shape.layers)]

    deep = {name: array for name, array in weights.items() if not name.startswith("layers.")}
    by_layer = np.split(biases, layers, axis=1)
    deep["attention_bias.kernel"] = np.concatenate([by_layer[origin] for origin in origins], axis=1)
    for layer, origin in enumerate(origins):
        prefix, is_new = f"layers.{origin}.", origin in origins[:layer]
        own = {name.removeprefix(prefix): array for name, array in weights.items() if name.startswith(prefix)}
        for name, array in own.items():
            deep[f"layers.{layer}.{name}"] = np.zeros_like(array) if is_new and name in _WRITERS else array
    return deep
