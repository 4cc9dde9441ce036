"""Writes a reading as patches against the last one that its client was sent.

Every long field is taken as a list: of symbols, of lines, or of a text's lines. A patch copies runs of the
list that the client holds, and spells out the rest. The client's half is in docs/protocol.md.
"""

import re
from bisect import bisect
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate, count
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from inkrec.reading import Reading, Symbol
from inkrec_server.messages import PatchedReading, longest_line

_INDEX = re.compile(r'(?<= data-symbol=")[0-9]+')
_LAYOUT = re.compile(r"\\begin\{(\w+)|<math[^>]*><mtable([^>]*)>")

_SHORT_TEXT = 40_000
_ROW_END = slice(-100, None)  # it holds the index of a symbol, which no other row has


class _Held(NamedTuple):
    items: Sequence[Any] = ()
    text: str = ""
    """The items joined, if they are a text's lines."""


Lists = dict[str, _Held]
"""What a client holds, by name."""
_NOTHING = _Held()
Run = tuple[int, int, int]


class Revision(NamedTuple):
    """Numbers a connection's readings, since the client does not get every one."""

    number: int
    base: int | None
    """The last that the client was sent."""


class Patch(Struct, omit_defaults=True):
    base: str
    parts: list[Any]
    """Each is a new item, or `(start, end, shift)` to copy from the old list."""
    join: str | None = None


class _Items(NamedTuple):
    """How one kind of item is found again, and how the symbol indexes in it move."""

    key: Callable[[Any], Hashable] = lambda item: item
    first_index: Callable[[Any], int] = lambda _: 0
    shifted: Callable[[Any, int], Any] = lambda item, _: item


def _shifted_symbol(symbol: Symbol, shift: int) -> Symbol:
    return symbol if symbol.parent is None else replace(symbol, parent=symbol.parent + shift)


def _first_index(mathml: str) -> int:
    return int(found[0]) if (found := _INDEX.search(mathml)) else 0


def _shifted_mathml(mathml: str, shift: int) -> str:
    return _INDEX.sub(lambda found: str(int(found[0]) + shift), mathml)


_STROKES = attrgetter("strokes")
_LISTS = {
    "symbols": _Items(_STROKES, lambda symbol: symbol.parent or 0, _shifted_symbol),
    "lines": _Items(_STROKES),
    "drawings": _Items(_STROKES),
    "ignored": _Items(),
}
_TEXTS = {
    "latex": ("\\\\", _Items()),
    "markdown": ("\n", _Items()),
    "mathml": ("<mtr>", _Items(itemgetter(_ROW_END), _first_index, _shifted_mathml)),
}


def patched(reading: Reading, revision: Revision, sheet_cache: dict[Any, Any]) -> PatchedReading:
    """If the cache has lost the base, the patches copy nothing."""
    held: Lists = sheet_cache.get(Revision, {}).get(revision.base, {})
    lists = dict(held)
    fields = _fields(reading, lists)
    fields["alternatives"] = [_fields(alternative, lists) for alternative in reading.alternatives]
    sheet_cache[Revision] = {revision.base: held, revision.number: lists}
    return PatchedReading(msgspec.json.encode(fields), longest_line(reading))


def _fields(whole: Struct, lists: Lists) -> dict[str, Any]:
    """Updates `lists` as the client will."""
    fields = asdict(whole)
    for name, (join, items) in _TEXTS.items():
        if (text := fields.get(name)) is not None:
            base = f"{name} {_layout(text)}".strip()
            old = lists.get(base, _NOTHING)
            new = lists[base] = _Held(_split(text, join, old), text)
            fields[name] = Patch(base, _parts(old.items, new.items, items), join)
    for name in fields.keys() & _LISTS:
        old, lists[name] = lists.get(name, _NOTHING), _Held(fields[name])
        fields[name] = Patch(name, _parts(old.items, fields[name], _LISTS[name]))
    return fields


def _split(text: str, join: str, old: _Held) -> list[str]:
    """A long text keeps the very lines with which `old` begins and ends: cutting them out again is slow."""
    most = min(len(text), len(old.text))
    if most < _SHORT_TEXT:
        return text.split(join)
    head = _longest(lambda start, end: text.startswith(old.text[start:end], start), most)
    tail = _longest(
        lambda start, end: text.endswith(
            old.text[len(old.text) - end : len(old.text) - start], 0, len(text) - start
        ),
        most - head,
    )
    starts = list(accumulate(map(len(join).__add__, map(len, old.items)), initial=0))
    first = bisect(starts, head) - 1
    last = min(bisect(starts, len(old.text) - tail + len(join) - 1), len(old.items))
    end = len(text) - len(old.text) + starts[last] - len(join)
    return [*old.items[:first], *text[starts[first] : end].split(join), *old.items[last:]]


def _longest(
    is_same: Callable[[int, int], bool], most: int, steps: Sequence[int] = (16_384, 2_048, 256)
) -> int:
    """How far two sequences are the same, to the nearest step. Comparing slices is quicker than items."""
    same = 0
    for step in steps:
        while same + step <= most and is_same(same, same + step):
            same += step
    return same


def _layout(text: str) -> str:
    """Lines are aligned only while all have a relation, so a derivation switches twice for each new line."""
    found = _LAYOUT.match(text)
    return (found[1] or found[2]).strip() if found else ""


def _parts(old: Sequence[Any], new: Sequence[Any], items: _Items) -> list[Any]:
    if len(old) <= 1 >= len(new):
        return [(0, 1, 0)] if new and old == new else list(new)

    def in_step(at: int) -> Run | None:
        """As far from the old list's start, or as far from its end."""
        return _run(old, at, new, at, items) or _run(old, at + len(old) - len(new), new, at, items)

    places: dict[Hashable, int] = {}
    parts: list[Any] = []
    at, run = 0, in_step(0)
    copied = run[1] if run and run[0] == 0 else 0  # these will not be looked for again
    while at < len(new):
        following = None if run else in_step(at + 1)
        if not (run or following or at + 1 == len(new)):  # one item alone is not worth the search
            places = places or dict(zip(map(items.key, old[copied:]), count(copied)))
            run = _run(old, places.get(items.key(new[at]), -1), new, at, items)
        parts.append(run or new[at])
        at += run[1] - run[0] if run else 1
        run = in_step(at) if run else following
    return parts


def _run(old: Sequence[Any], start: int, new: Sequence[Any], at: int, items: _Items) -> Run | None:
    """The longest copy from `old[start]` on that gives the items from `new[at]` on."""
    most = min(len(old) - start, len(new) - at)
    if start < 0 or most <= 0:
        return None
    length = 0
    if shift := items.first_index(new[at]) - items.first_index(old[start]):
        while length < most and items.shifted(old[start + length], shift) == new[at + length]:
            length += 1
    elif old[start] == new[at]:
        length = _longest(lambda a, b: old[start + a : start + b] == new[at + a : at + b], most, (128, 16, 1))
    return (start, start + length, shift) if length else None
