"""Many files: formulas a second, for the whole command and for the library alone."""

import json
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from inkrec.errors import InkrecError
from inkrec.recognizer import load_model
from inkrec.sheet import Snapshot
from inkrec_data.bench import layouts
from inkrec_data.bench.figures import Figure
from inkrec_data.bench.harness import Harness
from inkrec_server.process import INKREC

BATCH = 64


def measure(harness: Harness) -> Iterator[Figure]:
    recognizer = load_model(harness.model)
    recognizer.warm()
    for name, size in (("library, in batches", BATCH), ("library, baseline (one at a time)", 1)):
        snapshots = [Snapshot(dict(enumerate(formula))) for formula in harness.formulas]
        started = time.perf_counter()
        for first in harness.track(range(0, len(snapshots), size), name):
            recognizer.read_many(snapshots[first : first + size])
        yield Figure(name, len(snapshots) / (time.perf_counter() - started), "formulas/s")
    with TemporaryDirectory(prefix="inkrec-") as folder:
        source = harness.source
        if harness.sizes.formulas is not None:
            source = Path(folder)
            for number, formula in enumerate(harness.formulas):
                layouts.save(formula, source / f"{number}.json")
        yield Figure(
            "inkrec recognize, with start-up and parsing", _command_rate(harness, source), "formulas/s"
        )


def _command_rate(harness: Harness, source: Path) -> float:
    command = [*INKREC, "recognize", "--format", "json", *harness.model_options, str(source)]
    started = time.perf_counter()
    done = subprocess.run(command, capture_output=True)
    seconds = time.perf_counter() - started
    read = sum("latex" in json.loads(line) for line in done.stdout.splitlines())
    if not read:
        raise InkrecError(f"inkrec recognize failed: {done.stderr.decode(errors='replace').strip()}")
    return read / seconds
