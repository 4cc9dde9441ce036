"""What one server accepts, beyond the library's limits on ink. `hello` states all of them."""

from dataclasses import dataclass

from inkrec.limits import Limits


@dataclass(frozen=True, kw_only=True)
class ServerLimits(Limits):
    max_sheet_points: int = 2_000_000
    """Points on one sheet. The limits on strokes and points alone would let it take gigabytes."""
    max_message_bytes: int = 4 * 2**20
    max_messages_per_second: int = 500
    """Sustained, on one connection."""
    max_message_burst: int = 10_000
    """Enough to send a full sheet again, with a message for each stroke and each pin."""
    max_connections: int = 1_000
