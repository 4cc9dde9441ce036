"""A drawing of the ink, one path for each stroke."""

import numpy as np

from inkrec.ink import Ink, Stroke

_STROKE_PIXELS = 60
_MAX_PIXELS = 4000
_MARGIN = 12


def write_svg(ink: Ink) -> str:
    strokes = [stroke[:, :2] for stroke in ink.strokes + ink.highlights] or [np.zeros((1, 2))]
    points = np.concatenate(strokes)
    corner, extent = points.min(axis=0), np.ptp(points, axis=0)
    # Files use any unit, so the size of a typical stroke sets the scale.
    typical = float(np.quantile([np.ptp(stroke, axis=0).max() for stroke in strokes], 0.6))
    unit = max(typical / _STROKE_PIXELS, float(extent.max()) / _MAX_PIXELS) or 1.0
    width, height = np.ceil(extent / unit + 2 * _MARGIN).astype(int)

    def layer(style: str, members: tuple[Stroke, ...]) -> list[str]:
        paths = [_path((stroke[:, :2] - corner) / unit + _MARGIN) for stroke in members]
        opening = f'<g fill="none" stroke-linecap="round" stroke-linejoin="round" {style}>'
        return [opening, *paths, "</g>"] if paths else []

    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}"'
        f' viewBox="0 0 {width} {height}">',
        '<rect width="100%" height="100%" fill="white"/>',
        *layer('stroke="gold" stroke-opacity="0.5" stroke-width="16"', ink.highlights),
        *layer('stroke="black" stroke-width="2.5"', ink.strokes),
        "</svg>",
    ]
    return "\n".join(lines) + "\n"


def _path(points: Stroke) -> str:
    pairs = [f"{x:.2f} {y:.2f}" for x, y in points.tolist()]
    # A dot needs a segment of no length for its round caps to show.
    return f'<path d="M{pairs[0]} L{" ".join(pairs[1:] or pairs)}"/>'
