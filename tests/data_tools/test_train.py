import json
import os
import subprocess
import sys
from pathlib import Path
from random import Random

import jax
import numpy as np
import pytest
from flax import nnx
from jax.flatten_util import ravel_pytree
from safetensors.numpy import load_file

from inkrec.maths.search import UNTUNED_WEIGHTS
from inkrec.networks.forward import weights_of
from inkrec.networks.model_file import SHIPPED_MODEL, read_model
from inkrec_data.training.loop import fit
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.small_tasks import LanguageTask
from inkrec_data.training.trainer import Trainer
from inkrec_data.training.training_set import TrainingSet

TINY = {
    "bfloat16": False,
    "context": {"width": 32, "layers": 1, "heads": 2, "edge_width": 8},
    "context_rounds": 12,
    "context_learning_rate": 0.01,
    "formulas_per_round": 48,
    "strokes_per_batch": 64,
    "cnns": 2,
    "cnn": {"channels": [4, 8, 8, 8], "width": 32},
    "cnn_rounds": 8,
    "cnn_learning_rate": 0.01,
    "symbols_per_round": 128,
    "symbols_per_batch": 16,
    "pens": 1,
    "pen": {"channels": [8, 8], "width": 16},
    "pen_rounds": 2,
    "proofreader": {"width": 16, "layers": 1, "heads": 2, "edge_width": 8},
    "proofreader_rounds": 10,
    "glimpses": 40,
    "rival_formulas": 60,
    "language_rounds": 2,
    "language_width": 16,
    "lines_rounds": 4,
}


def test_a_model_trained_on_a_few_files_learns_their_symbols_and_can_be_built_on(run, labelled, tmp_path):
    trained = run(
        "train", labelled, "--run", tmp_path, "--validation", labelled, "--recipe", json.dumps(TINY)
    )
    assert trained.status == 0, trained.err
    assert "context round 12/12" in trained.err
    assert "validation: " in trained.err
    figures = json.loads(run("evaluate", labelled, "--model", trained.out.strip(), "--format", "json").out)
    assert figures["symbol recall"]["count"] >= 6

    base, thin = Path(trained.out.strip()), tmp_path / "thin.safetensors"
    recipe = json.dumps(TINY | {"language_rounds": 3, "keep_search": True})
    again = ["train", labelled, "--run", tmp_path / "again", "--base", base, "--recipe", recipe]
    assert run(*again, "--only", "language", "--refine").status == 0
    finished = run(*again, "--thin", "--compact", "--output", thin)
    assert (finished.status, "round" in finished.err) == (0, False)
    assert {name.partition("/")[0] for name in load_file(thin)} == {"language"}
    assert read_model(thin).description.search == read_model(base).description.search != UNTUNED_WEIGHTS
    before, after = (read_model(path).parts for path in (base, thin))
    np.testing.assert_equal(before["context"], after["context"])
    np.testing.assert_allclose(before["language"]["hidden"], after["language"]["hidden"], atol=0.05)


def test_refining_starts_from_the_base_where_training_anew_does_not(labelled, tmp_path):
    recipe = Recipe(language_rounds=1, language_width=16, formulas_per_round=20)
    task = LanguageTask(TrainingSet(labelled, seed=0), [], recipe)
    anew = weights_of(fit("language", task, recipe, tmp_path / "anew", lambda _: None))
    start = {"hidden": np.full_like(anew["hidden"], 3)}
    refined = weights_of(fit("language", task, recipe, tmp_path / "refined", lambda _: None, start=start))
    assert 0 < abs(refined["hidden"] - 3).max() < 0.1 < abs(anew["hidden"] - 3).min()
    assert refined.keys() == anew.keys()


def test_a_refined_network_is_the_mean_of_its_base_and_its_checkpoint(labelled, tmp_path):
    recipe = Recipe(language_rounds=1, language_width=16, formulas_per_round=20)
    task = LanguageTask(TrainingSet(labelled, seed=0), [], recipe)
    start = weights_of(fit("language", task, recipe, tmp_path / "base", lambda _: None))
    refined = weights_of(fit("language", task, recipe, tmp_path / "run", lambda _: None, start=start))
    checkpoint = weights_of(fit("language", task, recipe, tmp_path / "run", lambda _: None))
    assert not np.array_equal(checkpoint["hidden"], start["hidden"])
    np.testing.assert_allclose(refined["hidden"], (start["hidden"] + checkpoint["hidden"]) / 2)


