"""`inkrec recognize`."""

import json
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

import inkrec
from inkrec.cli.batch import run_batch
from inkrec.cli.options import (
    Files,
    MaxFileBytes,
    MaxPoints,
    MaxStrokes,
    Model,
    OutputDir,
    Symbols,
    allowed_labels,
)
from inkrec.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    from inkrec.ink import Ink
    from inkrec.reading import Reading


def recognize(
    files: Files,
    format: Annotated[
        Literal["latex", "mathml", "json", "inkml", "lg"], Option(help="What to write.")
    ] = "latex",
    model: Model = None,
    symbols: Symbols = None,
    output_dir: OutputDir = None,
    max_strokes: MaxStrokes = DEFAULT_LIMITS.max_strokes,
    max_points: MaxPoints = DEFAULT_LIMITS.max_points,
    max_file_bytes: MaxFileBytes = DEFAULT_LIMITS.max_file_bytes,
) -> None:
    """Read handwritten formulas from files."""
    from inkrec.formats import write_reading

    labels = allowed_labels(symbols)
    limits = Limits(max_strokes=max_strokes, max_points=max_points, max_file_bytes=max_file_bytes)
    # Loaded for the first good file, so that a bad one is refused without the wait.
    recognizer = cache(lambda: inkrec.load_model(model))

    def render(name: str, ink: "Ink") -> str:
        reading = inkrec.recognize(ink, model=recognizer(), symbols=labels, limits=limits)
        if format == "latex":
            return reading.latex
        if format == "mathml":
            return reading.mathml
        if format == "json":
            return json.dumps({"file": name, **_socket_fields(reading)})
        return write_reading(ink, reading, format)

    whole_document = format in ("inkml", "lg")
    run_batch(
        files, render, format=format, whole_document=whole_document, limits=limits, output_dir=output_dir
    )


def _socket_fields(reading: "Reading") -> dict[str, Any]:
    """The fields of the socket's `result`, where stroke ids are strings."""
    from msgspec import to_builtins

    fields: dict[str, Any] = to_builtins(reading)
    pins = [pin for alternative in fields["alternatives"] for pin in alternative["pins"]]
    for part in (*fields["symbols"], *fields["lines"], *pins):
        part["strokes"] = [str(index) for index in part["strokes"]]
    for pin in pins:
        if "parent" in pin:
            pin["parent"] = str(pin["parent"])
    return fields | {"ignored": [str(index) for index in reading.ignored]}
