from pathlib import Path

import pytest

import inkrec
from inkrec.model import SHIPPED_MODEL, read_model


@pytest.fixture(scope="session")
def model():
    return read_model(SHIPPED_MODEL)


@pytest.fixture(scope="session")
def quadratic():
    return inkrec.read_ink(Path(__file__).parents[2] / "examples" / "quadratic.inkml")