def test_a_stopped_run_resumes_to_the_same_weights(labelled, tmp_path):
    recipe = Recipe(language_rounds=3, language_width=16, formulas_per_round=20)
    task = LanguageTask(TrainingSet(labelled, seed=0), [], recipe)

    def stop(progress):
        raise KeyboardInterrupt

    fit("language", task, recipe, tmp_path / "whole", lambda _: None)
    with pytest.raises(KeyboardInterrupt):
        fit("language", task, recipe, tmp_path / "stopped", stop)
    rounds = []
    fit("language", task, recipe, tmp_path / "stopped", lambda progress: rounds.append(progress.done))
    assert rounds == [2, 3]
    np.testing.assert_equal(
        *(load_file(tmp_path / run / "language.safetensors") for run in ("whole", "stopped"))
    )


def test_a_step_on_batches_side_by_side_follows_their_mean_gradient(labelled):
    recipe = Recipe(bfloat16=False, language_width=16, formulas_per_round=20)
    task = LanguageTask(TrainingSet(labelled, seed=0), [], recipe)
    first, second = (task.round(Random(seed), np.random.default_rng(seed))[0] for seed in (0, 1))

    def stepped(loss, batches):
        trainer = Trainer(task.network(nnx.Rngs(0)), loss, recipe, jax.devices())
        assert len(trainer.step_on(batches, 0.01)) == len(batches)
        return np.array(ravel_pytree(trainer.state[0])[0])

    def mean_loss(network, _):
        return (task.loss(network, first)[0] + task.loss(network, second)[0]) / 2, {}

    together = stepped(task.loss, [first, second])
    differs = abs(together - stepped(mean_loss, [first])).mean()
    assert differs < abs(together - stepped(task.loss, [first])).mean() / 100


def test_a_step_on_two_devices_equals_the_step_on_one(labelled):
    environment = os.environ | {"JAX_NUM_CPU_DEVICES": "2", "JAX_PLATFORMS": "cpu"}
    script = Path(__file__).with_name("two_devices.py")
    done = subprocess.run([sys.executable, script, labelled], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    moved, differs = map(float, done.stdout.split())
    assert differs < moved / 100


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--recipe", '{"sede": 1}'], "sede"),
        (["--recipe", '{"context_batches_per_step": 0}'], "context_batches_per_step"),
        (["--only", "cnn-7"], "cnn-7"),
        ([], "no formula"),
        (["--thin"], "--thin needs --base"),
        (["--refine"], "--refine needs --base"),
        (["--thin", "--base", SHIPPED_MODEL], "same folder"),
        (["--base", "absent.safetensors"], "absent.safetensors"),
    ],
)
def test_bad_training_input_names_the_cause(run, tmp_path, arguments, cause):
    (tmp_path / "ink.json").write_text("[[[1, 2]]]")
    outcome = run("train", tmp_path, "--run", tmp_path / "run", *arguments)
    assert outcome.status == 1
    assert cause in outcome.err


def test_a_base_with_other_symbols_is_refused(run, labelled, tmp_path):
    outcome = run("train", labelled, "--run", tmp_path, "--base", SHIPPED_MODEL)
    assert (outcome.status, "not those of the base" in outcome.err) == (1, True)


def test_files_with_only_a_label_give_symbols_and_text(tmp_path):
    for name, label in enumerate(["x", "2", "x^{2}", "x+y"]):
        (tmp_path / f"{name}.inkml").write_text(
            f'<ink><annotation type="normalizedLabel">{label}</annotation><trace>0 0 0, 5 9 8</trace></ink>'
        )
    material = TrainingSet(tmp_path, seed=0)
    assert material.labels == ["2", "x"]
    assert [tree.labels for tree in material.papers] == [["x", "2"]]
    assert {len(material.line(Random(seed)).paths) for seed in range(20)} == {1, 2}
