"""Turns ink whose symbols are known into samples for a hand."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import shapely
from msgspec import Struct

from inkrec.errors import InkrecError, NothingToLearnError
from inkrec.hand_state import Placing, Sample
from inkrec.ink import Ink, Pin, Stroke, StrokeId
from inkrec.limits import Limits
from inkrec.maths.hand_habits import offsets_of
from inkrec.maths.stature import metrics_of, statures
from inkrec.networks.normalise import Paths, normalise, resample, spots_of
from inkrec.pins import MAX_SYMBOL_STROKES, surviving
from inkrec.reading import Reading
from inkrec.sheet_state import SheetState, Snapshot, Strokes, snapshot_of
from inkrec.symbols import ALIASES, SYMBOLS

if TYPE_CHECKING:
    from inkrec.recognizer import ModelSource

_SIDE = 255
_TOLERANCE = 0.8  # of _SIDE: points nearer than this to a straight run are dropped
_MANY_STROKES = 16


class Learnt(Struct, frozen=True):
    strokes: tuple[StrokeId, ...]
    sample: Sample


class Named(NamedTuple):
    strokes: tuple[StrokeId, ...]
    label: str
    parent: StrokeId | None = None
    """A stroke of the symbol that it hangs from, if that is known."""
    relation: str | None = None


def samples_of(
    snapshot: Snapshot, reading: Reading, strokes: Collection[StrokeId] | None = None
) -> list[Learnt]:
    """A sample of each symbol of the snapshot's reading, or of each within `strokes`. Words give none."""
    line_of = {stroke: number for number, line in enumerate(reading.lines) for stroke in line.strokes}
    lines: dict[int | None, list[Named]] = {}
    for symbol in _named(reading):
        if all(stroke in snapshot.strokes for stroke in symbol.strokes):
            lines.setdefault(line_of.get(symbol.strokes[0]), []).append(symbol)

    chosen = set(snapshot.strokes if strokes is None else strokes)
    return [
        learnt
        for symbols in lines.values()
        if any(chosen.issuperset(symbol.strokes) for symbol in symbols)
        for learnt in samples_of_line(snapshot.strokes, symbols)
        if chosen.issuperset(learnt.strokes)
    ]


def samples_of_line(strokes: Mapping[StrokeId, Stroke], symbols: Sequence[Named]) -> Iterator[Learnt]:
    """`strokes` are in the order of writing, and `symbols` are all those of one line."""
    owner = {stroke: number for number, symbol in enumerate(symbols) for stroke in symbol.strokes}
    ids = [stroke for stroke in strokes if stroke in owner]
    paths, _ = normalise(np.array([resample(strokes[stroke]) for stroke in ids]))
    members = np.arange(len(symbols))[:, None] == [owner[stroke] for stroke in ids]
    boxes = spots_of(paths, members)[:, :4]
    metrics = metrics_of([symbol.label for symbol in symbols])
    measured = statures(boxes, boxes, metrics, ~np.eye(len(symbols), dtype=bool))

    def placing_of(number: int) -> Placing | None:
        *_, stroke, relation = symbols[number]
        if stroke is None or (parent := owner.get(stroke)) is None or symbols[parent].label not in SYMBOLS:
            return None
        gap, top, bottom = (
            _clipped(n, -99) for n in offsets_of(boxes[[number]], boxes[[parent]])[0].tolist()
        )
        return Placing(symbols[parent].label, cast(Any, relation), (gap, top, bottom))

    for number, (symbol, (size, drop)) in enumerate(zip(symbols, measured.tolist(), strict=True)):
        if symbol.label in SYMBOLS and len(symbol.strokes) <= MAX_SYMBOL_STROKES:
            size, drop = (None, None) if np.isnan(size) else (_clipped(size, 0.01), _clipped(drop, -99))
            sample = Sample(symbol.label, _compact(paths[members[number]]), size, drop, placing_of(number))
            yield Learnt(tuple(symbol.strokes), sample)


