"""Letters and digits that share a stroke."""

from itertools import groupby, product

import numpy as np
import pytest

import inkrec
from inkrec.errors import UnknownLabelError
from inkrec.networks.model_file import SHIPPED_MODEL
from inkrec.words.ctc import chances_of
from tests.web.handwriting import with_joins


@pytest.mark.parametrize(
    ("written", "latex", "label"),
    [
        ("x=<10>", "x=10", "{10}"),
        ("2+<20>=x", "2+20=x", "{20}"),
        ("y=<ab>+2", "y=ab+2", "{ab}"),
        ("3<da>=7", "3da=7", "{da}"),
        ("y=<ln>x", r"y=\ln x", r"\ln"),
    ],
)
def test_one_stroke_is_read_as_its_letters(written, latex, label):
    reading = inkrec.recognize(with_joins(written))
    assert reading.latex == latex
    assert [len(symbol.strokes) for symbol in reading.symbols if symbol.label == label] == [1]


def test_letters_that_stand_apart_stay_symbols_of_their_own():
    assert [s.label for s in inkrec.recognize(with_joins("x=10")).symbols] == ["x", "=", "1", "0"]


def test_only_allowed_symbols_are_spelled():
    reading = inkrec.recognize(with_joins("2+<ab>=7"), symbols=list("0123456789+="))
    assert not any(map(str.isalpha, reading.latex))


def test_a_model_without_a_speller_takes_the_stroke_for_one_symbol():
    reading = inkrec.recognize(with_joins("x=<10>"), model=SHIPPED_MODEL.with_name("base.safetensors"))
    assert [symbol.label for symbol in reading.symbols][:2] == ["x", "="]
    assert not any(symbol.label.startswith("{") for symbol in reading.symbols)


def test_a_pin_names_the_letters_and_a_script_goes_on_the_last():
    sheet = inkrec.Sheet()
    sheet.extend(enumerate(with_joins("<ab>2")))
    sheet.pin([0], "{mg}")
    sheet.pin([1], "2", parent=0, relation="sup")
    reading = sheet.read()
    assert reading.latex == "mg^{2}"
    assert "<mi>m</mi><mi>g</mi>" in reading.mathml


@pytest.mark.parametrize("label", ["{a}", "{a+}", "{abcdefghi}", "{<b>}", "{ab"])
def test_only_a_few_letters_or_digits_make_such_a_label(label):
    sheet = inkrec.Sheet()
    sheet.extend(enumerate(with_joins("<ab>")))
    with pytest.raises(UnknownLabelError):
        sheet.pin([0], label)


def test_latex_is_aligned_to_joined_ink_and_teaches_the_other_symbols():
    strokes, hand = with_joins("x=<10>"), inkrec.Hand()
    assert [pin.label for pin in inkrec.align(strokes, "x=10")] == ["x", "=", "{10}"]
    hand.learn(strokes, "x=10")
    assert {sample.label for sample in hand.samples} == {"x", "="}


@pytest.mark.parametrize("spelling", [(1,), (1, 2), (2, 2), (1, 2, 1)])
def test_a_spelling_has_the_chance_of_all_its_paths(spelling):
    chances = np.random.default_rng(0).dirichlet([1] * 3, 5)
    paths = [p for p in product(range(3), repeat=5) if tuple(k for k, _ in groupby(p) if k) == spelling]
    _, chance, _ = chances_of(chances, [(2, 1, 2, 1), spelling, ()])
    assert chance == pytest.approx(sum(chances[range(5), p].prod() for p in paths))
