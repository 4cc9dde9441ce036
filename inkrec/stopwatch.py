"""Adds up the time spent in each stage of recognition."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast


class Stopwatch:
    def __init__(self) -> None:
        self.seconds = cast("dict[str, float]", Counter())

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds[stage] += time.perf_counter() - started
