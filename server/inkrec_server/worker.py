"""Inside a worker process: holds copies of its writers' sheets, and reads them on request."""

import gc
import signal
import sys
import time
import typing
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from socket import socket as Socket
from threading import Thread
from typing import Any, NamedTuple

import msgspec

from inkrec.networks.processes import become_helper, collect_rarely, return_freed_memory, usable_cores
from inkrec.reading import Reading
from inkrec.sheet import Snapshot
from inkrec_server.channel import pack, receive
from inkrec_server.copies import Change
from inkrec_server.lanes import Reader, Revisions, perform_here, read_here
from inkrec_server.log import explain
from inkrec_server.messages import Task

_QUIET_SECONDS = 0.003
_LONGEST_WAIT_SECONDS = 2.0


class PausingReader(Reader, typing.Protocol):
    @property
    def has_compiled(self) -> bool: ...

    def warm(self, progress: Callable[[float], object] | None = None) -> None: ...


class Read(NamedTuple):
    changes: list[Change]
    revisions: Revisions
    alternatives: bool


class Perform(NamedTuple):
    change: Change
    task: Task


Job = Read | Perform | Snapshot
"""A snapshot is one symbol to classify."""


class Ready(NamedTuple):
    model: str
    has_compiled: bool


def load_cold(model: Path | None) -> PausingReader:
    from inkrec.recognizer import load_model

    return load_model(model)


def load_warm(model: Path | None) -> PausingReader:
    recognizer = load_cold(model)
    recognizer.warm()
    return recognizer


def work(load: Callable[[], PausingReader], light: Socket, heavy: Socket, closed_sheets: Connection) -> None:
    """Reports its progress, says that it is `Ready` or why not, and then answers until the server is gone."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # the server ends it, after its goodbyes
    sheets: dict[int, Snapshot] = {}
    Thread(target=_forget, args=(sheets, closed_sheets), daemon=True).start()
    try:
        become_helper(has_spare_core=usable_cores() > 1)
        reader = load()
        reader.warm(lambda share: light.sendall(pack(float(share))))
    except Exception as error:
        light.sendall(pack(explain(None, error)))
        return
    prepare_interpreter()
    desk = _Desk(reader, sheets)
    light.sendall(pack(Ready(reader.name, reader.has_compiled)))
    Thread(target=desk.answer, args=(heavy, desk.do_heavy), daemon=True).start()
    desk.answer(light, desk.do_light)


def prepare_interpreter() -> None:
    return_freed_memory()
    # A full collection would walk all of JAX's objects in the middle of somebody's stroke.
    gc.freeze()
    collect_rarely()
    # By default a thread waits 5 ms for the interpreter each time that another is busy.
    sys.setswitchinterval(0.0001)


def _forget(sheets: dict[int, Snapshot], closed_sheets: Connection) -> None:
    with suppress(EOFError, OSError):
        while True:
            sheets.pop(closed_sheets.recv(), None)


class _Desk:
    def __init__(self, reader: PausingReader, sheets: dict[int, Snapshot]) -> None:
        self._reader, self._sheets = reader, sheets
        self._light_until = 0.0

    def answer(self, socket: Socket, do: Callable[[Job], Any]) -> None:
        """Each answer also says how long each stage has taken so far, and how many sheets are held."""
        with suppress(EOFError, OSError), socket.makefile("rb") as stream:
            while True:
                outcome = do(receive(stream))
                socket.sendall(pack((outcome, dict(self._reader.stage_seconds), len(self._sheets))))

    def do_light(self, job: Job) -> Any:
        self._light_until = float("inf")
        try:
            return self._outcome(job)
        finally:
            self._light_until = time.monotonic() + _QUIET_SECONDS

    def do_heavy(self, job: Job) -> Any:
        return self._outcome(job, pause=self._give_way)

    def _give_way(self) -> None:
        """Heavy sheets get the gaps between light ones, and a line now and then if there are no gaps."""
        deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
        while time.monotonic() < min(deadline, self._light_until):
            time.sleep(_QUIET_SECONDS)

    def _outcome(self, job: Job, **options: Any) -> Any:
        try:
            if isinstance(job, Snapshot):
                return self._reader.classify(job)
            if isinstance(job, Perform):
                return perform_here(self._reader, job.task, self._changed(job.change), **options)
            snapshots = [self._changed(change) for change in job.changes]
            readings = read_here(
                self._reader, snapshots, job.revisions, alternatives=job.alternatives, **options
            )
            return [msgspec.json.encode(r) if isinstance(r, Reading) else r for r in readings]
        except Exception as error:
            return explain(None, error)

    def _changed(self, change: Change) -> Snapshot:
        after = self._sheets[change.sheet] = change.applied_to(self._sheets.get(change.sheet) or Snapshot({}))
        return after
