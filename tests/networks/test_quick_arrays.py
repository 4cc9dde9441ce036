"""The quick forms give what NumPy's own do."""

import jax.numpy as jnp
import numpy as np
import pytest

from inkrec.networks.quick_arrays import arcsinh, relu, top_of_each_row


@pytest.mark.parametrize("arrays", [np, jnp])
def test_relu_and_arcsinh_hold_from_tiny_to_huge(arrays):
    sizes = np.logspace(-8, 15, 60, dtype=np.float32)
    x = np.concatenate([-sizes, [0], sizes], dtype=np.float32)
    np.testing.assert_allclose(arcsinh(arrays.array(x), arrays), np.arcsinh(x), atol=1e-5)
    np.testing.assert_array_equal(relu(arrays.array(x), arrays), np.maximum(x, 0))


@pytest.mark.parametrize("width", [1, 3, 40])
def test_the_top_of_each_row_is_that_of_a_stable_sort(width):
    table = np.random.default_rng(0).integers(0, 9, (7, width)).astype(float)
    columns, values = top_of_each_row(table, 5)
    np.testing.assert_array_equal(columns, (-table).argsort(axis=1, kind="stable")[:, :5])
    np.testing.assert_array_equal(values, -np.sort(-table)[:, :5])
