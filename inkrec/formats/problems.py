"""Errors that say where in a file the trouble is."""

from collections.abc import Iterator
from contextlib import contextmanager

from inkrec.errors import InkFileError, InkrecError, LimitError
from inkrec.limits import Limits


class ForeignFileError(InkFileError):
    """Not ink at all, as opposed to damaged ink. Folders and archives may hold such files."""


def located(error: InkrecError, place: str) -> InkrecError:
    kind = type(error) if isinstance(error, LimitError | InkFileError) else InkFileError
    return kind(f"{place}: {error}")


@contextmanager
def at(place: str) -> Iterator[None]:
    """Puts `place` before the message of any error raised inside."""
    try:
        yield
    except InkrecError as error:
        raise located(error, place) from None


def check_stroke_count(count: int, limits: Limits) -> None:
    if count > limits.max_strokes:
        raise LimitError(f"too many strokes; the limit max_strokes is {limits.max_strokes}")


def check_point_count(count: int, limits: Limits) -> None:
    if count > limits.max_points:
        raise LimitError(f"a stroke has {count} points; the limit max_points is {limits.max_points}")


def check_file_size(size: int, limits: Limits) -> None:
    if size > limits.max_file_bytes:
        raise LimitError(f"the file is too large; the limit max_file_bytes is {limits.max_file_bytes}")
