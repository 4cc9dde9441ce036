"""Compiles the functions of `forward` once for each shape, and keeps them on disk.

JAX's own cache saves the compiling. The exported programs kept beside it also save importing Flax and
tracing the networks, which is most of what a second start would cost.
"""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any

import jax

from inkrec.networks import cache_folder
from inkrec.networks.model_file import Description

_SOURCES = (
    "quick_arrays.py",
    "cnn.py",
    "context.py",
    "context_features.py",
    "forward.py",
    "pen.py",
    "render.py",
    "rescorer.py",
    "word_network.py",
)


class CompileCache:
    def __init__(self, about: Description) -> None:
        self._about = about
        _share_with_jax()
        self.has_saved = False
        """Whether it has made something that the next start will find on disk."""
        self._compiled: dict[tuple[str, int], Callable[..., Any]] = {}
        code = [Path(__file__).with_name(name).read_bytes() for name in _SOURCES]
        design = about.context, about.cnn, about.pen, about.proofreader, len(about.labels), len(about.shapes)
        self._origin = sha256(
            repr((code, design, jax.__version__, jax.default_backend())).encode()
        ).hexdigest()

    def check(self, context_weights: Any, cnn_weights: Any, pen_weights: Any) -> None:
        """Raises ModelError unless the arrays fit the description."""

        def fits() -> bytes:
            from inkrec.networks import forward

            forward.context_network(self._about, context_weights)
            for member in cnn_weights:
                forward.cnn(self._about, member)
            for member in pen_weights:
                forward.pen(self._about, member)
            return b""

        self._kept("check", (context_weights, cnn_weights, pen_weights), fits)

    def run(self, name: str, weights: Any, *inputs: Any) -> Any:
        """Calls `forward.<name>`. The length of the first input tells its shapes apart."""
        key = name, len(inputs[0])
        if key not in self._compiled:

            def exported() -> bytes:
                function = partial(getattr(import_module("inkrec.networks.forward"), name), self._about)
                return bytes(jax.export.export(jax.jit(function))(weights, *inputs).serialize())

            program = jax.export.deserialize(bytearray(self._kept(name, (weights, inputs), exported)))
            # Compiled ahead, so that JAX does not hold on to the program's earlier forms.
            self._compiled[key] = jax.jit(program.call).lower(weights, *inputs).compile()
        return self._compiled[key](weights, *inputs)

    def _kept(self, name: str, arguments: Any, make: Callable[[], bytes]) -> bytes:
        """What `make` returns, from the disk if it is there and whole."""
        key = sha256(repr((self._origin, jax.tree.map(lambda array: array.shape, arguments))).encode())
        file_name = f"{name}-{key.hexdigest()[:24]}.program"
        if (stored := cache_folder.load(file_name)) is not None:
            return stored
        made = make()
        self.has_saved |= cache_folder.save(file_name, made)
        return made


def _share_with_jax() -> None:
    folder = cache_folder.find()
    if folder is None or jax.config.values["jax_compilation_cache_dir"] is not None:
        return  # each start compiles anew, or the program has chosen its own folder
    is_writable = os.access(folder, os.W_OK)
    if is_writable:
        _drop_damaged_entries(folder)
    jax.config.update("jax_compilation_cache_dir", str(folder))
    # JAX saves what took at least this long to compile, and warns where it cannot.
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.0 if is_writable else math.inf)


def _drop_damaged_entries(folder: Path) -> None:
    """JAX writes in place and never overwrites, so an entry that was cut short would stay for ever."""
    try:
        from jax._src.compilation_cache import decompress_executable
    except ImportError:  # it is private, and the cache works without this check
        return
    for entry in folder.glob("*-cache"):
        try:
            decompress_executable(entry.read_bytes())
        except Exception:  # each compressor has its own
            with suppress(OSError):
                entry.unlink()
