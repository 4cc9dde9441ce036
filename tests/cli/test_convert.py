import io
import json

import pytest

from inkrec.formats import read_ink
from tests.formats.samples import EXAMPLE, POINTS, TEXTS, parse, points, zipped


@pytest.mark.parametrize("format", ["json", "inkml"])
def test_converts_standard_input(run, monkeypatch, format):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(TEXTS["scg"].encode())))
    status, out, _ = run("convert", "-", "--to", format)
    assert status == 0 and points(parse(out)) == POINTS


def test_json_is_what_the_socket_takes(run):
    strokes = json.loads(run("convert", EXAMPLE, "--to", "json").out)["strokes"]
    assert [stroke["id"] for stroke in strokes] == [str(index) for index in range(len(POINTS))]
    assert all(stroke.keys() == {"id", "x", "y", "t"} for stroke in strokes)


def test_several_files_need_a_folder_and_overwrite_nothing(run, tmp_path):
    archive, folder = tmp_path / "notes.zip", tmp_path / "out"
    archive.write_bytes(zipped({"a.scgink": TEXTS["scg"], "again/a.json": "[[[1, 2]]]", "b.json": "[]"}))
    status, out, err = run("convert", archive, "--to", "json")
    assert (status, out) == (1, "") and "--output-dir" in err

    status, _, err = run("convert", archive, "--to", "json", "--output-dir", folder)
    assert status == 1 and "a.json already exists" in err
    assert points(read_ink(folder / "a.json")) == POINTS and (folder / "b.json").exists()


@pytest.mark.parametrize("limit", ["max_strokes", "max_points", "max_file_bytes"])
def test_limits_are_options(run, limit):
    status, out, err = run("convert", EXAMPLE, "--to", "svg", f"--{limit.replace('_', '-')}", 5)
    assert (status, out) == (1, "") and f"the limit {limit} is 5" in err
