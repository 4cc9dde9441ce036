"""One writer's samples of their symbols: the stored form, its bounds and its checks."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Annotated, Any, Literal, Self

import msgspec
from msgspec import Meta, Struct

from inkrec.errors import InvalidHandError, UnknownLabelError
from inkrec.pins import MAX_SYMBOL_STROKES
from inkrec.symbols import canonical_label

VERSION = 1
MAX_SAMPLES = 600
MAX_SAMPLES_A_LABEL = 8
MAX_SAMPLE_BYTES = 8192

_Coordinate = Annotated[float, Meta(ge=-1e9, le=1e9)]
_Offset = Annotated[float, Meta(ge=-1000, le=1000)]
_Points = Annotated[tuple[tuple[_Coordinate, _Coordinate], ...], Meta(min_length=1)]


class Placing(Struct, frozen=True):
    """How a sample stood to the symbol that it hung from."""

    parent: str
    """That symbol's label."""
    relation: Literal["right", "sup", "sub", "above", "below", "inside", "cell", "row"]
    offsets: tuple[_Offset, _Offset, _Offset]
    """In symbol sizes: the gap after the parent, and how far its top and bottom were below the parent's."""


class Sample(Struct, frozen=True, omit_defaults=True):
    """One symbol as this writer wrote it."""

    label: str
    strokes: Annotated[tuple[_Points, ...], Meta(min_length=1, max_length=MAX_SYMBOL_STROKES)]
    """Points (x, y) in any unit, y downward."""
    size: Annotated[float, Meta(gt=0, le=1000)] | None = None
    """Its longer side, over the height that a digit would have had in its place."""
    drop: _Offset | None = None
    """How far its middle lay below the baseline, in digit heights."""
    placing: Placing | None = None


@dataclass(frozen=True)
class FrozenHand:
    """A hand at one moment. It is cheap to compare and to pickle, which happens at every stroke."""

    digest: bytes
    lines: bytes = field(compare=False, repr=False)
    """Each sample's JSON on a line."""
    cache: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)
    """What each model last made of this hand, or of an earlier state of it. It is not pickled."""

    def __reduce__(self) -> tuple[type[Self], tuple[bytes, bytes]]:
        return type(self), (self.digest, self.lines)

    def records(self) -> list[bytes]:
        """Each is a sample's identity, and `decoded` gives the sample."""
        return self.lines.split(b"\n")


def decoded(record: bytes) -> Sample:
    return msgspec.json.decode(record, type=Sample)


class _Versioned(Struct):
    version: int


class _Stored(Struct):
    samples: list[dict[str, Any]]


class HandState:
    """A `Hand` less the means to learn from ink. A call that raises leaves it as it was."""

    def __init__(self) -> None:
        self._frozen: FrozenHand | None = None
        self._keep([])

    def __len__(self) -> int:
        return len(self._entries)

    @property
    def samples(self) -> tuple[Sample, ...]:
        """Oldest first."""
        return tuple(decoded(record) for _, record in self._entries)

    @property
    def frozen(self) -> FrozenHand | None:
        """None while it is empty."""
        return self._frozen

    @classmethod
    def from_json(cls, stored: object) -> Self:
        """The hand in a JSON object such as `to_json` gives."""
        try:
            version = msgspec.convert(stored, _Versioned).version
            if version > VERSION:
                raise InvalidHandError(f"this hand has the format {version}, which needs a newer inkrec")
            if version < 1:
                raise InvalidHandError(f"not a hand: there is no format {version}")
            samples = msgspec.convert(stored, _Stored).samples
        except msgspec.ValidationError as error:
            raise InvalidHandError(f"not a hand: {error}") from None
        if len(samples) > MAX_SAMPLES:
            raise InvalidHandError(f"a hand holds {MAX_SAMPLES} samples at most, not {len(samples)}")

        entries = [_entry(sample, f"sample {number}") for number, sample in enumerate(samples, 1)]
        for label, count in Counter(label for label, _ in entries).most_common(1):
            if count > MAX_SAMPLES_A_LABEL:
                raise InvalidHandError(
                    f"a hand holds {MAX_SAMPLES_A_LABEL} samples of a label at most, not {count} of {label}"
                )
        hand = cls()
        hand._keep(entries)
        return hand

    def to_json(self) -> dict[str, Any]:
        """A JSON object. Fields that a client added to a sample are still there."""
        return {"version": VERSION, "samples": [msgspec.json.decode(record) for _, record in self._entries]}

    def add(self, samples: Iterable[Sample | Mapping[str, Any]]) -> None:
        """The oldest samples make room. One with the very same strokes is replaced, whatever its label."""
        added = [_entry(sample, "the sample") for sample in samples]
        kept, counts, seen = [], Counter[str](), set()
        for label, record in reversed(self._entries + added):
            ink = msgspec.json.decode(record, type=_Ink).strokes
            if bytes(ink) not in seen and counts[label] < MAX_SAMPLES_A_LABEL:
                kept.append((label, record))
                counts[label] += 1
            seen.add(bytes(ink))
        self._keep(kept[:MAX_SAMPLES][::-1])

    def forget(self, what: str | Sample | None = None) -> None:
        """Forgets every sample of a label, or one of `samples`, or with no argument everything."""
        if isinstance(what, Sample):
            self._keep([entry for entry in self._entries if decoded(entry[1]) != what])
        elif what is None:
            self._keep([])
        else:
            label = canonical_label(what)
            self._keep([entry for entry in self._entries if entry[0] != label])

    def _keep(self, entries: list[tuple[str, bytes]]) -> None:
        lines = b"\n".join(record for _, record in entries)
        self._entries = entries
        cache = self._frozen.cache if self._frozen else {}
        self._frozen = FrozenHand(blake2b(lines, digest_size=16).digest(), lines, cache) if entries else None


class _Ink(Struct):
    strokes: msgspec.Raw


def _entry(sample: Sample | Mapping[str, Any], name: str) -> tuple[str, bytes]:
    """The sample's label and its JSON, both checked."""
    try:
        fields = msgspec.to_builtins(sample)
        label = canonical_label(msgspec.convert(fields, Sample).label)
        record = msgspec.json.encode(fields | {"label": label})
    except (msgspec.MsgspecError, UnknownLabelError, TypeError, UnicodeError, RecursionError) as error:
        raise InvalidHandError(f"{name} of the hand is damaged: {error}") from None
    if len(record) > MAX_SAMPLE_BYTES:
        raise InvalidHandError(f"{name} of the hand has {len(record)} bytes; the most is {MAX_SAMPLE_BYTES}")
    return label, record
