"""Whose sheet is read next, and by which worker.

A sheet stays with one worker, which has its caches. Light sheets that wait there at the same moment are read
in one batch, finished strokes before drafts. Heavy ones take turns on a second thread, so that they delay
only each other. A writer has at most one place in any queue.
"""

import asyncio
import math
import time
from bisect import insort
from collections.abc import Callable, Sequence
from contextlib import closing
from itertools import accumulate
from operator import attrgetter

from inkrec.reading import Candidate
from inkrec.sheet import Snapshot
from inkrec_server.lanes import Lane
from inkrec_server.messages import AnyReading
from inkrec_server.metrics import Metrics
from inkrec_server.protocol import Protocol, Question

BATCH_STROKES = 80
"""The lines of one batch. A larger one would save little, and its first writer waits for its last."""
HEAVY_STROKES = 64
HEAVY_POINTS = 50_000
SLOW_BATCH_SECONDS = 0.25
SUSPECT_SECONDS = 5.0
BUSY_SHARE = 0.6
"""A worker that is busier leaves drafts waiting, or they would take the cores from the sockets."""

_DRAFTS_TOGETHER = 2  # few, since a pen that lifts meanwhile must wait for them
_DRAFT_PATIENCE = 0.002
_YIELD_SECONDS_PER_STROKE = 0.002
_LOAD_HALF_LIFE = 1.0
_FULL_LOAD = _LOAD_HALF_LIFE / math.log(2)
_NEW_SHEET_SECONDS = 0.02

Outcome = AnyReading | Exception


