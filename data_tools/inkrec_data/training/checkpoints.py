"""A network in training, on disk: its weights and the optimiser's moments."""

import json
from pathlib import Path
from typing import Any

import jax
import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save_file

from inkrec.errors import ModelError
from inkrec_data.training.growth import Growth
from inkrec_data.training.trainer import Trainer

CHECKPOINT_VERSION = 1
NEWER_OUTPUT = "joined_output"  # older models and checkpoints lack it, and it starts anew


def checkpoint_of(name: str, run: Path) -> Path:
    return run / f"{name}.safetensors"


def save_checkpoint(path: Path, trainer: Trainer, about: dict[str, Any]) -> None:
    leaves = {jax.tree_util.keystr(k): np.asarray(v) for k, v in jax.tree.leaves_with_path(trainer.state)}
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_suffix(".partial")
    save_file(leaves, partial, {"checkpoint": json.dumps({"version": CHECKPOINT_VERSION, **about})})
    partial.replace(path)  # a run killed while saving keeps its last checkpoint


def load_checkpoint(path: Path, trainer: Trainer, network: str, growth: Growth | None) -> tuple[int, float]:
    """Returns the rounds that are done, and the processor seconds that they took."""

    def stored(key: Any, wanted: Any) -> np.ndarray:
        if NEWER_OUTPUT in (path_name := jax.tree_util.keystr(key)) and path_name not in file.keys():  # noqa: SIM118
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
