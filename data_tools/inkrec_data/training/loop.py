"""The training loop that every network shares: data-parallel, seeded, resumable after each round."""

import time
from collections.abc import Callable, Iterator, Mapping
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

from inkrec.networks.forward import filled, weights_of
from inkrec.networks.model_file import Weights
from inkrec_data.training.checkpoints import NEWER_OUTPUT, checkpoint_of, load_checkpoint, save_checkpoint
from inkrec_data.training.growth import Growth
from inkrec_data.training.optimiser import rate_at
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Batch, Figures, Trainer

_VALIDATE_EVERY = 10


class Task(Protocol):
    """It may also have `batches_per_step`, which is otherwise 1."""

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
    done, seconds = load_checkpoint(checkpoint, trainer, name, resume) if checkpoint.exists() else (0, 0.0)
    batches_per_step = getattr(task, "batches_per_step", 1)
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
        save_checkpoint(
            checkpoint,
            trainer,
            {"rounds": number + 1, "seconds": seconds, "recipe": msgspec.to_builtins(recipe)},
        )
        report(Progress(name, number + 1, task.rounds, seconds, training, validation))
    network = task.network(nnx.Rngs(seed))
    nnx.update(network, jax.device_get(trainer.state[0]))
    trained = weights_of(network)
    if start and all(key in start or key.startswith(NEWER_OUTPUT) for key in trained):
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
