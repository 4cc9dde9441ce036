"""Runs a sub-command over many files, so that one bad file does not stop the rest."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Exit

from inkrec.cli.terminal import plain, print_json, report
from inkrec.errors import InkrecError, ModelError
from inkrec.limits import Limits

if TYPE_CHECKING:
    from inkrec.formats.sources import Found
    from inkrec.ink import Ink

Rendered = tuple[str, str | InkrecError]
"""A file's name, and the text to give for it or why there is none."""

_SUFFIXES = {"latex": "tex", "mathml": "mml"}
_PACKED_SUFFIXES = (".gz", ".bz2", ".xz")


def run_batch(
    sources: list[str],
    render_all: "Callable[[Iterable[Found]], Iterable[Rendered]]",
    *,
    format: str,
    whole_document: bool,
    limits: Limits,
    output_dir: Path | None = None,
) -> None:
    """Prints or saves the text for each file, and exits with 1 if any failed.

    A `whole_document` cannot share standard output with another.
    """
    from inkrec.formats import iter_ink

    found = chain.from_iterable(iter_ink(source, limits=limits) for source in sources)
    first = list(islice(found, 2))
    several = len(first) > 1
    if several and whole_document and output_dir is None:
        raise InkrecError(f"there are several files, and each makes its own {format} file: give --output-dir")
    json_lines = format == "json" and not whole_document and output_dir is None
    failed = False
    for name, outcome in render_all(chain(first, found)):
        try:
            if isinstance(outcome, InkrecError):
                raise outcome
            text = outcome.removesuffix("\n")
            if output_dir is not None:
                _save(text, name, output_dir / f"{_stem(name)}.{_SUFFIXES.get(format, format)}")
            else:
                prefix = f"{plain(name)}\t" if several and not json_lines else ""
                print("\n".join(prefix + line for line in text.split("\n")), flush=True)
        except InkrecError as error:
            failed = True
            if json_lines:
                print_json({"file": name, "error": str(error)})
            else:
                report(error)
    if failed:
        raise Exit(1)


def each(render: "Callable[[str, Ink], str]", found: "Iterable[Found]") -> Iterator[Rendered]:
    """Calls `render(name, ink)` for one file after another. Only a bad model stops it."""
    for name, ink in found:
        try:
            yield name, ink if isinstance(ink, InkrecError) else render(name, ink)
        except ModelError:
            raise
        except InkrecError as error:
            yield name, InkrecError(f"{name}: {error}")


def _stem(name: str) -> str:
    path = Path("stdin" if name == "-" else name)
    return Path(path.stem).stem if path.suffix.lower() in _PACKED_SUFFIXES else path.stem


def _save(text: str, name: str, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        with target.open("x", encoding="utf-8") as file:
            file.write(text + "\n")
    except FileExistsError:
        raise InkrecError(f"{name}: {target} already exists, and is left as it is") from None
