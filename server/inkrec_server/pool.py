"""Worker processes as the server sees them. Reading is mostly Python, so only processes can use more cores.

The server keeps the ink. A worker has a copy for the sake of its caches, so losing one loses nothing.
"""

import multiprocessing
import os
import weakref
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from threading import Lock
from typing import Any, Self, cast

import msgspec

from inkrec.errors import InkrecError
from inkrec.ink import Stroke, StrokeId
from inkrec.reading import Candidate, Reading
from inkrec.sheet import Snapshot
from inkrec_server.log import logger
from inkrec_server.messages import Error
from inkrec_server.worker import Change, PausingReader, work

_USUAL_WORKERS = 2
# The products are too small to share among threads, and several workers may share a GPU.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PJRT_NPROC": "1", "XLA_PYTHON_CLIENT_PREALLOCATE": "false"}

_readings = msgspec.msgpack.Decoder(list[Reading])
_sheet_numbers = count()
_counting = Lock()


class WorkerError(InkrecError):
    def __init__(self, message: str, code: str = "internal_error") -> None:
        super().__init__(message)
        self.code = code


def usual_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _USUAL_WORKERS)


class _Copy:
    """What a process has been sent of one sheet. It lives in the sheet's cache, and ends with it."""

    def __init__(self) -> None:
        self.number = next(_sheet_numbers)
        self.strokes: dict[StrokeId, Stroke] = {}


class _Process:
    def __init__(self, load: Callable[[], PausingReader]) -> None:
        context = multiprocessing.get_context("spawn")  # JAX does not survive a fork
        (light, light_end), (heavy, heavy_end) = context.Pipe(), context.Pipe()
        closed_end, self._closed_sheets = context.Pipe(duplex=False)
        self.pipes = {"light": light, "heavy": heavy}
        self.process = context.Process(
            target=work, args=(load, light_end, heavy_end, closed_end), daemon=True
        )
        self.process.start()
        for end in (light_end, heavy_end, closed_end):
            end.close()
        self.stage_seconds: dict[str, float] = {}

    def wait_until_ready(self) -> str:
        """Returns the model's name."""
        try:
            return str(_unless_error(self.pipes["light"].recv()))
        except (EOFError, OSError):
            raise WorkerError("a worker process ended as it started, perhaps for want of memory") from None

    def change(self, snapshot: Snapshot) -> Change:
        if (copy := snapshot.cache.get(self)) is None:
            copy = snapshot.cache[self] = _Copy()
            weakref.finalize(copy, self._forget, copy.number)
        new = {name: s for name, s in snapshot.strokes.items() if copy.strokes.get(name) is not s}
        copy.strokes = snapshot.strokes
        return Change(copy.number, list(snapshot.strokes), new, snapshot.pins, snapshot.symbols)

    def end(self) -> None:
        self.process.kill()
        self.process.join()

    def _forget(self, sheet: int) -> None:
        with suppress(OSError):
            self._closed_sheets.send(sheet)


class Worker:
    """One process, replaced if it dies. Each of its lanes takes one call at a time."""

    def __init__(self, load: Callable[[], PausingReader], stage_seconds: dict[str, float]) -> None:
        self._load, self._stage_seconds = load, stage_seconds
        self._lock = Lock()
        self._is_closed = False
        self._current = _Process(load)
        self.sheets = 0
        """How many it held at its last answer."""

    @property
    def pid(self) -> int | None:
        return self._current.process.pid

    def wait_until_ready(self) -> str:
        return self._current.wait_until_ready()

    def ask(self, lane: str, request: Sequence[Snapshot] | Snapshot) -> Any:
        for _ in range(2):
            with self._lock:
                asked = self._current
            try:
                message = request if isinstance(request, Snapshot) else [asked.change(s) for s in request]
                asked.pipes[lane].send(message)
                outcome, seconds, self.sheets = asked.pipes[lane].recv()
            except (EOFError, OSError):
                self._replace(asked)
            else:
                self._count(asked, seconds)
                return _unless_error(outcome)
        raise WorkerError("the worker process died twice while reading; the ink is kept")

    def close(self) -> None:
        self._is_closed = True
        self._current.end()

    def _count(self, process: _Process, seconds: dict[str, float]) -> None:
        with _counting:
            for stage, total in seconds.items():
                if (more := total - process.stage_seconds.get(stage, 0)) > 0:
                    process.stage_seconds[stage] = total
                    self._stage_seconds[stage] += more

    def _replace(self, dead: _Process) -> None:
        with self._lock:
            if self._current is dead and not self._is_closed:
                dead.end()
                logger.error("a worker process ended with status %s; starting another", dead.process.exitcode)
                self._current = _Process(self._load)
                try:
                    self._current.wait_until_ready()
                except WorkerError:
                    self._current.end()
                    raise


class WorkerLane:
    """One of a worker's two threads, as the scheduler calls it."""

    def __init__(self, worker: Worker, name: str) -> None:
        self._worker, self._name = worker, name

    def read_many(self, snapshots: Sequence[Snapshot]) -> list[Reading]:
        return _readings.decode(self._worker.ask(self._name, snapshots))

    def classify(self, snapshot: Snapshot) -> list[Candidate]:
        return list(self._worker.ask(self._name, Snapshot(snapshot.strokes, (), snapshot.symbols)))


class Pool:
    """`size` processes that each call `load`, which must be picklable. Returns when all are ready."""

    def __init__(self, load: Callable[[], PausingReader], size: int) -> None:
        for name, value in _ENVIRONMENT.items():
            os.environ.setdefault(name, value)
        self.stage_seconds = cast("dict[str, float]", Counter())
        self.workers: list[Worker] = []
        try:
            self.workers.extend(Worker(load, self.stage_seconds) for _ in range(size))
            self.name, *_ = [worker.wait_until_ready() for worker in self.workers]
        except BaseException:
            self.close()
            raise

    def lanes(self) -> list[tuple[WorkerLane, WorkerLane]]:
        return [(WorkerLane(worker, "light"), WorkerLane(worker, "heavy")) for worker in self.workers]

    def close(self) -> None:
        for worker in self.workers:
            worker.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _unless_error(outcome: Any) -> Any:
    if isinstance(outcome, Error):
        raise WorkerError(outcome.message, outcome.code)
    return outcome