def samples_to_learn(
    ink: Strokes | SheetState, latex: str | None, *, model: "ModelSource", limits: Limits
) -> list[Sample]:
    """Of the symbols that `latex` names, or else the ink's truth; pins count for more than truth."""
    # JAX is slow to import, and a server's front process calls `samples_of` without it.
    from inkrec.alignment import align_snapshot
    from inkrec.recognizer import load_model

    snapshot = ink.snapshot() if isinstance(ink, SheetState) else snapshot_of(ink, limits=limits)
    truth = ink.truth if isinstance(ink, Ink) else None
    knows_places = True
    if latex is None and isinstance(ink, Ink) and (grouped := _truth_pins(ink)):
        try:
            aligned = align_snapshot(snapshot, (truth and truth.latex) or "", load_model(model), whole=True)
        except InkrecError:
            aligned = ()
        knows_places = bool(aligned)
        snapshot = replace(snapshot, pins=_overlaid(_placed_as(grouped, aligned), snapshot.pins))
    elif text := latex if latex is not None else truth and truth.latex:
        pins = align_snapshot(snapshot, text, load_model(model), whole=True)
        snapshot = replace(snapshot, pins=pins if latex is not None else _overlaid(pins, snapshot.pins))

    named = [Named(p.strokes, p.label, p.parent, p.relation) for p in snapshot.pins if p.label in SYMBOLS]
    if not named:
        raise NothingToLearnError("nothing tells which symbols this ink has: give its LaTeX, or correct some")
    (reading,) = load_model(model).read_many([replace(snapshot, cache={})])
    if knows_places:
        read = {frozenset(symbol.strokes): symbol for symbol in _named(reading)}
        named = [Named(*own[:2], *read.get(frozenset(own.strokes), own)[2:]) for own in named]
    return [learnt.sample for learnt in _samples_of_pins(snapshot, reading, named)]


def _named(reading: Reading) -> Iterator[Named]:
    for symbol in reading.symbols:
        # The last stroke, since the next symbol follows the last letter of a function's name.
        parent = None if symbol.parent is None else reading.symbols[symbol.parent].strokes[-1]
        yield Named(symbol.strokes, symbol.label, parent, symbol.relation)


def _placed_as(pins: Sequence[Pin], others: Sequence[Pin]) -> list[Pin]:
    """Each in the place of the other pin of the same strokes, if there is one."""
    same = {frozenset(pin.strokes): pin for pin in others}
    places = [same.get(frozenset(pin.strokes), pin) for pin in pins]
    return [Pin(pin.strokes, pin.label, to.parent, to.relation) for pin, to in zip(pins, places, strict=True)]


def _truth_pins(ink: Ink) -> tuple[Pin, ...]:
    """Of the file's groups that are sound."""
    taken: set[int] = set()
    pins = []
    for group in ink.truth.groups if ink.truth else ():
        label, strokes = ALIASES.get(group.label, group.label), tuple(dict.fromkeys(group.strokes))
        if label in SYMBOLS and 0 < len(strokes) <= MAX_SYMBOL_STROKES and taken.isdisjoint(strokes):
            pins.append(Pin(strokes, label))
            taken.update(strokes)
    return tuple(pins)


def _samples_of_pins(snapshot: Snapshot, reading: Reading, named: Sequence[Named]) -> Iterator[Learnt]:
    """The reading tells what stands around each. It may have joined them, as it does the l n of \\ln."""
    pinned = {stroke for symbol in named for stroke in symbol.strokes}
    others = [Named(s.strokes, s.label) for s in reading.symbols if pinned.isdisjoint(s.strokes)]
    for line in reading.lines:
        own = set(line.strokes)
        if symbols := [symbol for symbol in (*named, *others) if symbol.strokes[0] in own]:
            yield from (s for s in samples_of_line(snapshot.strokes, symbols) if s.strokes[0] in pinned)


def _overlaid(pins: Sequence[Pin], later: Sequence[Pin]) -> tuple[Pin, ...]:
    kept = tuple(pins)
    for pin in later:
        kept = (*surviving(kept, set(pin.strokes), pin.label), pin)
    return kept


def _compact(paths: Paths) -> tuple[tuple[tuple[float, float], ...], ...]:
    """Few points, of whole numbers from 0 to _SIDE."""
    shifted = (paths - paths.min(axis=(0, 1))).astype(float)
    fitted = shifted * (_SIDE / (shifted.max() or 1))
    lines = shapely.linestrings(fitted[:, :: 1 + (len(paths) > _MANY_STROKES)])
    return tuple(
        tuple((round(x), round(y)) for x, y in line.coords)
        for line in shapely.simplify(lines, _TOLERANCE, preserve_topology=False)
    )


def _clipped(number: float, least: float) -> float:
    return round(min(max(number, least), 99), 2)
