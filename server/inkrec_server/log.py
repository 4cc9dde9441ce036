"""The server's log. Handwriting can identify a person, so nothing that a client sent is written to it."""

import logging
import traceback

from inkrec.errors import InkrecError
from inkrec_server.messages import Error

logger = logging.getLogger("inkrec.server")

# At DEBUG websockets logs every frame, and every URL with its token. Its own level outranks the root's.
socket_logger = logging.getLogger("inkrec.server.socket")
socket_logger.setLevel(logging.WARNING)


def explain(seq: int | None, error: Exception) -> Error:
    """The error for the client. A bug is also logged, without its text, which could quote the ink."""
    if isinstance(error, InkrecError):
        return Error.from_exception(seq, error)
    frames = "".join(traceback.format_tb(error.__traceback__))
    logger.error("internal error: %s\n%s", type(error).__name__, frames)
    return Error(seq, "internal_error", f"the server failed with {type(error).__name__}; the ink is kept")
