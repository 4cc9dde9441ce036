"""The whole path from ink to a reading."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from inkrec.errors import InvalidInkError
from inkrec.hand_state import HandState
from inkrec.limits import DEFAULT_LIMITS, Limits
from inkrec.maths.head_start import HeadStart
from inkrec.maths.n_best import rounded
from inkrec.maths.reader import MathsMemory, MathsReader
from inkrec.networks.inference import Networks
from inkrec.networks.model_file import SHIPPED_MODEL, Model, read_model
from inkrec.networks.normalise import resample
from inkrec.networks.page_network import PageNetwork
from inkrec.networks.processes import usable_cores
from inkrec.networks.trace import Trace
from inkrec.page.assembly import assemble
from inkrec.page.line_ink import Layout, LineInk
from inkrec.page.line_reader import Done, LineReader, Work
from inkrec.page.segmentation import OnStroke, PageMemory, lay_out
from inkrec.reading import Candidate, Reading
from inkrec.sheet_state import Content, Snapshot, Strokes, snapshot_of
from inkrec.stopwatch import Stopwatch
from inkrec.symbols import NOT_A_SYMBOL, SYMBOLS
from inkrec.words.reader import WordReader

Progress = Callable[[float], object]
"""Is told the share of the work that is done, from 0 to 1."""

_LINES_TOGETHER = 32


@dataclass
class _Memory:
    """What the last reading of a sheet worked out. It never holds more than that one reading needed."""

    maths: MathsMemory = field(default_factory=MathsMemory)
    lines: dict[LineInk, Done] = field(default_factory=dict)


class Recognizer:
    """A loaded model. One can serve many sheets, from many threads. Get one from `load_model`."""

    def __init__(self, model: Model) -> None:
        self.name = model.description.name
        self._timed = Stopwatch()
        self.stage_seconds = self._timed.seconds
        """The time spent so far in each stage."""
        self._model = model
        self._has_second_core = usable_cores() > 1
        self._networks = Networks(model)
        self.maths = MathsReader(model, self._networks, self._timed)
        self.words = WordReader(self._networks, self._networks.notes["letters"])
        self._page_network = PageNetwork(self._networks.notes["page"])
        self._line_reader = LineReader(self.maths, self.words, self._timed)

    @property
    def has_compiled(self) -> bool:
        """Whether it has added to the cache of compiled code on disk."""
        return self._networks.compile_cache.has_saved

    def warm(self, progress: Progress | None = None) -> None:
        """Compiles every shape now, so that no reading waits for the compiler later."""
        self._networks.warm(progress)

    def read_many(
        self,
        snapshots: Sequence[Snapshot],
        *,
        pause: Callable[[], object] | None = None,
        alternatives: bool = True,
        progress: Progress | None = None,
    ) -> list[Reading]:
        """Reads several sheets, which go through each network together.

        `pause` is called before each line that must be read, so that a long reading can give way to others.
        Without `alternatives` a reading has none, which is quicker.
        """
        memories: list[_Memory] = [snapshot.cache.setdefault(self, _Memory()) for snapshot in snapshots]

        for snapshot, memory in zip(snapshots, memories, strict=True):
            if snapshot.hand and not snapshot.strokes:  # now, so that the first stroke need not wait for it
                self.maths.see_hand(snapshot.hand, memory.maths)

        # Where several sheets wait, no core is idle.
        has_spare_core = self._has_second_core and len(snapshots) == 1 and pause is None
        on_stroke = partial(self._start_early, snapshots[0], memories[0].maths) if has_spare_core else None
        with self._timed("lines"):
            layouts = self._lay_out(snapshots, on_stroke)

        read = self._read_lines(layouts, memories, pause, progress)

        with self._timed("write"):
            return [
                assemble([done.line for done in own], layout, alternatives=alternatives)
                for own, layout in zip(read, layouts, strict=True)
            ]

    def classify(self, snapshot: Snapshot, *, top: int = 10) -> list[Candidate]:
        """Ranks the symbols that all the ink together could be."""
        if not snapshot.strokes:
            raise InvalidInkError("there is no ink to classify")
        paths = np.stack([resample(stroke) for stroke in snapshot.strokes.values()])
        log_shapes = self.maths.lone_shapes(paths, snapshot.hand)
        by_shape = dict(
            zip(self._model.description.shapes, np.exp(log_shapes, dtype=float).tolist(), strict=True)
        )
        # Symbols of one shape have one score; the plainest of them comes first.
        labels = sorted(snapshot.symbols or SYMBOLS, key=lambda label: (SYMBOLS[label].shape != label, label))
        shapes = {label: SYMBOLS[label].shape for label in labels if SYMBOLS[label].shape in by_shape}
        shapes[NOT_A_SYMBOL] = NOT_A_SYMBOL
        total = sum(by_shape[shape] for shape in sorted(set(shapes.values())))
        ranked = sorted(shapes, key=lambda label: -by_shape[shapes[label]])[:top]
        return [Candidate(label, rounded(by_shape[shapes[label]] / total)) for label in ranked]

    def _start_early(self, snapshot: Snapshot, memory: MathsMemory, traces: list[Trace]) -> None:
        def is_kept(trace: Trace) -> bool:
            return snapshot.strokes.get(trace.id) is trace.stroke

        is_writing_maths = (
            traces[-2] in memory.last.traces if len(traces) > 1 else snapshot.content != "words"
        )
        if is_writing_maths:
            memory.head_start = HeadStart(self._networks, memory.last, traces[-1], is_kept)

    def _lay_out(self, snapshots: Sequence[Snapshot], on_stroke: OnStroke | None) -> list[Layout]:
        # The memory is written over, so it leaves the cache: another thread may be reading the same sheet.
        key = self, PageMemory
        sheets = [(snapshot, snapshot.cache.pop(key, None) or PageMemory()) for snapshot in snapshots]
        laid = lay_out(self._page_network, sheets, on_stroke)
        for snapshot, (_, memory) in zip(snapshots, laid, strict=True):
            snapshot.cache[key] = memory
        return [layout for layout, _ in laid]

    def _read_lines(
        self,
        layouts: Sequence[Layout],
        memories: Sequence[_Memory],
        pause: Callable[[], object] | None,
        progress: Progress | None,
    ) -> list[list[Done]]:
        """The words and the maths of each sheet's lines. Only those that have changed are read."""
        done = {line: entry for memory in memories for line, entry in memory.lines.items()}
        wanted = {line: m.maths for m, layout in zip(memories, layouts, strict=True) for line in layout.lines}
        spare = Work.pooled(entry.work for line, entry in done.items() if line not in wanted)
        unread = [line for line in wanted if line not in done]

        together = 1 if pause else _LINES_TOGETHER
        for start in range(0, len(unread), together):
            if pause:
                pause()
            batch = unread[start : start + together]
            done.update(
                zip(
                    batch, self._line_reader.read(batch, [wanted[line] for line in batch], spare), strict=True
                )
            )
            if progress:
                progress((start + len(batch)) / len(unread))

        read = [[done[line] for line in layout.lines] for layout in layouts]
        for memory, layout, own in zip(memories, layouts, read, strict=True):
            memory.lines, memory.maths.head_start = dict(zip(layout.lines, own, strict=True)), None
        return read


