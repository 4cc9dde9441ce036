"""Answers `open`: a file's bytes become strokes that the client may then add."""

import inkrec
from inkrec.errors import InkrecError, LimitError
from inkrec.ink import Truth
from inkrec_server.limits import ServerLimits
from inkrec_server.messages import NamedStroke, Open, encode


def open_file(message: Open, limits: ServerLimits) -> str:
    """The `ink` frame. Slow for a large file, so call it off the event loop."""
    from inkrec.formats import parse_ink

    ink = parse_ink(message.data, name=message.name, limits=limits)
    if sum(map(len, ink.strokes)) > limits.max_sheet_points:
        raise LimitError(
            f"too many points in the file; the limit max_sheet_points is {limits.max_sheet_points}"
        )
    strokes = [NamedStroke.from_array(str(index), stroke) for index, stroke in enumerate(ink.strokes)]
    return encode(
        {"type": "ink", "seq": message.seq, "strokes": strokes, "pins": [], "truth": _typeset(ink.truth)}
    )


def _typeset(truth: Truth | None) -> dict[str, str | None] | None:
    """A page puts MathML into its DOM, so it gets only MathML that we made, never the file's own."""
    if truth is None or not truth.latex:
        return None
    try:
        return {"latex": truth.latex, "mathml": inkrec.latex_to_mathml(truth.latex)}
    except InkrecError:
        return {"latex": truth.latex, "mathml": None}
