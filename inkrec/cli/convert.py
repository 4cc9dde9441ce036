"""`inkrec convert`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Option

from inkrec.cli.batch import each, run_batch
from inkrec.cli.options import Files, MaxFileBytes, MaxPoints, MaxStrokes, OutputDir
from inkrec.limits import DEFAULT_LIMITS, Limits

if TYPE_CHECKING:
    from inkrec.ink import Ink


def convert(
    files: Files,
    to: Annotated[Literal["json", "inkml", "svg"], Option(help="The format to write.")],
    output_dir: OutputDir = None,
    max_strokes: MaxStrokes = DEFAULT_LIMITS.max_strokes,
    max_points: MaxPoints = DEFAULT_LIMITS.max_points,
    max_file_bytes: MaxFileBytes = DEFAULT_LIMITS.max_file_bytes,
) -> None:
    """Write ink in another format, without reading it."""
    from inkrec.formats import write_ink

    def render(name: str, ink: "Ink") -> str:
        return write_ink(ink, to)

    limits = Limits(max_strokes=max_strokes, max_points=max_points, max_file_bytes=max_file_bytes)
    run_batch(
        files, partial(each, render), format=to, whole_document=True, limits=limits, output_dir=output_dir
    )
