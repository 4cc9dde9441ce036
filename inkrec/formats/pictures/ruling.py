"""Takes the printed lines off ruled and squared paper."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from skimage import transform

from inkrec.formats.pictures.loading import Grey

_ANGLES = np.deg2rad(np.linspace(82, 98, 161))
_COVERAGE = 0.9
_FAINT = 0.65
_MAX_LINES = 200

Rows = NDArray[np.intp]
"""A line's row in each column."""


def erase_ruling(darkness: Grey, floor: float) -> Grey:
    """A printed line runs from edge to edge, and is either fainter than the ink or one of three or more."""
    darkness = darkness.copy()
    boldest = float(darkness.max())
    ruled = False
    for across in (True, False):
        view = darkness if across else darkness.T
        lines = _long_lines(view, floor)
        # Three upright strokes can fill the height of a close crop, but not on ruled paper.
        repeated = len(lines) >= 3 and (across or ruled)
        for rows in lines:
            ruled |= _erase(view, rows, floor, np.inf if repeated else _FAINT * boldest)
    return darkness


def _long_lines(darkness: Grey, floor: float) -> list[Rows]:
    height, width = darkness.shape
    step = max(1, width // 150)
    near = ndimage.maximum_filter1d(darkness[:, ::step] > floor, 3, axis=0)
    if near.any(axis=0).mean() < _COVERAGE or near.mean() > 0.6:
        return []
    sampled = np.zeros(darkness.shape, bool)
    sampled[:, ::step] = near
    votes, angles, distances = transform.hough_line(sampled, _ANGLES)
    # Summing neighbours puts the peak in the middle of a line that is several pixels thick.
    support = ndimage.gaussian_filter1d(votes.astype(np.float32), 2, axis=0) * (votes > 0.3 * near.shape[1])
    candidates = np.flatnonzero(support.any(axis=1))
    columns = np.arange(width)
    lines: list[Rows] = []
    for index in candidates[np.argsort(-support[candidates].max(axis=1))]:
        angle = angles[support[index].argmax()]
        rows = np.round((distances[index] - columns * np.cos(angle)) / np.sin(angle)).astype(np.intp)
        inside = (rows[::step] >= 0) & (rows[::step] < height)
        place = rows[::step][inside], np.flatnonzero(inside)
        # A sloping line may leave by the top or the bottom.
        if inside.mean() > 0.5 and near[place].mean() >= _COVERAGE:
            lines.append(rows)
            for shift in range(-_reach(darkness), _reach(darkness) + 1):
                near[(place[0] + shift).clip(0, height - 1), place[1]] = False
    return lines[:_MAX_LINES]


def _reach(darkness: Grey) -> int:
    """Half the thickness of the thickest printed line, with room for a slight bend."""
    return 4 + max(darkness.shape) // 400


def _erase(darkness: Grey, rows: Rows, floor: float, darkest: float) -> bool:
    """Erases the line wherever it runs alone, which leaves crossing strokes whole."""
    reach = _reach(darkness)
    columns = np.flatnonzero((rows >= 0) & (rows < len(darkness)))
    wanted = rows[columns] + np.arange(-reach, reach + 1)[:, None]
    place = wanted.clip(0, len(darkness) - 1), columns
    band = darkness[place] * (wanted == place[0])
    shade = float(np.median(band.max(axis=0)))
    if shade > darkest:
        return False
    runs, _ = ndimage.label(band > max(0.4 * shade, 0.75 * floor), [[0, 1, 0]] * 3)
    middle = runs[reach - 2 : reach + 3].max(axis=0)
    line = (runs == middle) & (runs > 0)
    weight, peak = (band * line).sum(axis=0), (band * line).max(axis=0)
    alone = (weight <= 1.5 * np.median(weight) + floor) & (peak <= 1.5 * shade + floor)
    fringe = ndimage.maximum_filter1d(line, 3, axis=0)
    darkness[place[0][fringe & alone], np.broadcast_to(columns, band.shape)[fringe & alone]] = 0
    return True
