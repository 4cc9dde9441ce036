"""A hand learns where its writer puts things, and which symbols they put together."""

import numpy as np
import pytest

import inkrec
from inkrec import Hand, Ink
from inkrec.errors import InvalidHandError
from inkrec.ink import Truth, TruthGroup
from inkrec.maths.hand_habits import Habit, Habits
from inkrec.notation.tree import ROOT_SLOT, Tree
from inkrec.symbols import Relation
from tests.web.handwriting import text


def sagging(base="x", drop=24, left=60):
    """A symbol and a 2 that has sunk so far that it passes for a subscript."""
    return [*text(base, left=left, top=70, height=50), *text("2", left=left + 52, top=76 + drop, height=44)]


def written_again(**how):
    return [*text("3+", left=0, top=70, height=50), *sagging(left=110, **{"drop": 25} | how)]


def stored(hand):
    return Hand.from_json(hand.to_json())


def test_a_corrected_place_holds_on_the_next_line():
    sheet, hand = inkrec.Sheet(), Hand()
    sheet.extend(enumerate(sagging()))
    sheet.pin([2], "2", parent=0, relation="right")
    hand.learn(sheet)
    assert inkrec.recognize(written_again()).latex == "3+x_{2}"
    assert inkrec.recognize(written_again(), hand=stored(hand)).latex == "3+x2"


def test_learning_a_move_leaves_the_sheet_that_taught_it_as_it_was():
    hand = Hand()
    sheet = inkrec.Sheet(hand=hand)
    sheet.extend(enumerate(text("a23+b")))
    a, two, three, *_ = (symbol.strokes for symbol in sheet.read().symbols)
    sheet.pin(two, "2", parent=a[0], relation="sup")
    sheet.pin(three, "3", parent=two[0], relation="right")
    hand.learn(sheet)
    assert sheet.read().latex == "a^{23}+b"


@pytest.mark.parametrize("how", [{"drop": 52}, {"base": "a"}])
def test_it_leaves_other_heights_and_other_symbols_alone(how):
    hand = Hand()
    hand.learn(sagging(), "x2")
    assert inkrec.recognize(written_again(**how), hand=hand).latex.endswith("_{2}")


@pytest.mark.parametrize(("latex", "relation"), [("x2", "right"), ("x_2", "sub"), (None, None), ("7", None)])
def test_labelled_groups_teach_only_the_places_that_their_latex_vouches_for(latex, relation):
    truth, hand = Truth(latex=latex, groups=(TruthGroup("x", (0, 1)), TruthGroup("2", (2,)))), Hand()
    hand.learn(Ink(tuple(map(np.array, sagging())), truth=truth))
    first, second = hand.samples
    assert (first.placing, second.label) == (None, "2")
    assert (second.placing and second.placing.relation) == relation


def test_a_doubtful_label_leans_to_the_one_that_was_seen_beside_its_neighbour():
    habits = Habits([Habit(1, 0, Relation.SUB, (0, 0, 0))])
    doubt, first, second = [(0, 0.0), (1, 0.0)], [(0, 0.0)], [(1, 0.0)]

    def leanings(relation, *choices):
        tree = Tree(["", ""], [ROOT_SLOT, (0, relation)])
        return np.sign(habits.of_labels(tree, [0, 1], choices, np.full((2, 2), 0.5))[:, :2]).tolist()

    assert leanings(Relation.SUB, first, doubt) == [[0, 0], [-1, 1]]
    assert leanings(Relation.SUB, doubt, second) == [[1, -1], [0, 0]]
    assert leanings(Relation.RIGHT, first, doubt) == leanings(Relation.SUB, second, doubt) == [[0, 0], [0, 0]]


def with_placing(**fields):
    placing = {"parent": "x", "relation": "right", "offsets": [0, 0, 0]} | fields
    return {"version": 1, "samples": [{"label": "2", "strokes": text("2"), "placing": placing}]}


@pytest.mark.parametrize("fields", [{"parent": r"\unheardof"}, {"offsets": [1000, -1000, 1000]}])
def test_an_odd_placing_is_kept_and_changes_nothing(fields):
    hand = Hand.from_json(with_placing(**fields))
    assert inkrec.recognize(written_again(), hand=hand).latex == "3+x_{2}"
    assert hand.to_json() == with_placing(**fields)


@pytest.mark.parametrize("fields", [{"relation": "root"}, {"offsets": [0, 0]}, {"offsets": [0, 0, 1e9]}])
def test_a_damaged_placing_is_named(fields):
    with pytest.raises(InvalidHandError, match=r"sample 1 .*placing"):
        Hand.from_json(with_placing(**fields))
