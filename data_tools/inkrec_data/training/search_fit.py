"""Fits the search's few weights on validation formulas, and drops the terms that earn no place."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import logsumexp, softmax

from inkrec.maths.n_best import parse_of
from inkrec.maths.search import UNTUNED_WEIGHTS, Search
from inkrec.networks.model_file import Model
from inkrec_data.evaluation.examples import Example, token_errors, with_weights

Terms = dict[str, float]

_PULL = 2.0  # toward the untuned values, so that a small validation set cannot run away with them
# The fit sees each formula once, finished. With these factors fewer strokes of CROHME 2013 spoil an earlier
# symbol, at the price of about one finished formula in 200.
_STEADYING = {"context": 1.25, "language_labels": 0.65, "language_layout": 0.6}
# The ink must always count. The fit sees only close rivals, but the decoder weighs every tree with the
# weights of the layout, and those of the parents carry what the labels allow.
_LEAST = {
    "context": 0.05,
    "cnn": 0.05,
    "parent": 0.2,
    "child": 0.05,
    "proof_parent": 0.15,
    "proof_child": 0.05,
}
# The parents place every symbol. The last two are for ink that a validation set seldom has.
_ALWAYS_KEPT = ("context", "cnn", "parent", "proof_parent", "strays", "ragged_matrices")
_WORTH_A_TERM = 1.0  # in log-likelihood, as Akaike's criterion has it
_FEWEST_TO_JUDGE = 300  # on fewer contests, any term looks idle


class Contest(NamedTuple):
    """The readings that the search found of one formula, some right and some wrong."""

    features: NDArray[np.floating]
    """(readings, UNTUNED_WEIGHTS)"""
    is_right: NDArray[np.bool_]


def search_weights(model: Model, examples: Sequence[Example]) -> Terms:
    def errors_with(weights: Terms) -> int:
        return sum(token_errors(with_weights(model, search=_steadied(weights)), examples))

    # Twice, since the weights also steer which readings the search finds.
    rough = _fitted(_contests(model, examples), UNTUNED_WEIGHTS)[0]
    contests = _contests(with_weights(model, search=rough), examples)
    return _steadied(without_idle_terms(contests, errors_with))


def without_idle_terms(contests: Sequence[Contest], errors_with: Callable[[Terms], int]) -> Terms:
    """Fitted weights. A term goes if the others can make up for it, and the search then errs no more."""
    weights, loss = _fitted(contests, UNTUNED_WEIGHTS)
    if len(contests) < _FEWEST_TO_JUDGE:
        return weights
    errors = errors_with(weights)
    alone = {
        name: _fitted(contests, weights.keys() - {name})[1] for name in weights if name not in _ALWAYS_KEPT
    }
    for name in sorted(alone, key=alone.__getitem__):
        fewer, new_loss = _fitted(contests, weights.keys() - {name})
        if new_loss < loss + _WORTH_A_TERM and errors_with(fewer) <= errors:
            weights, loss = fewer, new_loss
    return weights


def _steadied(weights: Terms) -> Terms:
    return {name: weight * _STEADYING.get(name, 1) for name, weight in weights.items()}


def _contests(model: Model, examples: Sequence[Example]) -> list[Contest]:
    search, labels, contests = Search(model), model.description.labels, []
    for example in examples:
        hypotheses = search.rank(example.evidence).hypotheses
        right = np.array([example.is_read_by(parse_of(h, example.evidence, labels)) for h in hypotheses])
        if right.any() and not right.all():
            contests.append(Contest(np.array([hypothesis.features for hypothesis in hypotheses]), right))
    return contests


def _fitted(contests: Sequence[Contest], terms: Collection[str]) -> tuple[Terms, float]:
    """The weights of `terms` under which the right readings are likeliest, and the loss that is left."""
    names = [name for name in UNTUNED_WEIGHTS if name in terms]
    start = np.array([UNTUNED_WEIGHTS[name] for name in names])
    longest = max((len(contest.is_right) for contest in contests), default=1)
    features = np.zeros((len(contests), longest, len(names)))
    found, right = np.full((2, len(contests), longest), -np.inf)
    for row, contest in enumerate(contests):
        own = row, slice(len(contest.is_right))
        features[own] = contest.features[:, [name in terms for name in UNTUNED_WEIGHTS]]
        found[own], right[own] = 0, np.where(contest.is_right, 0, -np.inf)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        scores = features @ weights
        total = (logsumexp(scores + found, axis=1) - logsumexp(scores + right, axis=1)).sum()
        surplus = softmax(scores + found, axis=1) - softmax(scores + right, axis=1)
        offsets = weights - start
        return total + _PULL / 2 * offsets @ offsets, np.tensordot(surplus, features) + _PULL * offsets

    best = minimize(loss, start, jac=True, bounds=[(_LEAST.get(name), None) for name in names])
    return dict(zip(names, best.x.round(4).tolist(), strict=True)), best.fun
