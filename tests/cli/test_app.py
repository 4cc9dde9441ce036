import subprocess
import sys

import pytest

from tests.formats.samples import EXAMPLE


@pytest.mark.parametrize("arguments", [["--help"], ["convert", str(EXAMPLE), "--to", "svg"]])
def test_help_and_conversion_do_not_import_jax(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "inkrec.cli", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported and "jax" not in imported


def test_help_lists_own_and_discovered_commands(run):
    status, out, _ = run("--help")
    assert status == 0
    assert all(name in out for name in ("recognize", "symbol", "convert", "serve", "replay", "evaluate"))


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Another installed package that offers sub-commands."""
    (tmp_path / "extra_commands.py").write_text("def peek(path: str):\n    print(open(path).read())\n")
    record = tmp_path / "extra_commands-1.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Name: extra-commands\nVersion: 1\n")
    entries = "[inkrec.commands]\npeek = extra_commands:peek\nbroken = no_such_module:broken\n"
    (record / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)


def test_an_os_error_in_a_discovered_command_is_one_line(run, plugin):
    assert "<ink" in run("peek", EXAMPLE).out
    assert run("peek", "gone") == (1, "", "inkrec: gone: No such file or directory\n")


def test_a_command_that_cannot_load_spares_the_help(run, plugin):
    assert "peek" in run("--help").out
    assert (
        run("broken").err == "inkrec: the command broken cannot be loaded: No module named 'no_such_module'\n"
    )


def test_names_are_neither_markup_nor_escapes(run):
    status, _, err = run("convert", "[red]\x1b[2J\nx", "--to", "svg")
    assert (status, err) == (1, "inkrec: [red]\\x1b[2J\\nx: No such file or directory\n")
    status, _, err = run("convert", "--[/red]\x1b[2J")
    assert status == 2 and "[/red]" in err and "\x1b[2J" not in err
