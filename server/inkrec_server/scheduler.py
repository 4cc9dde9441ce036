"""Whose sheet is read next, and on which thread.

Light sheets that wait at the same moment are read in one batch. Heavy ones take turns on a second
thread, so that they delay only each other. A writer has at most one place in either queue.
"""

import asyncio
import time
import typing
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from inkrec.reading import Candidate, Reading
from inkrec.sheet import Snapshot
from inkrec_server.metrics import Metrics
from inkrec_server.protocol import Protocol, Question

LARGEST_BATCH = 32
HEAVY_STROKES = 64
HEAVY_POINTS = 50_000
SLOW_BATCH_SECONDS = 0.25
SUSPECT_SECONDS = 5.0

Outcome = Reading | Exception


class Reader(typing.Protocol):
    """What the server needs of an `inkrec.Recognizer`."""

    @property
    def name(self) -> str: ...

    @property
    def stage_seconds(self) -> Mapping[str, float]: ...

    def read_many(self, snapshots: Sequence[Snapshot]) -> list[Reading]: ...

    def classify(self, snapshot: Snapshot) -> list[Candidate]: ...


class Writer:
    """A connection as the scheduler sees it."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.suspect_until = 0.0
        self._last_read = Snapshot({})
        self._longest_line = 0

    def is_heavy(self, snapshot: Snapshot) -> bool:
        """Guesses the work: the ink that no cache has seen, and one line to read again."""
        seen = self._last_read.strokes if snapshot.symbols == self._last_read.symbols else {}
        new = [stroke for key, stroke in snapshot.strokes.items() if seen.get(key) is not stroke]
        if sum(map(len, new)) > HEAVY_POINTS:
            return True
        return len(snapshot.strokes) > HEAVY_STROKES and (
            len(new) + self._longest_line > HEAVY_STROKES or time.monotonic() < self.suspect_until
        )

    def remember(self, snapshot: Snapshot, reading: Reading) -> None:
        self._last_read = snapshot
        self._longest_line = max((len(line.strokes) for line in reading.lines), default=0)


class _Turn:
    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.done: asyncio.Future[tuple[Question, Outcome]] = asyncio.get_running_loop().create_future()


class _Lane:
    def __init__(self, name: str) -> None:
        self.name = name
        self.thread = ThreadPoolExecutor(1, f"inkrec-{name}")
        self._waiting: deque[_Turn] = deque()
        self._occupied = asyncio.Event()

    def join(self, turn: _Turn) -> None:
        self._waiting.append(turn)
        self._occupied.set()

    async def take(self, most: int) -> list[_Turn]:
        """The turns that have waited longest, less those whose connection has closed."""
        await self._occupied.wait()
        turns = [self._waiting.popleft() for _ in range(min(most, len(self._waiting)))]
        if not self._waiting:
            self._occupied.clear()
        return [turn for turn in turns if not turn.done.cancelled()]


class Scheduler:
    def __init__(self, recognizer: Reader, metrics: Metrics) -> None:
        self._recognizer = recognizer
        self._metrics = metrics
        self._light = _Lane("light")
        self._heavy = _Lane("heavy")

    async def read(self, writer: Writer) -> tuple[Question, Outcome]:
        """Reads the sheet as it is when its turn comes, so drafts replaced meanwhile cost nothing."""
        turn = _Turn(writer)
        self._light.join(turn)
        return await turn.done

    async def classify(self, snapshot: Snapshot) -> list[Candidate]:
        return await asyncio.get_running_loop().run_in_executor(
            self._light.thread, self._recognizer.classify, snapshot
        )

    async def run(self) -> None:
        """Serves `read` until cancelled."""

        async def light() -> None:
            while True:
                await self._read_light()

        async def heavy() -> None:
            while True:
                await self._read_heavy()

        with self._light.thread, self._heavy.thread:
            await asyncio.gather(light(), heavy())

    async def _read_light(self) -> None:
        batch = {}
        for turn in await self._light.take(LARGEST_BATCH):
            question = turn.writer.protocol.question()
            if turn.writer.is_heavy(question.snapshot):
                self._heavy.join(turn)
            else:
                batch[turn] = question
        started = time.monotonic()
        await self._read_batch(self._light, batch)
        if batch and time.monotonic() - started > SLOW_BATCH_SECONDS:
            # The guess was wrong: one stroke can join many lines, say. The largest sheet is the likely cause.
            largest = max(batch, key=lambda turn: len(batch[turn].snapshot.strokes))
            largest.writer.suspect_until = time.monotonic() + SUSPECT_SECONDS

    async def _read_heavy(self) -> None:
        turns = await self._heavy.take(1)
        await self._read_batch(self._heavy, {turn: turn.writer.protocol.question() for turn in turns})

    async def _read_batch(self, lane: _Lane, batch: dict[_Turn, Question]) -> None:
        if not batch:
            return
        snapshots = [question.snapshot for question in batch.values()]
        outcomes = await asyncio.get_running_loop().run_in_executor(lane.thread, self._recognize, snapshots)
        self._metrics.batch_size.labels(lane.name).observe(len(batch))
        for (turn, question), outcome in zip(batch.items(), outcomes, strict=True):
            if isinstance(outcome, Reading):
                turn.writer.remember(question.snapshot, outcome)
            if not turn.done.cancelled():
                turn.done.set_result((question, outcome))

    def _recognize(self, snapshots: list[Snapshot]) -> list[Outcome]:
        try:
            return list(self._recognizer.read_many(snapshots))
        except Exception as error:
            if len(snapshots) == 1:
                return [error]
        # One writer's ink must not fail the others in its batch.
        return [self._recognize([snapshot])[0] for snapshot in snapshots]
