import socket
import subprocess

import pytest
from websockets.exceptions import ConnectionClosedOK

from inkrec_server.process import INKREC
from tests.server.talk import ONE_PLUS_SEVEN, PATIENCE, talk


def serve(*args):
    return subprocess.run([*INKREC, "serve", *args], capture_output=True, text=True, timeout=PATIENCE)


def test_sigterm_says_goodbye_and_the_run_leaves_no_output(start_server):
    server = start_server()
    # Browsers keep a spare connection on which they send nothing.
    with socket.create_connection(("127.0.0.1", server.port)), talk(server.socket_url) as peer:
        peer.ask("add", strokes=ONE_PLUS_SEVEN)
        peer.ask("add", strokes=ONE_PLUS_SEVEN)
        server.process.terminate()
        with pytest.raises(ConnectionClosedOK) as closed:
            peer.receive()
        assert closed.value.rcvd.code == 1001
        assert server.process.wait(PATIENCE) == 0
    assert server.log + server.process.stdout.read() == ""


def test_taken_port_is_one_line(server):
    done = serve("--port", str(server.port))
    assert done.returncode == 1
    assert f"port {server.port}" in done.stderr
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    ("options", "warns"), [(["--host=0.0.0.0"], True), (["--host=0.0.0.0", "--token=t"], False), ([], False)]
)
def test_binding_beyond_loopback_without_a_token_warns(options, warns):
    # The unknown label ends it before it listens, so this test exposes nothing.
    done = serve("--port=0", "--symbols=nine", *options)
    assert "'nine' is not a symbol" in done.stderr
    assert ("no --token" in done.stderr) == warns
