"""A small socket client that waits for each answer, for `inkrec replay` and the benchmarks."""

from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from typing import Any
from urllib.parse import urlsplit

import msgspec
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import InvalidStatus, WebSocketException

from inkrec.errors import InkrecError
from inkrec.ink import Stroke
from inkrec_server.access import is_loopback
from inkrec_server.messages import STREAM_PATH, NamedStroke, encode


class Client:
    def __init__(self, socket: ClientConnection) -> None:
        self.socket = socket
        self._seq = 0

    async def send(self, kind: str, **fields: Any) -> int:
        """Sends a message without waiting, and returns its `seq`."""
        self._seq += 1
        await self.socket.send(encode({"type": kind, "seq": self._seq, **fields}))
        return self._seq

    async def receive(self) -> dict[str, Any]:
        """The next message. An error is raised."""
        try:
            message = msgspec.json.decode(await self.socket.recv(decode=False), type=dict[str, Any])
        except msgspec.DecodeError:
            raise InkrecError("the server does not speak inkrec's protocol") from None
        if message.get("type") == "error":
            raise InkrecError(f"the server answered: {message.get('message')}")
        return message

    async def ask(self, kind: str, **fields: Any) -> dict[str, Any]:
        seq = await self.send(kind, **fields)
        while (message := await self.receive()).get("seq") != seq:
            pass
        return message

    async def add(self, strokes: Iterable[Stroke], *, first_id: int = 0) -> dict[str, Any]:
        named = [NamedStroke.from_array(str(n), stroke) for n, stroke in enumerate(strokes, first_id)]
        return await self.ask("add", strokes=named)


@asynccontextmanager
async def open_client(url: str, *, token: str | None = None) -> AsyncIterator[Client]:
    """Connects to the socket's URL, or to the page's."""
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InkrecError(f"the server's URL is not valid: {error}") from None
    parts = parts._replace(
        scheme={"http": "ws", "https": "wss"}.get(parts.scheme, parts.scheme),
        path=parts.path.rstrip("/") or STREAM_PATH,
    )
    shown = parts._replace(query="").geturl()  # the query may hold the token
    try:
        async with connect(
            parts.geturl(),
            additional_headers={"Authorization": f"Bearer {token}"} if token else None,
            proxy=None if is_loopback(parts.hostname or "") else True,
            max_size=None,
        ) as socket:
            client = Client(socket)
            await client.receive()  # hello, or why the server is full
            yield client
    except InvalidStatus as error:
        cause = error.response.body[:200].decode(errors="replace").strip()
        raise InkrecError(f"{shown} answered HTTP {error.response.status_code}: {cause!r}") from None
    except BrokenPipeError:  # of standard output; the socket's own failures are WebSocketExceptions
        raise
    except (OSError, ValueError, WebSocketException) as error:
        if isinstance(error, InkrecError):
            raise
        raise InkrecError(f"no connection to {shown}: {error}") from None
