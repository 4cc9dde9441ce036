import json
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest

import inkrec
from inkrec_server.process import INKREC
from inkrec_server.replay import pauses
from tests.server.talk import ONE_PLUS_SEVEN, PATIENCE

QUADRATIC = Path(__file__).parents[2] / "examples" / "quadratic.inkml"


def run(*args):
    return subprocess.run([*INKREC, *args], capture_output=True, text=True, timeout=PATIENCE)


def test_replay_prints_a_reading_a_stroke_and_ends_as_recognize_does():
    lines = run("replay", QUADRATIC, "--speed", "0").stdout.splitlines()
    assert len(lines) == len(inkrec.read_ink(QUADRATIC).strokes)
    assert lines[-1:] == run("recognize", QUADRATIC).stdout.splitlines()


def test_replay_sends_pins_and_symbols_to_a_running_server(server, tmp_path):
    file = tmp_path / "pinned.json"
    file.write_text(
        json.dumps({"strokes": ONE_PLUS_SEVEN, "pins": [{"strokes": ["seven"], "label": r"\Omega"}]})
    )
    lines = run("replay", file, "--url", server.url, "--speed", "100", "--symbols", "t l").stdout.splitlines()
    assert lines[0] in ("t", "l")
    assert [r"\Omega" in line for line in lines] == [False, False, False, True]


def test_replay_without_a_server_is_one_line_without_the_token():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"ws://127.0.0.1:{unused.getsockname()[1]}/v1/stream"
        done = run("replay", QUADRATIC, "--url", f"{url}?token=sesame")
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
    assert url in done.stderr
    assert "sesame" not in done.stderr


def test_pauses_follow_the_writer_within_reason():
    timed = [np.array([[0, 0, end]]) for end in (100, 350, 60_000, 5)]
    assert pauses([*timed, np.zeros((1, 2))]) == pytest.approx([0, 0.25, 3, 0.5, 0.5])
