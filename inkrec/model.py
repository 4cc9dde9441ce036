"""A trained model, and the one safetensors file that holds it."""

import os
from dataclasses import dataclass
from pathlib import Path

import msgspec
import numpy as np
from numpy.typing import NDArray
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from inkrec.errors import ModelError
from inkrec.symbols import NOT_A_SYMBOL, SYMBOLS

FORMAT_VERSION = 1
SHIPPED_MODEL = Path(__file__).parent / "weights" / "model.safetensors"

Weights = dict[str, NDArray[np.float32]]


class ContextShape(msgspec.Struct, frozen=True):
    width: int
    layers: int
    heads: int
    edge_width: int


class CnnShape(msgspec.Struct, frozen=True):
    channels: tuple[int, ...]
    width: int


class Description(msgspec.Struct, frozen=True, kw_only=True):
    """Everything about a model but its arrays. The file carries it as JSON."""

    version: int = FORMAT_VERSION
    name: str
    labels: tuple[str, ...]
    """What the context network and the language model tell apart. The first adds "stray" after them."""
    shapes: tuple[str, ...]
    """What the CNNs tell apart, "not a symbol" last."""
    context: ContextShape
    cnn: CnnShape
    cnns: int
    pen: CnnShape | None = None
    pens: int = 0
    """How many pen networks join the CNNs on a lone symbol."""
    search: dict[str, float]
    """The weight of each kind of evidence in a reading's score."""
    calibration: dict[str, float]
    """The logistic model that turns a reading's scores into its confidence."""


class _Versioned(msgspec.Struct):
    version: int


@dataclass(frozen=True)
class Model:
    description: Description
    parts: dict[str, Weights]
    """By network: context, cnn-0 and pen-0 and so on, language, lines; perhaps also lone."""

    def members(self, kind: str, count: int) -> list[Weights]:
        return [self.parts[f"{kind}-{number}"] for number in range(count)]


def part_names(*, cnns: int, pens: int) -> list[str]:
    members = [
        f"{kind}-{number}" for kind, count in (("cnn", cnns), ("pen", pens)) for number in range(count)
    ]
    return [*members, "language", "lines", "context"]


def read_model(path: str | os.PathLike[str]) -> Model:
    parts: dict[str, Weights] = {}
    try:
        with safe_open(path, "numpy") as file:
            text = (file.metadata() or {}).get("inkrec")
            if text is None:
                raise ModelError(f"{path}: not an inkrec model (a training checkpoint is not one yet)")
            if (version := msgspec.json.decode(text, type=_Versioned).version) != FORMAT_VERSION:
                raise ModelError(f"{path}: model format {version} needs a newer inkrec")
            description = msgspec.json.decode(text, type=Description)
            for key in file.keys():  # noqa: SIM118 - the file is not iterable
                part, _, name = key.partition("/")
                parts.setdefault(part, {})[name] = file.get_tensor(key).astype(np.float32)
    except (OSError, SafetensorError, msgspec.MsgspecError) as error:
        raise ModelError(f"{path}: cannot load a model: {error}") from None
    if missing := set(part_names(cnns=description.cnns, pens=description.pens)) - parts.keys():
        raise ModelError(f"{path}: the model lacks {', '.join(sorted(missing))}")
    if unknown := {*description.labels, *description.shapes} - {*SYMBOLS, NOT_A_SYMBOL}:
        raise ModelError(f"{path}: the model knows {min(unknown)!r:.40}, which needs a newer inkrec")
    return Model(description, parts)


def write_model(model: Model, path: Path) -> None:
    """Weights are stored as float16."""
    tensors = {
        f"{part}/{name}": np.ascontiguousarray(array, np.float16)
        for part, weights in model.parts.items()
        for name, array in weights.items()
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(path.name + ".partial")
    partial.write_bytes(save(tensors, {"inkrec": msgspec.json.encode(model.description).decode()}))
    partial.replace(path)
