"""Where ink comes from: bytes, files, folders, archives and standard input."""

import io
import os
import sys
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from inkrec.errors import InkFileError, InkrecError
from inkrec.formats.archives import read_limited, unpack
from inkrec.formats.detect import read_content
from inkrec.formats.problems import ForeignFileError, at, check_file_size, located
from inkrec.ink import Ink
from inkrec.limits import DEFAULT_LIMITS, Limits

Found = tuple[str, Ink | InkrecError]

# In a folder or archive, a file that is not ink is passed over unless its name promises ink.
_INK_SUFFIXES = (".inkml", ".ink", ".scgink", ".xopp", ".xoj", ".png", ".jpg", ".jpeg")


def read_ink(path: str | os.PathLike[str], *, limits: Limits = DEFAULT_LIMITS) -> Ink:
    """The ink in a file, in a folder or archive that holds just one, or on standard input for "-".

    Raises:
        InkrecError: with the file, the place and the cause, if it cannot be read as ink.
        OSError: if it cannot be opened.
    """
    name = os.fspath(path)
    return _only(_from_path(name, limits), name)


def parse_ink(data: bytes, *, name: str, limits: Limits = DEFAULT_LIMITS) -> Ink:
    """The ink in a file's content. `name` is only for error messages."""
    with at(name):
        check_file_size(len(data), limits)
    return _only(_from_file(io.BytesIO(data), name, limits), name)


def iter_ink(source: str | os.PathLike[str], *, limits: Limits = DEFAULT_LIMITS) -> Iterator[Found]:
    """The name and ink of each file in a file, folder, zip or tar archive, or "-" for standard input.

    A file that cannot be read gives its error in place of ink, and the rest follow.
    """
    name = os.fspath(source)
    try:
        yield from _from_path(name, limits)
    except OSError as error:
        yield name, InkFileError(f"{name}: {error.strerror or error}")


def _only(found: Iterator[Found], name: str) -> Ink:
    _, first = next(found)
    if isinstance(first, InkrecError):
        raise first
    for _, second in found:
        if isinstance(second, InkrecError):
            raise second
        raise InkFileError(f"{name}: it holds several ink files where one is needed")
    return first


def _from_path(name: str, limits: Limits) -> Iterator[Found]:
    if name == "-":
        yield from _from_file(sys.stdin.buffer, name, limits, rewindable=False)
    elif os.path.isdir(name):
        yield from _at_least_one(_from_folder(name, limits), name)
    else:
        with open(name, "rb") as file:
            yield from _from_file(file, name, limits, rewindable=os.path.isfile(name))


def _from_folder(folder: str, limits: Limits) -> Iterator[Found]:
    unlisted: list[OSError] = []
    for parent, folders, files in os.walk(folder, onerror=unlisted.append):
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        for path in (os.path.join(parent, name) for name in sorted(files) if not _is_hidden(name)):
            # Opening a named pipe would wait for ever. A broken link is reported.
            if os.path.isfile(path) or not os.path.exists(path):
                yield from filter(_is_meant_as_ink, iter_ink(path, limits=limits))
    for error in unlisted:
        yield error.filename, InkFileError(f"{error.filename}: {error.strerror}")


def _from_file(file: IO[bytes], name: str, limits: Limits, *, rewindable: bool = True) -> Iterator[Found]:
    try:
        if not rewindable:
            file = io.BytesIO(read_limited(file, limits))
        yield from _at_least_one(_from_members(file, name, limits), name)
    except InkrecError as error:
        yield name, located(error, name)


def _from_members(file: IO[bytes], name: str, limits: Limits) -> Iterator[Found]:
    for member, content in unpack(file, limits):
        if any(map(_is_hidden, PurePosixPath(member).parts)):
            continue
        path = f"{name}/{member}" if member else name
        try:
            if isinstance(content, InkrecError):
                raise content
            found: Found = path, read_content(_unwrapped(content, limits) if member else content, limits)
        except InkrecError as error:
            found = path, located(error, path)
        if not member or _is_meant_as_ink(found):
            yield found


def _unwrapped(content: bytes, limits: Limits) -> bytes:
    """A member may be compressed in turn, as Xournal++ notes are."""
    members = unpack(io.BytesIO(content), limits)
    inner, data = next(members, ("", b""))
    if inner and (inner != "content.xml" or next(members, None)):
        raise InkFileError("an archive inside an archive is not opened; unpack the outer one first")
    if isinstance(data, InkrecError):
        raise data
    return data


def _at_least_one(found: Iterator[Found], name: str) -> Iterator[Found]:
    yield next(found, (name, ForeignFileError(f"{name}: it holds no ink files")))
    yield from found


def _is_hidden(name: str) -> bool:
    return (name.startswith(".") and name != "..") or name == "__MACOSX"


def _is_meant_as_ink(found: Found) -> bool:
    name, ink = found
    return not isinstance(ink, ForeignFileError) or name.lower().endswith(_INK_SUFFIXES)
