"""The server: admits requests, and hands each to the pages or to a connection."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from socket import socket as Socket

from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from inkrec.errors import LimitError
from inkrec_server import messages
from inkrec_server.access import Access
from inkrec_server.connection import Connection
from inkrec_server.lanes import Lane, Reader, ThreadLane
from inkrec_server.limits import ServerLimits
from inkrec_server.log import explain, socket_logger
from inkrec_server.metrics import Metrics
from inkrec_server.pages import Pages, text_response
from inkrec_server.pool import Pool
from inkrec_server.protocol import Protocol
from inkrec_server.scheduler import Scheduler

OVERSIZE_MARGIN = 12 * 2**20
"""A message must be taken in to be refused politely. Further over the limit than this, the socket closes."""

_CLOSE_SECONDS = 2


class Service:
    def __init__(
        self,
        recognizer: Reader | Pool,
        *,
        limits: ServerLimits,
        access: Access,
        symbols: Sequence[str] | None = None,
    ) -> None:
        self._symbols = symbols
        self._limits = limits
        self._access = access
        self._hello = messages.hello(recognizer.name, limits)
        self._metrics = Metrics(recognizer.stage_seconds)
        self._pages = Pages(self._metrics)
        lanes: Sequence[tuple[Lane, Lane]]
        if isinstance(recognizer, Pool):
            lanes = recognizer.lanes()
            self._metrics.watch_workers(lambda: [worker.pid for worker in recognizer.workers])
        else:
            lanes = [(ThreadLane(recognizer), ThreadLane(recognizer))]
        self._scheduler = Scheduler(lanes, self._metrics)
        self._file_thread = ThreadPoolExecutor(1, "inkrec-files")
        self._sockets: set[ServerConnection] = set()
        self._metrics.connections.set_function(self._sockets.__len__)

    @asynccontextmanager
    async def listening(self, listener: Socket) -> AsyncIterator[None]:
        """Serves on a bound socket. On leaving, closes every connection with "going away"."""
        server = await serve(
            self._talk,
            sock=listener,
            backlog=1024,
            process_request=self._route,
            server_header=None,
            compression=None,  # costs time and memory on every connection, and lets a small frame be huge
            max_size=self._limits.max_message_bytes + OVERSIZE_MARGIN,
            max_queue=4,
            close_timeout=_CLOSE_SECONDS,
            logger=socket_logger,
        )
        scheduling = asyncio.create_task(self._scheduler.run())
        try:
            yield
        finally:
            server.close()
            # Browsers hold idle spare connections, and a client may have stopped reading: wait for neither.
            with suppress(TimeoutError):
                await asyncio.wait_for(server.wait_closed(), _CLOSE_SECONDS)
            for socket in self._sockets:
                socket.transport.abort()
            scheduling.cancel()
            self._file_thread.shutdown(wait=False, cancel_futures=True)

    def _route(self, _: ServerConnection, request: Request) -> Response | None:
        is_stream = request.path.partition("?")[0] == messages.STREAM_PATH
        refusal = self._access.check_site(request)
        if refusal is None and is_stream:
            refusal = self._access.check_token(request)
        if refusal is None:
            return None if is_stream else self._pages.respond(request)
        self._metrics.refusals.labels(refusal.reason).inc()
        response = text_response(refusal.status, refusal.message)
        if refusal.reason == "token":
            response.headers["WWW-Authenticate"] = "Bearer"
        return response

    async def _talk(self, socket: ServerConnection) -> None:
        try:
            if len(self._sockets) >= self._limits.max_connections:
                await self._turn_away(socket)
                return
            self._sockets.add(socket)
            await socket.send(self._hello)
            await Connection(
                socket,
                Protocol(self._limits, self._symbols),
                scheduler=self._scheduler,
                file_thread=self._file_thread,
                metrics=self._metrics,
            ).run()
        except ConnectionClosed:
            pass
        except Exception as error:  # websockets would log its text
            await socket.close(CloseCode.INTERNAL_ERROR, explain(None, error).code)
        finally:
            self._sockets.discard(socket)

    async def _turn_away(self, socket: ServerConnection) -> None:
        """On the socket and not with a 503, because a browser hides a failed handshake's text."""
        self._metrics.refusals.labels("connections").inc()
        error = LimitError(f"the server is full; the limit max_connections is {self._limits.max_connections}")
        await socket.send(messages.encode(explain(None, error)))
        await socket.close(CloseCode.TRY_AGAIN_LATER, str(error))
