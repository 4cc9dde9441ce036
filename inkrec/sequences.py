"""Compares sequences, and packs them into batches."""

from collections.abc import Collection, Sequence
from itertools import compress, count
from operator import is_not


def shared_start(one: Collection[object], other: Collection[object]) -> int:
    """How many first items are the very same objects in both. It takes no Python step for each."""
    return next(compress(count(), map(is_not, one, other)), min(len(one), len(other)))


def packed(lengths: Sequence[int], room: int) -> list[list[int]]:
    """The sequences of each batch, by number: longest first, each into the first batch that has room."""
    batches: list[list[int]] = []
    for number in sorted(range(len(lengths)), key=lambda number: -lengths[number]):
        most = room - lengths[number]
        if batch := next((b for b in batches if sum(lengths[other] for other in b) <= most), None):
            batch.append(number)
        else:
            batches.append([number])
    return batches
