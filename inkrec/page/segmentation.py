"""Finds a sheet's lines, its drawings, and the ink that is to be left out."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from inkrec.ink import Stroke, StrokeId
from inkrec.networks.page_network import PageNetwork
from inkrec.networks.trace import Trace, trace_of
from inkrec.page.line_ink import Layout
from inkrec.page.page_layout import PageLayout
from inkrec.page.stroke_scores import score_pages
from inkrec.sequences import shared_start
from inkrec.sheet_state import Snapshot
from inkrec.symbols import STRAY

OnStroke = Callable[[list[Trace]], None]
"""Is given all the traces before their lines are found, if only the last is new."""


@dataclass(frozen=True)
class PageMemory:
    """What finding a sheet's lines leaves for its next stroke. It saves time and changes no result."""

    ids: list[StrokeId] = field(default_factory=list)
    strokes: list[Stroke] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    pages: dict[int, PageLayout] = field(default_factory=dict)

    def __copy__(self) -> "PageMemory":
        """Without the pages, whose arrays each of the two would write over."""
        return PageMemory(self.ids, self.strokes, self.traces)


class _Page(NamedTuple):
    """The last three are those of its sheet."""

    number: int
    traces: list[Trace]
    earlier: PageLayout | None
    snapshot: Snapshot
    layout: Layout
    memory: PageMemory


def lay_out(
    network: PageNetwork, sheets: Sequence[tuple[Snapshot, PageMemory]], on_stroke: OnStroke | None = None
) -> list[tuple[Layout, PageMemory]]:
    """The memory that comes with each sheet is used up: its arrays are written over."""
    laid: list[tuple[Layout, PageMemory]] = []
    pages: list[_Page] = []
    for snapshot, before in sheets:
        ids, strokes = list(snapshot.strokes), list(snapshot.strokes.values())
        layout, traces = Layout(), _traces(ids, strokes, before)
        laid.append((layout, memory := PageMemory(ids, strokes, traces)))
        if on_stroke and _has_one_new_stroke(traces, before.traces):
            on_stroke(traces)
        if strays := {stroke for pin in snapshot.pins if pin.label == STRAY for stroke in pin.strokes}:
            layout.ignored += filter(strays.__contains__, ids)
            traces = [trace for trace in traces if trace.id not in strays]
        for number, own in _by_page(traces, snapshot.pages):
            pages.append(_Page(number, own, before.pages.get(number), snapshot, layout, memory))

    scored = score_pages(network, [(p.traces, p.earlier.scores if p.earlier else None) for p in pages])
    for (number, _, earlier, snapshot, layout, memory), scores in zip(pages, scored, strict=True):
        page = memory.pages[number] = PageLayout.of(scores, snapshot, number, earlier)
        layout.lines += page.layout.lines
        layout.drawings += page.layout.drawings
        layout.ignored += page.layout.ignored
    return laid


def _traces(ids: list[StrokeId], strokes: list[Stroke], before: PageMemory) -> list[Trace]:
    kept = shared_start(strokes, before.strokes)
    if ids[:kept] != before.ids[:kept]:
        kept = 0
    known = {trace.id: trace for trace in islice(before.traces, kept, None)}
    return before.traces[:kept] + [
        trace if (trace := known.get(name)) and trace.stroke is stroke else trace_of(name, stroke)
        for name, stroke in zip(ids[kept:], strokes[kept:], strict=True)
    ]


def _has_one_new_stroke(traces: list[Trace], before: list[Trace]) -> bool:
    """After all the others, or in place of the last, as when a draft has grown."""
    if len(traces) - len(before) not in (0, 1) or not traces or traces[-1] in before[-1:]:
        return False
    return len(traces) == 1 or traces[-2] is before[len(traces) - 2]


def _by_page(traces: list[Trace], pages: dict[StrokeId, int]) -> list[tuple[int, list[Trace]]]:
    if not pages:
        return [(1, traces)] if traces else []
    by_page = defaultdict(list)
    for trace in traces:
        by_page[pages.get(trace.id, 1)].append(trace)
    return sorted(by_page.items())
