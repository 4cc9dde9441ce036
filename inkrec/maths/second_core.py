"""Compiled networks need no interpreter lock, so a thread can run one while Python does something else."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")

_thread = ThreadPoolExecutor(1, "inkrec-second-core")


def begin(work: Callable[..., T], *arguments: Any) -> Future[T]:
    try:
        return _thread.submit(work, *arguments)
    except RuntimeError:  # the interpreter is ending, or can have no more threads
        return Future()


def done(result: T) -> Future[T]:
    future = Future[T]()
    future.set_result(result)
    return future


def outcome(begun: Future[T]) -> T | None:
    """Waits for work that is under way. If no core has found time to start it, it is called off."""
    return None if begun.cancel() else begun.result()
