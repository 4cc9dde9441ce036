"""Ways to measure a running server: timing strokes at the client, and reading its metrics."""

import time
from collections.abc import Iterable
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path

from msgspec import Raw
from prometheus_client.parser import text_string_to_metric_families
from prometheus_client.samples import Sample

from inkrec_data.bench.harness import Formula
from inkrec_server.client import Client
from inkrec_server.messages import NamedStroke, encode
from inkrec_server.process import ServerProcess


async def write(client: Client, strokes: Formula, *, first_id: int = 0) -> list[float]:
    """Seconds from pen-up to result for each stroke, with the client's own JSON work."""
    seconds = []
    for stroke_id, stroke in enumerate(strokes, first_id):
        started = time.perf_counter()
        await client.add([stroke], first_id=stroke_id)
        seconds.append(time.perf_counter() - started)
    return seconds


async def write_each(client: Client, formulas: Iterable[Formula]) -> list[float]:
    seconds = []
    for formula in formulas:
        seconds += await write(client, formula)
        await client.ask("clear")
    return seconds


def pack(strokes: Formula) -> list[Raw]:
    """A sheet as JSON, in parts that fit a message. Made ahead, to keep the client's work out of timings."""
    parts: list[list[NamedStroke]] = [[]]
    points = 0
    for stroke_id, stroke in enumerate(strokes):
        if points > 40_000:
            parts.append([])
            points = 0
        parts[-1].append(NamedStroke.from_array(str(stroke_id), stroke))
        points += len(stroke)
    return [Raw(encode(part)) for part in parts]


async def upload(client: Client, parts: list[Raw]) -> int:
    """Returns the number of lines read."""
    results = [await client.ask("add", strokes=part) for part in parts]
    return len(results[-1]["lines"])


def samples(server: ServerProcess, name: str) -> list[Sample]:
    with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", "/metrics")
        families = text_string_to_metric_families(connection.getresponse().read().decode())
    return [sample for family in families for sample in family.samples if sample.name == name]


def stage_seconds(server: ServerProcess) -> dict[str, float]:
    return {sample.labels["stage"]: sample.value for sample in samples(server, "inkrec_stage_seconds_total")}


def megabytes(server: ServerProcess) -> float | None:
    """Resident memory now."""
    return _summed_status(server, "VmRSS")


def peak_megabytes(server: ServerProcess) -> float | None:
    """The most resident memory that each process has had."""
    return _summed_status(server, "VmHWM")


def _summed_status(server: ServerProcess, field: str) -> float | None:
    """Over the server and its workers, so what they share counts for each. Linux only."""
    lines = [
        line
        for pid in (server.process.pid, *server.children())
        if (status := Path(f"/proc/{pid}/status")).exists()
        for line in status.read_text().splitlines()
    ]
    return sum(int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith(field)) or None
