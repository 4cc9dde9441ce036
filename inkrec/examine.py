"""Shows pieces of ink to the context network and the CNN."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from inkrec.afterthoughts import blended, order_in_place
from inkrec.evidence import Evidence
from inkrec.networks import Networks
from inkrec.normalise import normalise
from inkrec.pieces import Embeddings, Excerpt, Trace
from inkrec.render import outline, without_sizes
from inkrec.stopwatch import Stopwatch


def examine(
    excerpts: Sequence[Excerpt], networks: Networks, known: Embeddings, timed: Stopwatch
) -> list[Evidence]:
    """The evidence about each excerpt. `known` gains the CNN's embeddings of the groups that it lacked."""
    with timed("lines"):
        lines = [normalise(np.array([trace.path for trace in excerpt.traces]))[0] for excerpt in excerpts]
    with timed("context"):
        contexts = networks.context(lines)
    with timed("group"):
        gathered = [
            Evidence(paths, context, excerpt.pins, excerpt.allowed)
            for excerpt, paths, context in zip(excerpts, lines, contexts, strict=True)
        ]
    gathered = [_with_afterthoughts(evidence, networks, timed) for evidence in gathered]
    keys = [group_keys(excerpt, evidence) for excerpt, evidence in zip(excerpts, gathered, strict=True)]
    if new := [key for own in keys for key in own if key not in known]:
        with timed("render"):
            outlines = np.array([outline(np.array([trace.path for trace in key])) for key in new])
        with timed("cnn"):
            known.update(zip(new, map(np.copy, networks.embed(outlines)), strict=True))
    if gathered:
        embeddings = np.array([known[key] for own in keys for key in own])
        sizes = np.concatenate([evidence.size_features() for evidence in gathered])
        with timed("cnn"):
            log_shapes = networks.shapes(embeddings, sizes)
            log_bare_shapes = networks.shapes(embeddings, without_sizes(sizes))
        for evidence, end in zip(gathered, accumulate(map(len, keys)), strict=True):
            rows = slice(end - len(evidence.rows), end)
            evidence.embeddings, evidence.log_shapes = embeddings[rows], log_shapes[rows]
            evidence.log_bare_shapes = log_bare_shapes[rows]
    return gathered


def _with_afterthoughts(evidence: Evidence, networks: Networks, timed: Stopwatch) -> Evidence:
    with timed("group"):
        order = order_in_place(evidence)
    if order is None:
        return evidence
    with timed("context"):
        (in_place,) = networks.context([evidence.paths[order]])
    with timed("group"):
        return replace(evidence, context=blended(evidence.context, in_place, order))


def group_keys(excerpt: Excerpt, evidence: Evidence) -> list[tuple[Trace, ...]]:
    return [tuple(excerpt.traces[stroke] for stroke in group) for group in evidence.rows]
