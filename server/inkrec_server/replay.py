"""Sends a file over a real socket, stroke by stroke."""

import asyncio
from collections.abc import Sequence
from itertools import pairwise

from inkrec.ink import Ink, Stroke
from inkrec_server.client import open_client
from inkrec_server.messages import named_pin

_UNTIMED_SECONDS = 0.5
_LONGEST_SECONDS = 3.0


def pauses(strokes: Sequence[Stroke]) -> list[float]:
    """Seconds from each pen-up to the next, from times in milliseconds. The first stroke waits for none."""
    ends = [float(stroke[-1, 2]) / 1000 if stroke.shape[1] == 3 else None for stroke in strokes]
    return [0.0] + [
        _UNTIMED_SECONDS if last is None or end is None or end < last else min(end - last, _LONGEST_SECONDS)
        for last, end in pairwise(ends)
    ]


async def replay_ink(
    ink: Ink, url: str, *, speed: float, symbols: list[str] | None, token: str | None
) -> None:
    async with open_client(url, token=token) as client:
        if symbols is not None:
            await client.ask("options", symbols=symbols)
        for index, (stroke, pause) in enumerate(zip(ink.strokes, pauses(ink.strokes), strict=False)):
            await asyncio.sleep(pause / speed if speed else 0)
            result = await client.add([stroke], first_id=index)
            for pin in ink.pins:
                if index == max(map(int, (*pin.strokes, pin.parent or 0))):
                    result = await client.ask("pin", **named_pin(pin))
            print(result["latex"], flush=True)
