"""Strokes traced from a picture of handwriting. Needs the `pictures` extra.

load → separate ink from paper (ruling) → skeleton → join at junctions → order
"""

from inkrec.formats.pictures.reader import read_picture

__all__ = ["read_picture"]
