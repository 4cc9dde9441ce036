"""Prints how far one training step moves the weights, and how far apart one device and two leave them.

A process of its own, since JAX fixes its number of devices when it starts.
"""

import sys
from pathlib import Path

import jax
import numpy as np
from flax import nnx
from jax.flatten_util import ravel_pytree

from inkrec.networks.model_file import ContextShape
from inkrec_data.training.context_task import ContextTask
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.trainer import Trainer
from inkrec_data.training.training_set import TrainingSet

recipe = Recipe(
    bfloat16=False, strokes_per_batch=18, context=ContextShape(width=16, layers=1, heads=2, edge_width=8)
)
material = TrainingSet(Path(sys.argv[1]), seed=0)
task = ContextTask(material, [], recipe)
(batch,) = task.batches(material.real)
assert len(batch["paths"]) % 2, "one device should get padding"
weights = []
for count in (1, 2):
    trainer = Trainer(task.network(nnx.Rngs(0)), task.loss, recipe, jax.devices()[:count])
    start = np.array(ravel_pytree(trainer.state[0])[0])
    trainer.step(batch, 0.01)
    assert len(jax.tree.leaves(trainer.state)[0].devices()) == count
    weights.append(np.array(ravel_pytree(trainer.state[0])[0]))
print(np.abs(weights[0] - start).mean(), np.abs(weights[0] - weights[1]).mean())
