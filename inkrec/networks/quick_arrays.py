"""What NumPy does an element at a time, in forms that it does several times faster."""

from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray


def relu(x: Any, arrays: ModuleType = np) -> Any:
    """`arrays` is NumPy, which writes over `x`, or `jax.numpy`."""
    return np.maximum(x, np.zeros(x.shape, x.dtype), out=x) if arrays is np else arrays.maximum(x, 0)


def arcsinh(x: Any, arrays: ModuleType = np) -> Any:
    size = abs(x)
    return arrays.log(size + arrays.sqrt(size * size + 1)) * arrays.sign(x)


def top_of_each_row(table: NDArray[Any], count: int) -> tuple[NDArray[np.intp], NDArray[Any]]:
    """The columns of a few highest finite values, highest first, and those values."""
    left, rows = table.copy(), np.arange(len(table))
    columns = np.empty((len(table), min(count, table.shape[1])), np.intp)
    for found in columns.T:
        found[:] = left.argmax(axis=1)
        left[rows, found] = -np.inf
    return columns, table[rows[:, None], columns]
