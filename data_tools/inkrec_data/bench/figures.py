"""Measured figures, and how they are printed."""

import json
import os
import platform
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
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


@contextmanager
def noting_stolen_time(figures: list[Figure]) -> Iterator[None]:
    """Adds how much of the processor a virtual machine's host kept for others meanwhile. Linux only."""
    before = _processor_ticks()
    yield
    ticks = [now - then for now, then in zip(_processor_ticks(), before, strict=True)]
    if sum(ticks):
        figures.append(Figure("processor time taken by the host", 100 * ticks[-1] / sum(ticks), "%"))


def _processor_ticks() -> list[int]:
    """Of each kind, stolen time last."""
    try:
        return [int(ticks) for ticks in Path("/proc/stat").read_text().split(maxsplit=9)[1:9]]
    except OSError:
        return []
