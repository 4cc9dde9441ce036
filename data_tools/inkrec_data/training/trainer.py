"""Batches, and the steps that a network takes on them, on one device or several."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import numpy as np
from flax import nnx
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from inkrec.networks.processes import usable_cores
from inkrec_data.training.mixed_precision import use_bfloat16
from inkrec_data.training.optimiser import make_optimiser
from inkrec_data.training.recipe import Recipe

Batch = dict[str, np.ndarray]
"""Arrays whose first axis runs over examples."""
Figures = dict[str, Any]
"""Sums over a batch. Each is reported divided by "count"."""
Loss = Callable[[Any, Batch], tuple[jax.Array, Figures]]


def batches_of(columns: Batch, size: int) -> list[Batch]:
    """Equal batches of the examples in `columns`, with a column "present" that is False on padding."""
    count = len(next(iter(columns.values())))
    padded = _padded({**columns, "present": np.ones(count, bool)}, size)
    return [
        {name: column[start : start + size] for name, column in padded.items()}
        for start in range(0, count, size)
    ]


def _padded(batch: Batch, multiple: int) -> Batch:
    """With examples of zeros added, which every loss masks out."""
    if missing := -len(next(iter(batch.values()))) % multiple:
        return {k: np.concatenate([v, np.zeros((missing, *v.shape[1:]), v.dtype)]) for k, v in batch.items()}
    return batch


class Trainer:
    """Holds the weights on every device, and splits each batch among them."""

    def __init__(self, network: nnx.Module, loss: Loss, recipe: Recipe, devices: Sequence[Any]) -> None:
        if recipe.bfloat16:
            use_bfloat16(network)
        graph, params = nnx.split(network)
        optimiser = make_optimiser(weight_decay=recipe.weight_decay, bfloat16=recipe.bfloat16)
        mesh = Mesh(np.array(devices), ("examples",))
        self._whole, self._split = (
            NamedSharding(mesh, PartitionSpec()),
            NamedSharding(mesh, PartitionSpec("examples")),
        )
        self._devices = len(devices)
        self.restore((params, optimiser.init(params)))

        def update(state: Any, gradients: Sequence[Any], rate: float) -> Any:
            mean = jax.tree.map(lambda *each: sum(each) / len(each), *gradients)
            steps, moments = optimiser.update(mean, state[1], state[0])
            return jax.tree.map(lambda param, step: param - rate * step, state[0], steps), moments

        # Compiled apart, since only the gradient depends on the batch's shape.
        self._gradient = jax.jit(jax.grad(lambda p, batch: loss(nnx.merge(graph, p), batch), has_aux=True))
        self._update = jax.jit(update, donate_argnums=0)

    def restore(self, state: Any) -> None:
        self.state = jax.device_put(state, self._whole)

    def step(self, batch: Batch, rate: float) -> Figures:
        return self.step_on([batch], rate)[0]

    def step_on(self, batches: Sequence[Batch], rate: float) -> list[Figures]:
        """One step along the batches' mean gradient. A batch is too small to keep two cores busy."""
        # Several devices must all take the batches in one order.
        threads = min(len(batches), usable_cores()) if self._devices == 1 else 1
        with ThreadPoolExecutor(threads) as pool:
            gradients, figures = zip(*(pool.map if threads > 1 else map)(self._run, batches), strict=True)
        self.state = self._update(self.state, gradients, rate)
        return list(figures)

    def measure(self, batch: Batch) -> Figures:
        return self._run(batch)[1]

    def _run(self, batch: Batch) -> tuple[Any, Figures]:
        return self._gradient(self.state[0], self._sharded(batch))

    def _sharded(self, batch: Batch) -> Batch:
        return jax.device_put(_padded(batch, self._devices), self._split)
