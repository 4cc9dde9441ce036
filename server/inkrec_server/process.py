"""A server in a process of its own, for benchmarks and tests."""

import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from inkrec.errors import InkrecError
from inkrec_server.messages import STREAM_PATH
from inkrec_server.startup import READY

INKREC = (sys.executable, "-m", "inkrec.cli")
"""The `inkrec` command of this interpreter, whether or not it is on PATH."""


class ServerProcess:
    """Starts `inkrec serve`, by default on a free loopback port, and waits until it is ready."""

    def __init__(
        self,
        *args: str,
        port: int | None = None,
        command: Sequence[str] = (*INKREC, "serve"),
        env: Mapping[str, str] | None = None,
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="inkrec-")
        self._log = Path(self._folder.name, "server.log")
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*command, "--port", str(port or 0), *args],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                env=env,
            )
        try:
            self.url = self._wait_until_ready()
        except BaseException:
            self.close()
            raise
        self.port = urlsplit(self.url).port
        self.socket_url = self.url.replace("http", "ws", 1) + STREAM_PATH

    @property
    def log(self) -> str:
        """All that it has written to standard error."""
        return self._log.read_text(errors="replace")

    def children(self) -> list[int]:
        """The ids of the processes that it has started. Empty except on Linux."""
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):  # it has just ended
                if int(stat.read_text().rpartition(")")[2].split()[1]) == self.process.pid:
                    found.append(int(stat.parent.name))
        return found

    def kill(self) -> None:
        """Ends it as a crash would, with no goodbye to its clients."""
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        with self.process, self._folder:
            self.kill()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _wait_until_ready(self) -> str:
        for line in self.process.stdout or ():
            if line.startswith(READY):
                return line.removeprefix(READY).strip()
        raise InkrecError(f"the server did not start: {self.log.strip()}")
