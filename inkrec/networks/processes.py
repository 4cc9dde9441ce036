"""Helper processes that read ink. Reading is mostly Python, so threads cannot spread it over the cores."""

import ctypes
import gc
import multiprocessing
import os
import platform
import signal
from multiprocessing.context import SpawnContext
from threading import Thread

# The products are too small to share among threads, and several helpers may share a GPU.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PJRT_NPROC": "1", "XLA_PYTHON_CLIENT_PREALLOCATE": "false"}


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def helper_context() -> SpawnContext:
    """Starts new interpreters, since JAX does not survive a fork."""
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    return multiprocessing.get_context("spawn")


def collect_rarely() -> None:
    """A reading makes thousands of objects and no cycles, so looking for cycles every 700 is wasted."""
    gc.set_threshold(20_000)


def return_freed_memory() -> None:
    """glibc keeps what compiling has freed, unless it is asked."""
    gc.collect()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)


def become_helper(*, has_spare_core: bool = False) -> None:
    """A helper's first call. It leaves Ctrl-C to its parent, and ends with it however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()
    collect_rarely()

    import jax

    # Without one, handing each call to another thread only adds delay.
    jax.config.update("jax_cpu_enable_async_dispatch", has_spare_core)
    gc.freeze()  # or ending the process walks all of JAX's objects


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
