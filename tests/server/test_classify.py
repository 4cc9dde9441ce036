import pytest

import inkrec
from tests.server.talk import ONE_PLUS_SEVEN, ids_in, points

PLUS = ONE_PLUS_SEVEN[1:3]


def test_classify_answers_as_the_library_does_and_leaves_the_sheet_alone(peer):
    answer = peer.ask("classify", strokes=PLUS)
    expected = inkrec.classify(map(points, PLUS))
    assert answer["candidates"] == [{"label": c.label, "score": c.score} for c in expected]
    assert expected[0].label == "+"
    assert ids_in(peer.ask("add", strokes=[])) == set()


def test_classify_keeps_to_the_allowed_symbols(peer):
    peer.ask("options", symbols=["4", "t"])
    assert {c["label"] for c in peer.ask("classify", strokes=PLUS)["candidates"]} == {
        "4",
        "t",
        "not a symbol",
    }


@pytest.mark.parametrize(
    ("strokes", "cause"), [([], "no ink"), (PLUS * 17, "32 at most"), ([{"x": [1], "y": []}], "equally")]
)
def test_classify_refuses_what_cannot_be_a_symbol(peer, strokes, cause):
    answer = peer.ask("classify", strokes=strokes)
    assert answer["code"] == "invalid_stroke"
    assert cause in answer["message"]
