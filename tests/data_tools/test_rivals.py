"""What the proofreader is shown of wrong groupings."""

from random import Random

import numpy as np
import pytest

from inkrec import forward
from inkrec.model import SHIPPED_MODEL, read_model
from inkrec_data.training.buckets import bucketed
from inkrec_data.training.material import Material
from inkrec_data.training.rivals import rivalries_in


@pytest.fixture
def rivalries(labelled):
    model, material = read_model(SHIPPED_MODEL), Material(labelled, seed=0)
    about, random, rng = model.description, Random(0), np.random.default_rng(0)
    formulas = [w for w in (material.formula(random, rng) for _ in range(300)) if len(w.paths) <= 6]
    context, cnn = (
        forward.context_network(about, model.parts["context"]),
        forward.cnn(about, model.parts["cnn-0"]),
    )
    return rivalries_in(formulas, about.labels, context, [cnn])


def test_a_rival_differs_from_the_truth_in_just_the_groups_that_the_cnn_is_shown(rivalries):
    assert len(rivalries) > 5
    for true, spots, shared, disputed, log_shapes in rivalries:
        is_shared = shared >= 0
        np.testing.assert_allclose(spots[is_shared], true.spots[shared[is_shared]], atol=1e-5)
        assert sorted([*shared[is_shared], *disputed]) == list(range(len(true.spots)))
        assert len(log_shapes) == len(disputed) + (~is_shared).sum() > 0


def test_buckets_hold_each_item_that_fits_once_in_a_few_shapes():
    buckets = list(bucketed([1, 9, 2, 3, 8, 5, 1], int, (2, 8), budget=16))
    assert buckets == [([8, 5], 2, 8), ([1, 3], 2, 8), ([1, 2], 8, 2)]