class Writer:
    """A connection as the scheduler sees it."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self.suspect_until = 0.0
        self.desk: _Desk | None = None
        self._last_read = Snapshot({})
        self.longest_line = 0

    def is_heavy(self, snapshot: Snapshot) -> bool:
        """Guesses the work: the ink that no cache has seen, and one line to read again."""
        seen = self._last_read.strokes if snapshot.symbols == self._last_read.symbols else {}
        new = [stroke for key, stroke in snapshot.strokes.items() if seen.get(key) is not stroke]
        if sum(map(len, new)) > HEAVY_POINTS:
            return True
        return len(snapshot.strokes) > HEAVY_STROKES and (
            len(new) + self.longest_line > HEAVY_STROKES or time.monotonic() < self.suspect_until
        )

    def remember(self, snapshot: Snapshot, reading: AnyReading) -> None:
        self._last_read = snapshot
        if not snapshot.strokes:  # nothing is cached now, so any worker will do
            self.desk = None
        self.longest_line = max((len(line.strokes) for line in reading.lines), default=0)


class _Turn:
    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.strokes = writer.longest_line + 1
        # A short line may pass a long one, which costs that one little, but only for so long.
        self.due = time.monotonic() + _YIELD_SECONDS_PER_STROKE * min(self.strokes, HEAVY_STROKES)
        self.done: asyncio.Future[tuple[Question, Outcome]] = asyncio.get_running_loop().create_future()


class _Queue:
    def __init__(self, name: str, lane: Lane) -> None:
        self.name, self.lane = name, lane
        self._waiting: list[_Turn] = []
        self._occupied = asyncio.Event()

    def join(self, turn: _Turn) -> None:
        insort(self._waiting, turn, key=attrgetter("due"))
        self._occupied.set()

    async def take(self, strokes: int, *, drafts: Callable[[], bool] = lambda: True) -> list[_Turn]:
        """The first turn that is due, and more until their lines have this many strokes.

        `drafts` says whether there is time for those now.
        """
        await self._occupied.wait()
        waiting = [turn for turn in self._waiting if not turn.done.cancelled()]
        lifted = [turn for turn in waiting if not turn.writer.protocol.has_draft]
        turns = lifted or (waiting[:_DRAFTS_TOGETHER] if drafts() else [])
        turns = turns[: 1 + sum(total < strokes for total in accumulate(turn.strokes for turn in turns))]
        self._waiting = [turn for turn in waiting if turn not in turns]
        if not self._waiting:
            self._occupied.clear()
        elif not turns:
            await asyncio.sleep(_DRAFT_PATIENCE)  # polled, since nothing tells a waiting turn of a pen-up
        return turns


class Scheduler:
    def __init__(self, lanes: Sequence[tuple[Lane, Lane]], metrics: Metrics) -> None:
        """`lanes` holds the light and the heavy lane of each worker."""
        self._desks = [_Desk(light, heavy, metrics) for light, heavy in lanes]

    async def read(self, writer: Writer) -> tuple[Question, Outcome]:
        """Reads the sheet as it is when its turn comes, so drafts replaced meanwhile cost nothing."""
        if writer.desk is None:
            writer.desk = min(self._desks, key=_Desk.load)
            writer.desk.add_load(_NEW_SHEET_SECONDS)  # or all who start together would pick the same
        turn = _Turn(writer)
        writer.desk.light.join(turn)
        return await turn.done

    async def classify(self, snapshot: Snapshot) -> list[Candidate]:
        return await min(self._desks, key=_Desk.load).light.lane.classify(snapshot)

    async def run(self) -> None:
        """Serves `read` until cancelled."""
        await asyncio.gather(*(desk.run() for desk in self._desks))


class _Desk:
    """One worker's two queues."""

    def __init__(self, light: Lane, heavy: Lane, metrics: Metrics) -> None:
        self.light = _Queue("light", light)
        self._heavy = _Queue("heavy", heavy)
        self._metrics = metrics
        self._load, self._load_time = 0.0, time.monotonic()

    def load(self) -> float:
        """Seconds spent lately on light sheets. Heavy ones give way, so they do not count."""
        return float(self._load * 0.5 ** ((time.monotonic() - self._load_time) / _LOAD_HALF_LIFE))

    def add_load(self, seconds: float) -> None:
        self._load, self._load_time = self.load() + seconds, time.monotonic()

    async def run(self) -> None:
        async def light() -> None:
            while True:
                await self._read_light()

        async def heavy() -> None:
            while True:
                await self._read_heavy()

        with closing(self.light.lane), closing(self._heavy.lane):
            await asyncio.gather(light(), heavy())

    def _has_spare_time(self) -> bool:
        return self.load() < BUSY_SHARE * _FULL_LOAD

    async def _read_light(self) -> None:
        batch = {}
        for turn in await self.light.take(BATCH_STROKES, drafts=self._has_spare_time):
            question = turn.writer.protocol.question()
            if turn.writer.is_heavy(question.snapshot):
                self._heavy.join(turn)
            else:
                batch[turn] = question
        started = time.monotonic()
        await self._read_batch(self.light, batch)
        seconds = time.monotonic() - started
        self.add_load(seconds)
        if batch and seconds > SLOW_BATCH_SECONDS:
            # The guess was wrong: one stroke can join many lines, say. The largest sheet is the likely cause.
            largest = max(batch, key=lambda turn: len(batch[turn].snapshot.strokes))
            largest.writer.suspect_until = time.monotonic() + SUSPECT_SECONDS

    async def _read_heavy(self) -> None:
        turns = await self._heavy.take(1)
        await self._read_batch(self._heavy, {turn: turn.writer.protocol.question() for turn in turns})

    async def _read_batch(self, queue: _Queue, batch: dict[_Turn, Question]) -> None:
        if not batch:
            return
        snapshots = [question.snapshot for question in batch.values()]
        outcomes = await _recognize(queue.lane, snapshots)
        self._metrics.batch_size.labels(queue.name).observe(len(batch))
        for (turn, question), outcome in zip(batch.items(), outcomes, strict=True):
            if not isinstance(outcome, Exception):
                turn.writer.remember(question.snapshot, outcome)
            if not turn.done.cancelled():
                turn.done.set_result((question, outcome))


async def _recognize(lane: Lane, snapshots: list[Snapshot]) -> list[Outcome]:
    try:
        return list(await lane.read_many(snapshots))
    except Exception as error:
        if len(snapshots) == 1:
            return [error]
    # One writer's ink must not fail the others in its batch.
    return [(await _recognize(lane, [snapshot]))[0] for snapshot in snapshots]
