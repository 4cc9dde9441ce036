"""Fits the search's few weights, and the confidence, on validation formulas."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from inkrec.maths.confidence import UNTUNED_CALIBRATION
from inkrec.maths.n_best import finish
from inkrec.maths.search import Search
from inkrec.networks.model_file import Model
from inkrec_data.evaluation.cases import Case
from inkrec_data.evaluation.examples import Example, examples_of, with_weights
from inkrec_data.training.search_fit import search_weights


def tuned(model: Model, cases: Sequence[Case], *, search: dict[str, float] | None = None) -> Model:
    """Given the weights of the `search`, it fits only the confidence. With no cases it fits nothing."""
    if search:
        model = with_weights(model, search=search)
    if not cases:
        return model
    examples = examples_of(model, cases)
    if not search:
        model = with_weights(model, search=search_weights(model, examples))
    return with_weights(model, calibration=_calibration(model, examples))


def _calibration(model: Model, examples: Sequence[Example]) -> dict[str, float]:
    search, rows, outcomes = Search(model), [], []
    for example in examples:
        evidence = example.evidence
        parsed = finish(evidence, search.rank(evidence), model.description.labels, UNTUNED_CALIBRATION)
        rows.append([parsed.cues[name] for name in UNTUNED_CALIBRATION])
        outcomes.append(example.is_read_by(parsed.parses[0]))
    start = np.array(list(UNTUNED_CALIBRATION.values()))
    cues, right = np.array(rows).reshape(-1, len(start)), np.array(outcomes, float)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logits = cues @ weights
        total = (np.logaddexp(0, logits) - right * logits).sum() + ((weights - start) ** 2).sum() / 2
        return total, (expit(logits) - right) @ cues + weights - start

    return dict(zip(UNTUNED_CALIBRATION, minimize(loss, start, jac=True).x.round(4).tolist(), strict=True))
