"""The training loop that every network shares: data-parallel, seeded, resumable after each round."""

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, Protocol
from zlib import crc32

import jax
import msgspec
import numpy as np
from flax import nnx
from jax.sharding import Mesh, NamedSharding, PartitionSpec
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save_file

from inkrec.errors import ModelError
from inkrec.networks.forward import filled, weights_of
from inkrec.networks.model_file import Weights
from inkrec.networks.processes import usable_cores
from inkrec_data.training.growth import Growth
from inkrec_data.training.mixed_precision import use_bfloat16
from inkrec_data.training.optimiser import make_optimiser, rate_at
from inkrec_data.training.recipe import Recipe

CHECKPOINT_VERSION = 1
_VALIDATE_EVERY = 10
_NEWER_OUTPUT = "joined_output"  # older models and checkpoints lack it, and it starts anew

Batch = dict[str, np.ndarray]
"""Arrays whose first axis runs over examples."""
Figures = dict[str, Any]
"""Sums over a batch. Each is reported divided by "count"."""
Loss = Callable[[Any, Batch], tuple[jax.Array, Figures]]


class Task(Protocol):
    rounds: int
    learning_rate: float

    def network(self, rngs: nnx.Rngs) -> nnx.Module: ...
    def loss(self, network: Any, batch: Batch) -> tuple[jax.Array, Figures]: ...
    def round(self, random: Random, rng: np.random.Generator) -> list[Batch]: ...
    def validation(self) -> list[Batch]: ...


@dataclass(frozen=True)
class Progress:
    name: str
    done: int
    rounds: int
    seconds: float
    training: dict[str, float]
    validation: dict[str, float]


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


def checkpoint_of(name: str, run: Path) -> Path:
    return run / f"{name}.safetensors"


def fit(
    name: str,
    task: Task,
    recipe: Recipe,
    run: Path,
    report: Callable[[Progress], None],
    *,
    start: Weights | None = None,
    new_entries: Mapping[str, np.ndarray] | None = None,
    resume: Growth | None = None,
    batches_per_step: int = 1,
) -> nnx.Module:
    """Trains the task's network, or goes on from the checkpoint of that name in `run`.

    It begins with the arrays in `start`, and random ones for any others. If there are no others, it returns
    a weighted mean of `start` and the trained arrays, which reads new writers better than either.
    `new_entries` masks those of symbols that `start` was never trained on, which stay as trained.
    `resume` makes room in a checkpoint that has fewer symbols than the task.
    """
    seed = crc32(f"{recipe.seed} {name}".encode())
    # Or a second refinement would see the first one's formulas.
    for _, array in sorted((start or {}).items()):
        seed = crc32(array.tobytes(), seed)
    network = task.network(nnx.Rngs(seed))
    if start:
        own = weights_of(network)
        network = filled(task.network, own | {key: start[key] for key in own.keys() & start.keys()})
    peak = task.learning_rate * (recipe.refining_rate if start else 1)
    trainer = Trainer(network, task.loss, recipe, jax.devices())
    checkpoint = checkpoint_of(name, run)
    done, seconds = _load(checkpoint, trainer, name, resume) if checkpoint.exists() else (0, 0.0)
    started = time.process_time() - seconds
    for number, batches in enumerate(_rounds(task, seed, done), done):
        figures = []
        for first in range(0, len(batches), batches_per_step):
            rate = rate_at((number + first / len(batches)) / task.rounds)
            figures += trainer.step_on(batches[first : first + batches_per_step], peak * rate)
        validates = (number + 1) % _VALIDATE_EVERY == 0 or number + 1 == task.rounds
        validation = _means([trainer.measure(batch) for batch in task.validation()] if validates else [])
        training = _means(figures)
        seconds = time.process_time() - started
        _save(
            checkpoint,
            trainer,
            {"rounds": number + 1, "seconds": seconds, "recipe": msgspec.to_builtins(recipe)},
        )
        report(Progress(name, number + 1, task.rounds, seconds, training, validation))
    network = task.network(nnx.Rngs(seed))
    nnx.update(network, jax.device_get(trainer.state[0]))
    trained = weights_of(network)
    if start and all(key in start or key.startswith(_NEWER_OUTPUT) for key in trained):
        start = trained | start
        shares = {key: np.where((new_entries or {}).get(key, False), 0, recipe.base_share) for key in trained}
        means = {key: array + shares[key] * (start[key] - array) for key, array in trained.items()}
        return filled(task.network, {key: mean.astype(np.float32) for key, mean in means.items()})
    return network


def _rounds(task: Task, seed: int, done: int) -> Iterator[list[Batch]]:
    """The batches of each round that is left. The next round's are made while the last one's are learnt."""

    def made(number: int) -> list[Batch]:
        return task.round(Random(f"{seed} {number}"), np.random.default_rng([seed, number]))

    if done >= task.rounds:
        return
    batches = made(done)  # in this thread, where Ctrl-C can stop a task's slow preparations
    with ThreadPoolExecutor(1) as pool:
        for number in range(done + 1, task.rounds):
            upcoming = pool.submit(made, number)
            yield batches
            batches = upcoming.result()
    yield batches


def _means(figures: list[Figures]) -> dict[str, float]:
    totals = {key: sum(float(batch[key]) for batch in figures) for key in (figures[0] if figures else ())}
    return {key: total / totals["count"] for key, total in totals.items() if key != "count"}


def _save(path: Path, trainer: Trainer, about: dict[str, Any]) -> None:
    leaves = {jax.tree_util.keystr(k): np.asarray(v) for k, v in jax.tree.leaves_with_path(trainer.state)}
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    save_file(leaves, partial, {"checkpoint": json.dumps({"version": CHECKPOINT_VERSION, **about})})
    partial.replace(path)  # a run killed while saving keeps its last checkpoint


def _load(path: Path, trainer: Trainer, network: str, growth: Growth | None) -> tuple[int, float]:
    def stored(key: Any, wanted: Any) -> np.ndarray:
        if _NEWER_OUTPUT in (path_name := jax.tree_util.keystr(key)) and path_name not in file.keys():  # noqa: SIM118
            return np.asarray(wanted)
        array = file.get_tensor(path_name)
        if growth is None or array.shape == wanted.shape:
            return array
        name = ".".join(str(step.key) for step in key if hasattr(step, "key"))
        if key[0].idx == 0:
            return growth.grown(network, {name: array})[name]
        return growth.widened(network, name.partition(".")[2], array)  # one of the optimiser's moments

    try:
        with safe_open(path, "numpy") as file:
            about = json.loads(file.metadata()["checkpoint"])
            if about["version"] != CHECKPOINT_VERSION:
                raise ValueError(f"its version is {about['version']}")
            state = jax.tree.map_with_path(stored, trainer.state)
        if jax.tree.map(np.shape, state) != jax.tree.map(np.shape, trainer.state):
            raise ValueError("it was made with other symbols or another size of network")
    except (SafetensorError, LookupError, TypeError, ValueError) as error:
        raise ModelError(f"{path}: cannot resume from this checkpoint: {error}") from None
    trainer.restore(state)
    return about["rounds"], about["seconds"]
