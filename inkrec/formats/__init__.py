"""Ink files in and out. The format of a file is told from its content, never from its name."""

from inkrec.formats.sources import iter_ink, parse_ink, read_ink
from inkrec.formats.writers import write_ink, write_reading

__all__ = ["iter_ink", "parse_ink", "read_ink", "write_ink", "write_reading"]
