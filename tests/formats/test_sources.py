import gzip
import io
import os
import tracemalloc
import zipfile

import pytest

from inkrec.errors import InkrecError
from inkrec.formats import iter_ink, read_ink
from inkrec.limits import Limits
from tests.formats.samples import POINTS, TEXTS, parse, points, refusal, tarred, zipped

DOT = b"[[[1, 2]]]"
FILES = {
    "a.INKML": TEXTS["inkml"].encode(),
    "b.inkml": b"",
    "c.txt": DOT,
    "deeper/d.xopp": gzip.compress(TEXTS["xournal"].encode()),
    "README.md": b"# Notes",
    "LICENCE.md": b"[![badge](badge.svg)](page.html)",
    ".hidden.inkml": DOT,
    "__MACOSX/._a.INKML": b"\0\5",
}


def outcomes(source, **options):
    return [
        (name.removeprefix(str(source)), str(ink) if isinstance(ink, InkrecError) else len(ink.strokes))
        for name, ink in iter_ink(source, **options)
    ]


@pytest.mark.parametrize("kind", ["folder", "zip", "", "gz", "bz2", "xz"])
def test_a_collection_gives_its_ink_and_its_errors(kind, tmp_path):
    source = tmp_path / "collection"
    if kind == "folder":
        zipfile.ZipFile(io.BytesIO(zipped(FILES))).extractall(source)
    else:
        source.write_bytes(zipped(FILES) if kind == "zip" else tarred(FILES, kind))
    assert outcomes(source) == [
        ("/a.INKML", len(POINTS)),
        ("/b.inkml", f"{source}/b.inkml: the file is empty"),
        ("/c.txt", 1),
        ("/deeper/d.xopp", len(POINTS)),
    ]


def test_standard_input_may_be_an_archive(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(zipped({"a": DOT, "b": DOT}))))
    assert outcomes("-") == [("/a", 1), ("/b", 1)]


def test_an_office_document_gives_its_ink_and_not_its_pictures():
    parts = {"[Content_Types].xml": "<Types/>", "word/ink/ink1.xml": TEXTS["inkml"], "word/media/a.png": ""}
    assert points(parse(zipped(parts))) == POINTS


def test_a_missing_file_and_a_folder_without_ink(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_ink(tmp_path / "gone")
    assert outcomes(tmp_path / "gone") == [("", f"{tmp_path}/gone: No such file or directory")]
    os.mkfifo(tmp_path / "pipe.inkml")
    assert outcomes(tmp_path) == [("", f"{tmp_path}: it holds no ink files")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (zipped({"a": DOT, "b": DOT}), "several ink files"),
        (zipped({}), "no ink files"),
        (zipped({"a": DOT})[:-30], "damaged or cut short"),
        (zipped({"a": DOT}, zipfile.ZIP_STORED).replace(b"1, 2", b"1, 3"), "damaged or cut short"),
        (zipped({"a": DOT}, zipfile.ZIP_BZIP2), "Deflate"),
        (zipped({"inner.zip": zipped({"a": DOT})}), "inside an archive"),
        (tarred({"a": DOT, "b": DOT})[:1024], "damaged or cut short"),
        (tarred({"a": DOT, "b": DOT})[:1100], "damaged or cut short"),
        (tarred({"a": DOT}, "xz")[:-8], "damaged or cut short"),
    ],
    ids=range(9),
)
def test_bad_archives_are_refused(data, cause):
    assert cause in refusal(data)


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: zipped({"a.inkml": data}),
        lambda data: tarred({"a.inkml": data}, "gz"),
        lambda data: tarred({data.decode(): b""}, "gz"),
        lambda data: zipped({"a.xopp": gzip.compress(data)}),
    ],
    ids=["gzip", "zip", "tar", "tar header", "gzip in zip"],
)
def test_a_bomb_is_refused_in_little_memory(pack):
    bomb = pack(b"0" * 12_000_000)
    tracemalloc.start()
    try:
        assert "max_file_bytes" in refusal(bomb, limits=Limits(max_file_bytes=100_000))
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("pack", [zipped, lambda files: tarred(files, "gz")])
def test_many_members_that_are_each_within_the_limit_are_refused_together(pack):
    bomb = pack({f"{number}.txt": b"0" * 500_000 for number in range(12)})
    assert "times its size" in refusal(bomb, limits=Limits(max_file_bytes=600_000))


def test_a_swarm_of_tiny_elements_is_refused_before_parsing():
    assert "too many XML elements" in refusal(f"<ink>{'<a/>' * 1_000_000}</ink>")
    assert "too many JSON lists" in refusal(f"[{'[],' * 3_000_000}[]]")
