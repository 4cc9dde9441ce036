"""Sorts lines into batches of a few fixed shapes, so that each shape is compiled once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Bucket(NamedTuple, Generic[T]):
    items: list[T]
    room: int
    """How many items a full batch of this shape holds."""
    length: int


def bucketed(
    items: Iterable[T], length_of: Callable[[T], int], lengths: Sequence[int], *, budget: int
) -> Iterator[Bucket[T]]:
    """Longest first, so that shorter items fill what is left of each length's last batch.

    A batch holds about `budget` in all. Items longer than the last of `lengths` are left out.
    """

    def padded(item: T) -> int:
        return min(length for length in lengths if length >= length_of(item))

    waiting = sorted((item for item in items if length_of(item) <= lengths[-1]), key=padded)
    while waiting:
        length = padded(waiting[-1])
        room = max(budget // length, 1)
        yield Bucket(waiting[-room:], room, length)
        del waiting[-room:]
