"""UNIPEN's words, lines and characters, each with its writer."""

import json
from collections.abc import Iterator
from pathlib import Path
from string import punctuation
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.errors import InkFileError
from inkrec.networks.word_features import levelled
from inkrec.symbols import SPELLER_CLASSES
from inkrec_data.datasets import is_set_aside, text_lines

WORDS, LINES, CHARACTERS = (f"unipen-{kind}.jsonl.xz" for kind in ("words", "lines", "characters"))
ACCENTED = "áàâãäçéèêíñóôõöúü"
ALPHABET = "".join(SPELLER_CLASSES) + punctuation + ACCENTED

_NARROWEST = 1.1  # spreads to a letter; less, and the text is written in several rows
_WIDEST = 9.0


class Text(NamedTuple):
    label: str
    writer: str
    points: NDArray[np.float32]
    counts: NDArray[np.intp]
    """How many of the points each stroke has."""

    @property
    def strokes(self) -> list[NDArray[np.float32]]:
        ends = self.counts.cumsum().tolist()
        return [self.points[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def read_texts(path: Path, *, kept_out: bool, every: int = 1) -> Iterator[Text]:
    """Those by the writers kept out of training, or by all the others."""
    for number, line in list(enumerate(text_lines(path), 1))[::every]:
        try:
            record = json.loads(line)
            strokes = [stroke for stroke in record["strokes"] if stroke]
            label, writer = " ".join(record["label"].split()), record["writer"]
            if is_set_aside(writer) == kept_out and strokes and label:
                points = np.array([point for stroke in strokes for point in stroke], np.float32)[:, :2]
                yield Text(label, writer, points, np.array(list(map(len, strokes))))
        except (KeyError, TypeError, ValueError, IndexError, AttributeError):
            raise InkFileError(f'{path}, line {number}: expected "label", "writer" and "strokes"') from None


def is_one_row(text: Text) -> bool:
    width = float(np.ptp(levelled(text.points, text.counts).real)) / len(text.label)
    return len(text.label) < 4 or _NARROWEST < width < _WIDEST