ModelSource = Recognizer | str | os.PathLike[str] | None
_loading = threading.Lock()


def load_model(source: ModelSource = None) -> Recognizer:
    """The model in that file, or the shipped one. A file is loaded once, and again if it changes."""
    if isinstance(source, Recognizer):
        return source
    path = Path(SHIPPED_MODEL if source is None else source).absolute()
    with _loading:
        return _load(path, path.stat().st_mtime_ns if source is not None and path.exists() else None)


@lru_cache(maxsize=4)
def _load(path: Path, changed: int | None) -> Recognizer:
    return Recognizer(read_model(path))


def recognize(
    strokes: Strokes,
    *,
    model: ModelSource = None,
    symbols: Iterable[str] | None = None,
    limits: Limits = DEFAULT_LIMITS,
    content: Content = "auto",
    hand: HandState | None = None,
) -> Reading:
    """Reads ink: an `Ink`, or strokes of (x, y) or (x, y, t) points in any unit, y downward.

    The reading names strokes by their index. `symbols` restricts the labels that may be read.
    """
    snapshot = snapshot_of(strokes, symbols=symbols, limits=limits, content=content, hand=hand)
    return load_model(model).read_many([snapshot])[0]


def classify(
    strokes: Strokes,
    *,
    model: ModelSource = None,
    symbols: Iterable[str] | None = None,
    top: int = 10,
    limits: Limits = DEFAULT_LIMITS,
    hand: HandState | None = None,
) -> list[Candidate]:
    """The `top` likeliest labels for ink that is one symbol. "not a symbol" is one of the answers."""
    snapshot = snapshot_of(strokes, symbols=symbols, limits=limits, hand=hand)
    return load_model(model).classify(snapshot, top=top)
