"""The baseline: the same server and pipeline, with no caches and no batching. Runs as a process."""

import argparse
from collections.abc import Sequence
from dataclasses import replace

from inkrec.reading import Reading
from inkrec.recognizer import Recognizer, load_model
from inkrec.sheet import Snapshot
from inkrec_server.access import Access
from inkrec_server.limits import ServerLimits
from inkrec_server.service import Service
from inkrec_server.startup import bind, serve_until_signal


class Unaided:
    def __init__(self, recognizer: Recognizer) -> None:
        self._recognizer = recognizer
        self.name = recognizer.name
        self.stage_seconds = recognizer.stage_seconds
        self.classify = recognizer.classify

    def read_many(self, snapshots: Sequence[Snapshot]) -> list[Reading]:
        return [self._recognizer.read_many([replace(snapshot, cache={})])[0] for snapshot in snapshots]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("--model")
    options = parser.parse_args()
    recognizer = load_model(options.model)
    recognizer.warm()
    limits = ServerLimits(max_messages_per_second=1_000_000)
    with bind("127.0.0.1", options.port) as listener:
        serve_until_signal(
            Service(Unaided(recognizer), limits=limits, access=Access(loopback=True)), listener
        )


if __name__ == "__main__":
    main()
