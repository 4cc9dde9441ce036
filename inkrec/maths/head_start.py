"""Runs the context network and the CNN on a second core, while the page network is still finding the lines.

A new stroke mostly goes on with the formula that was read last. A wrong guess is never used.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from inkrec.maths.evidence import Embeddings
from inkrec.networks.inference import Context, Floats, Networks
from inkrec.networks.normalise import MAX_PIECE, Paths, normalise
from inkrec.networks.render import outline
from inkrec.networks.trace import Trace

Traces = tuple[Trace, ...]

_NEAR = 0.25  # of the larger one's size: so near, a stroke may well belong to the symbol before it


class LastRead(NamedTuple):
    traces: Traces = ()
    groups: Sequence[Sequence[int]] = ()
    """Its likeliest symbols, by position in `traces`."""


class HeadStart:
    def __init__(
        self, networks: Networks, last: LastRead, new: Trace, is_kept: Callable[[Trace], bool]
    ) -> None:
        """`is_kept` tells which strokes are still on the sheet."""
        self._traces = (*filter(is_kept, last.traces), new)[-MAX_PIECE:]
        self._paths = normalised_paths(self._traces)
        self._context = networks.begin_context([self._paths])
        self._groups = _likely_groups(last, self._traces)
        self._embeddings = networks.begin_embed(outlines_of(self._groups))

    def context(self, traces: Traces) -> tuple[Paths, Context] | None:
        return (self._paths, self._context()[0]) if traces == self._traces else None

    def embeddings(self, wanted: Sequence[Traces]) -> Embeddings:
        if not any(group in wanted for group in self._groups):
            return {}
        return dict(zip(self._groups, map(np.copy, self._embeddings()), strict=True))


def normalised_paths(traces: Traces) -> Paths:
    return normalise(np.array([trace.path for trace in traces]))[0]


def outlines_of(groups: Sequence[Traces]) -> Floats:
    return np.array([outline(np.array([trace.path for trace in group])) for group in groups])


def _likely_groups(last: LastRead, traces: Traces) -> list[Traces]:
    """The new stroke alone, and with the symbol before it if that is near."""
    new = traces[-1]
    symbols = (
        tuple(last.traces[k] for k in group if last.traces[k] in traces) for group in last.groups[::-1]
    )
    before = next((symbol for symbol in symbols if symbol and symbol[-1] is traces[-2]), ())
    return [(new,), (*before, new)] if any(_are_near(trace, new) for trace in before) else [(new,)]


def _are_near(one: Trace, other: Trace) -> bool:
    (left, top, right, bottom), (left2, top2, right2, bottom2) = one.box, other.box
    size = max(right - left, bottom - top, right2 - left2, bottom2 - top2)
    across, down = max(left - right2, left2 - right), max(top - bottom2, top2 - bottom)
    return across < _NEAR * size and down < 4 * _NEAR * size
