"""Memory over a long run, with connections opening and dropping."""

import asyncio
import random
import time
from collections.abc import Iterator

from inkrec_data.bench.figures import Figure
from inkrec_data.bench.harness import Harness
from inkrec_data.bench.probes import megabytes, write
from inkrec_server.client import open_client
from inkrec_server.messages import NamedStroke
from inkrec_server.process import ServerProcess

WRITERS = 16
STEPS = 10


class _Soak:
    def __init__(self, harness: Harness, server: ServerProcess) -> None:
        self.strokes = self.connections = 0
        self._formulas = harness.formulas
        self._url = server.socket_url
        self._chance = random.Random(0)

    async def write_until(self, strokes: int) -> None:
        async def writer() -> None:
            while self.strokes < strokes:
                await self._visit()

        await asyncio.gather(*(writer() for _ in range(WRITERS)))

    async def _visit(self) -> None:
        # Never the same numbers twice, or a cache that only grows would look flat.
        shift = self._chance.random()
        formula = [stroke * (1 + shift / 100) + shift for stroke in self._chance.choice(self._formulas)]
        self.strokes += len(formula)
        self.connections += 1
        drops = self.connections % 2
        async with open_client(self._url) as client:
            await write(client, formula[:-1] if drops else formula)
            if drops:  # with no goodbye, and a reading under way
                await client.send("add", strokes=[NamedStroke.from_array("last", formula[-1])])
                client.socket.transport.abort()


def measure(harness: Harness) -> Iterator[Figure]:
    with harness.server() as server:
        soak = _Soak(harness, server)
        started = time.perf_counter()
        memory = []
        for step in harness.track(range(STEPS + 1), "soak"):
            asyncio.run(soak.write_until(harness.sizes.soak_strokes * step // STEPS))
            memory.append(megabytes(server))
            yield Figure(f"memory after {soak.strokes:,} strokes", memory[-1], "MB")
        middle, last = memory[STEPS // 2], memory[-1]
        yield Figure(
            "growth over the second half", None if middle is None or last is None else last - middle, "MB"
        )
        yield Figure("connections", soak.connections)
        yield Figure("rate", soak.strokes / (time.perf_counter() - started), "strokes/s")
