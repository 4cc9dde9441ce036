"""Measured figures, and how they are printed."""

import json
import os
import platform
from collections.abc import Iterable, Iterator, Sequence
from importlib.metadata import version
from typing import NamedTuple

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Column, Table

from inkrec_data.bench.harness import Harness


class Figure(NamedTuple):
    name: str
    value: float | str | None
    """None where this system cannot measure it."""
    unit: str = ""


def spread(name: str, seconds: Sequence[float]) -> Iterator[Figure]:
    for statistic, percent in (("median", 50), ("p95", 95), ("worst", 100)):
        yield Figure(f"{name}: {statistic}", 1000 * float(np.percentile(seconds, percent)), "ms")


def machine(harness: Harness) -> Iterator[Figure]:
    yield Figure("system", f"{platform.system()} {platform.machine()}")
    yield Figure(
        "cores", len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    )
    yield Figure("Python", platform.python_version())
    yield Figure("JAX", version("jax"))
    yield Figure("formulas", len(harness.formulas))
    yield Figure("strokes", sum(map(len, harness.formulas)))


def show(section: str, figures: Iterable[Figure], *, as_json: bool) -> None:
    if as_json:
        for figure in figures:
            print(json.dumps({"section": section, **figure._asdict()}), flush=True)
        return
    table = Table(section, Column(justify="right"), "", box=box.SIMPLE_HEAD)
    for name, value, unit in figures:
        text = (
            f"{value:,.2f}" if isinstance(value, float) else "not measured" if value is None else str(value)
        )
        table.add_row(name, text, unit)
    Console(markup=False).print(table)
