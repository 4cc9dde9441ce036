import base64
import json
from xml.sax.saxutils import escape

import inkrec
from tests.server.talk import ONE_PLUS_SEVEN, ids_in


def open_file(peer, content):
    return peer.ask("open", name="homework.inkml", data=base64.b64encode(content.encode()).decode())


def inkml(annotations=""):
    return f'<ink xmlns="http://www.w3.org/2003/InkML">{annotations}<trace>0 1, 2 3</trace></ink>'


def test_open_returns_the_ink_and_leaves_the_sheet_alone(peer):
    peer.ask("add", strokes=ONE_PLUS_SEVEN[:1])
    strokes = [{"id": "0", "x": [0, 2], "y": [1, 3]}]
    assert open_file(peer, inkml()) == {
        "type": "ink",
        "seq": 2,
        "strokes": strokes,
        "pins": [],
        "truth": None,
    }
    assert ids_in(peer.ask("add", strokes=[])) == {"one"}


def test_opened_strokes_and_pins_can_be_sent_back_as_they_are(peer):
    pin = {"strokes": ["seven"], "label": "y", "parent": "one", "relation": "sup"}
    strokes = [{**ONE_PLUS_SEVEN[0], "t": [0, 8, 16], "p": [0.25, 0.5, 1]}, ONE_PLUS_SEVEN[3]]
    ink = open_file(peer, json.dumps({"strokes": strokes, "pins": [pin]}))
    assert ink["strokes"] == [{**strokes[0], "id": "0"}, {**strokes[1], "id": "1"}]
    peer.ask("add", strokes=ink["strokes"])
    assert peer.ask("pin", **ink["pins"][0])["latex"].endswith("^{y}")


def test_truth_is_typeset_by_us_and_not_by_the_file(peer):
    markup = '<math xmlns="http://www.w3.org/1998/Math/MathML"><mi onclick="steal()">x</mi></math>'
    annotations = (
        f'<annotation type="truth">x^2</annotation><annotationXML type="truth">{markup}</annotationXML>'
    )
    assert open_file(peer, inkml(annotations))["truth"] == {
        "latex": "x^2",
        "mathml": inkrec.latex_to_mathml("x^2"),
    }


def test_truth_that_cannot_be_typeset_stays_text_and_the_ink_opens(peer):
    text = r"\nosuchcommand <script>"
    ink = open_file(peer, inkml(f'<annotation type="truth">{escape(text)}</annotation>'))
    assert ink["truth"] == {"latex": text, "mathml": None}
    assert len(ink["strokes"]) == 1


def test_empty_file_gets_an_error_that_names_it(peer):
    error = open_file(peer, "")
    assert error["code"] == "invalid_file"
    assert "homework.inkml" in error["message"]
    assert "empty" in error["message"]
