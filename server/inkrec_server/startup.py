"""The life of a server process: bind, warm up, serve until a signal."""

import asyncio
import signal
import socket
import sys
from contextlib import suppress

from inkrec_server.service import Service
from inkrec_server.worker import prepare_interpreter

READY = "inkrec is ready at "


def bind(host: str, port: int) -> socket.socket:
    """Claims the port without listening: a taken port fails at once, and a proxy skips a warming replica."""
    try:
        addresses = socket.getaddrinfo(host or "0.0.0.0", port, type=socket.SOCK_STREAM)
        family, kind, _, _, address = min(addresses, key=lambda found: found[0] != socket.AF_INET)
        # asyncio turns off Nagle's algorithm only where the protocol is named.
        listener = socket.socket(family, kind, socket.IPPROTO_TCP)
        if sys.platform != "win32":  # there it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except OSError as error:
        raise OSError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    return listener


def page_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve_until_signal(service: Service, listener: socket.socket) -> None:
    prepare_interpreter()
    _allow_many_sockets()
    asyncio.run(_serve(service, listener))


def _allow_many_sockets() -> None:
    """The usual soft limit on open files, 256 or 1,024, would be met before `max_connections`."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, hard if hard > 0 else 10_240), hard))


async def _serve(service: Service, listener: socket.socket) -> None:
    stop = asyncio.Event()
    with suppress(NotImplementedError):  # Windows, where Ctrl-C cancels this task instead
        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with service.listening(listener):
        print(f"{READY}{page_url(listener)}", flush=True)
        await stop.wait()
