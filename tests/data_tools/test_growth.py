from functools import partial

import jax
import numpy as np
import pytest
from msgspec.structs import replace

from inkrec.networks import forward
from inkrec.networks.forward import weights_of
from inkrec.networks.language_model import History, Vocabulary, language_logits, places_of, weight_shapes
from inkrec.notation.latex_parser import parse_latex
from inkrec.symbols import NOT_A_SYMBOL
from inkrec_data.training.deepening import deepened
from inkrec_data.training.growth import Growth
from inkrec_data.training.loop import fit
from inkrec_data.training.recipe import Recipe
from inkrec_data.training.small_tasks import LanguageTask
from inkrec_data.training.training_set import TrainingSet

RECIPE = Recipe(language_rounds=1, language_width=16, formulas_per_round=20, bfloat16=False)


def growth_of(old, new):
    return Growth(old, [*old, NOT_A_SYMBOL], new, [*new, NOT_A_SYMBOL])


def test_a_new_shape_copies_its_plain_letter_and_starts_behind_it():
    growth = growth_of(["x", "L", "+"], ["x", r"\mathcal{L}", "L", "+"])
    old = {
        "output.kernel": np.arange(8.0).reshape(2, 4),
        "output.bias": np.arange(4.0),
        "dense.bias": np.ones(4),
    }
    new = growth.grown("cnn-0", old)
    assert new["output.kernel"].tolist() == [[0, 1, 1, 2, 3], [4, 5, 5, 6, 7]]
    assert new["output.bias"][1] < new["output.bias"][2] == 1
    assert new["dense.bias"].shape == (4,)


def test_a_grown_language_model_scores_the_old_symbols_as_before():
    old, new = ["2", "x", "+"], ["2", "y", "x", r"\pm", "+"]
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(size=shape) for name, shape in weight_shapes(Vocabulary(old), 8).items()}

    def logits(labels, arrays):
        vocabulary, one_hot = Vocabulary(labels), np.eye(len(labels) + 1)
        history = History((labels.index("x"), labels.index("+")))
        *cues, echo = vocabulary.describe(history, places_of(parse_latex("x+2")))
        seen = one_hot[list(history.labels)].sum(axis=0, keepdims=True)
        scores = language_logits(arrays, np.array([cues]), seen, one_hot[[echo]], np.array([0]))[1][0]
        return [scores[labels.index(label)] for label in old]

    assert logits(new, growth_of(old, new).grown("language", weights)) == pytest.approx(logits(old, weights))


@pytest.fixture
def tasks(labelled):
    """One that lacks the first symbol, one that has them all, and the growth between them."""
    whole, fewer = TrainingSet(labelled, seed=0), TrainingSet(labelled, seed=0)
    fewer.labels = whole.labels[1:]
    return (
        LanguageTask(fewer, [], RECIPE),
        LanguageTask(whole, [], RECIPE),
        growth_of(fewer.labels, whole.labels),
    )


def test_refining_keeps_what_new_symbols_learnt_and_averages_the_rest(tasks, tmp_path):
    before, after, growth = tasks
    start = growth.grown("language", weights_of(fit("language", before, RECIPE, tmp_path / "base", print)))
    new = growth.new_entries("language")
    refined = weights_of(fit("language", after, RECIPE, tmp_path, print, start=start, new_entries=new))
    trained = weights_of(fit("language", after, RECIPE, tmp_path, print))
    mean = (start["label_output"] + trained["label_output"]) / 2
    np.testing.assert_allclose(refined["label_output"][:, 1:], mean[:, 1:], atol=1e-7)
    np.testing.assert_equal(refined["label_output"][:, 0], trained["label_output"][:, 0])
    assert not np.allclose(mean[:, 0], trained["label_output"][:, 0], atol=1e-7)


def test_a_checkpoint_with_fewer_symbols_resumes(tasks, tmp_path):
    before, after, growth = tasks
    stopped = weights_of(fit("language", before, RECIPE, tmp_path, print))
    resumed = weights_of(fit("language", after, RECIPE, tmp_path, print, resume=growth))
    np.testing.assert_equal(resumed["label_output"][:, 1:], stopped["label_output"])


def test_a_deepened_context_network_computes_what_it_did(model):
    about, weights = model.description, model.parts["context"]
    deep = replace(about, context=replace(about.context, layers=about.context.layers + 2))
    inputs = np.random.default_rng(0).random((4, 32, 2), np.float32), np.ones(4, np.int32)
    before = jax.jit(partial(forward.context, about))(weights, *inputs)
    after = jax.jit(partial(forward.context, deep))(deepened(weights, deep.context), *inputs)
    for one, other in zip(before, after, strict=True):
        np.testing.assert_allclose(one, other, atol=1e-4)
