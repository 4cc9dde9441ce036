"""Thins ink to its centre lines, as branches that run between ends and junctions."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from skimage.morphology import skeletonize

from inkrec.errors import LimitError
from inkrec.limits import Limits

Pixel = tuple[int, int]
Path = NDArray[np.float64]
"""Shape (points, 2), x and y."""

# In pen widths. Thinning grows a spur at each corner, and splits a crossing into two forks.
SPUR_LENGTH = 0.9
BRIDGE_LENGTH = 1.3

_PIXELS_PER_STROKE = 100


@dataclass(frozen=True, eq=False)
class Branch:
    path: Path
    nodes: tuple[Pixel, Pixel]
    """The end or junction at which it starts, and that at which it stops."""

    @property
    def length(self) -> float:
        return float(np.hypot(*np.diff(self.path, axis=0).T).sum())


def thin(mask: NDArray[np.bool_], pen: float, limits: Limits) -> list[Branch]:
    rows, columns = np.nonzero(skeletonize(mask))
    if len(rows) > _PIXELS_PER_STROKE * max(limits.max_strokes, 1000):
        raise LimitError(f"the picture has too much detail for the limit max_strokes, {limits.max_strokes}")
    branches = _branches(_neighbours(list(zip(columns.tolist(), rows.tolist(), strict=True))))
    return _without_spurs(_without_bridges(branches, BRIDGE_LENGTH * pen), SPUR_LENGTH * pen)


def _neighbours(pixels: list[Pixel]) -> dict[Pixel, list[Pixel]]:
    """Corners count only where no side joins the two, or every stair step would be a junction."""
    present = set(pixels)
    return {
        (x, y): [
            (x + dx, y + dy)
            for dx in (-1, 0, 1)
            for dy in (-1, 0, 1)
            if (dx or dy)
            and (x + dx, y + dy) in present
            and not (dx and dy and ((x + dx, y) in present or (x, y + dy) in present))
        ]
        for x, y in pixels
    }


def _branches(neighbours: dict[Pixel, list[Pixel]]) -> list[Branch]:
    branches = []
    walked: set[tuple[Pixel, Pixel]] = set()
    # Ends and junctions first: whatever is left after them is a ring.
    for start in sorted(neighbours, key=lambda pixel: len(neighbours[pixel]) == 2):
        if not neighbours[start]:
            branches.append(Branch(np.array([start], float), (start, (-1 - start[0], start[1]))))
        for step in neighbours[start]:
            if (start, step) in walked:
                continue
            path = [start, step]
            while path[-1] != start and len(onward := neighbours[path[-1]]) == 2:
                path.append(onward[onward[0] == path[-2]])
            walked.update(pairwise(path), pairwise(path[::-1]))
            branches.append(Branch(np.array(path, float), (start, path[-1])))
    return branches


def _degrees(branches: list[Branch]) -> Counter[Pixel]:
    return Counter(node for branch in branches for node in branch.nodes)


def _without_bridges(branches: list[Branch], longest: float) -> list[Branch]:
    """Makes one junction of those that a short branch joins."""
    degrees = _degrees(branches)
    merged: dict[Pixel, Pixel] = {}

    def final(node: Pixel) -> Pixel:
        while node in merged:
            node = merged[node]
        return node

    kept = []
    for branch in branches:
        first, last = map(final, branch.nodes)
        if min(degrees[node] for node in branch.nodes) < 3 or branch.length > longest:
            kept.append(branch)
        elif first != last:
            merged[last] = first
    return [Branch(branch.path, (final(branch.nodes[0]), final(branch.nodes[1]))) for branch in kept]


def _without_spurs(branches: list[Branch], longest: float) -> list[Branch]:
    degrees = _degrees(branches)
    spurs = set()
    for branch in sorted(branches, key=lambda branch: branch.length):
        tip, root = sorted(branch.nodes, key=lambda node: degrees[node])
        if branch.length < longest and degrees[tip] == 1 and degrees[root] > 2:
            spurs.add(branch)
            degrees[root] -= 1
    return [branch for branch in branches if branch not in spurs]
