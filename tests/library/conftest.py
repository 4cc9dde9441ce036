from pathlib import Path

import pytest

import inkrec


@pytest.fixture(scope="session")
def quadratic():
    return inkrec.read_ink(Path(__file__).parents[2] / "examples" / "quadratic.inkml")
