"""What the scheduler needs of whoever reads, and how a recognizer in this process provides it."""

import asyncio
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from inkrec.reading import Candidate, Reading
from inkrec.sheet import Snapshot
from inkrec_server.messages import AnyReading


class Reader(Protocol):
    """What the server needs of an `inkrec.Recognizer`."""

    @property
    def name(self) -> str: ...

    @property
    def stage_seconds(self) -> Mapping[str, float]: ...

    def read_many(self, snapshots: Sequence[Snapshot]) -> list[Reading]: ...

    def classify(self, snapshot: Snapshot) -> list[Candidate]: ...


class Lane(Protocol):
    """Does one thing at a time, away from the event loop."""

    async def read_many(self, snapshots: Sequence[Snapshot]) -> Sequence[AnyReading]: ...

    async def classify(self, snapshot: Snapshot) -> list[Candidate]: ...

    def close(self) -> None: ...


class ThreadLane:
    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._thread = ThreadPoolExecutor(1, "inkrec-lane")

    async def read_many(self, snapshots: Sequence[Snapshot]) -> list[Reading]:
        return await asyncio.wrap_future(self._thread.submit(self._reader.read_many, snapshots))

    async def classify(self, snapshot: Snapshot) -> list[Candidate]:
        return await asyncio.wrap_future(self._thread.submit(self._reader.classify, snapshot))

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)
