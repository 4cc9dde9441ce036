import numpy as np

from inkrec.maths.search import UNTUNED_WEIGHTS
from inkrec_data.training.search_fit import Contest, without_idle_terms


def contests(count, *, silent):
    """The right reading is drawn by the untuned weights, but the `silent` terms never tell readings apart."""
    rng, made = np.random.default_rng(0), []
    for _ in range(count):
        features = rng.normal(0, 2, (rng.integers(2, 6), len(UNTUNED_WEIGHTS)))
        features[:, [name in silent for name in UNTUNED_WEIGHTS]] = 0
        scores = features @ list(UNTUNED_WEIGHTS.values()) + rng.gumbel(size=len(features))
        made.append(Contest(features, scores == scores.max()))
    return made


def test_the_fit_finds_the_weights_that_chose_the_right_readings_and_drops_an_idle_term():
    weights = without_idle_terms(contests(1_000, silent={"symbols"}), lambda _: 0)
    assert "symbols" not in weights
    for name in ("context", "language_layout", "alike_same_label", "alike_other_label"):
        np.testing.assert_allclose(weights[name], UNTUNED_WEIGHTS[name], rtol=0.3)


def test_a_term_stays_if_the_search_errs_more_without_it():
    weights = without_idle_terms(contests(400, silent={"symbols", "grouping"}), lambda w: "symbols" not in w)
    assert ("symbols" in weights, "grouping" in weights) == (True, False)


def test_a_term_for_ink_that_validation_sets_lack_stays():
    assert "ragged_matrices" in without_idle_terms(contests(400, silent={"ragged_matrices"}), lambda _: 0)


def test_few_formulas_drop_no_term_and_none_leave_the_untuned_weights():
    assert without_idle_terms(contests(20, silent={"symbols"}), lambda _: 0).keys() == UNTUNED_WEIGHTS.keys()
    assert without_idle_terms([], lambda _: 0) == UNTUNED_WEIGHTS
