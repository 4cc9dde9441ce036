import json

import pytest
from websockets.exceptions import ConnectionClosed

from inkrec_server.service import OVERSIZE_MARGIN
from tests.server.talk import ONE_PLUS_SEVEN, ids_in, latex_of, metric, row_of_ones, talk

ALL_IDS = {stroke["id"] for stroke in ONE_PLUS_SEVEN}
GOOD = {"id": "new", "x": [200, 200], "y": [0, 60]}


def message(kind, **fields):
    return json.dumps({"type": kind, "seq": 7, **fields})


def add(**changes):
    """A good stroke and then a changed one, so that a message applied by half would show."""
    return message("add", strokes=[GOOD, {**GOOD, "id": "other", **changes}])


BAD_FRAMES = {
    "not JSON": ("hello", "invalid_message", None),
    "empty": ("", "invalid_message", None),
    "not an object": ("[1]", "invalid_message", None),
    "no seq": ('{"type": "clear"}', "invalid_message", None),
    "text seq": (message("clear", seq="7"), "invalid_message", None),
    "huge seq": (message("clear", seq=10**30), "invalid_message", None),
    "no type": ('{"seq": 7}', "invalid_message", 7),
    "unknown type": (message("erase"), "invalid_message", 7),
    "missing field": (message("add"), "invalid_message", 7),
    "binary": (message("clear").encode(), "invalid_message", 7),
    "binary, not UTF-8": (b'{"\xff\xfe": 1}', "invalid_message", None),
    "deep nesting": (
        message("clear")[:-1] + ', "a": ' + "[" * 100_000 + "]" * 100_000 + "}",
        "invalid_message",
        None,
    ),
    "lone surrogate": (add(id="\ud800"), "invalid_message", None),
    "text coordinate": (add(x=["1", 2]), "invalid_message", 7),
    "boolean coordinate": (add(x=[True, 2]), "invalid_message", 7),
    "null coordinate": (add(x=[None, 2]), "invalid_message", 7),
    "NaN": (add(x=[float("nan"), 2]), "invalid_message", None),
    "beyond a float": (add(x=[10**400, 2]), "invalid_message", 7),
    "huge number": (add(x=[1e300, 2]), "invalid_stroke", 7),
    "unequal y": (add(y=[1]), "invalid_stroke", 7),
    "unequal t": (add(t=[1]), "invalid_stroke", 7),
    "empty stroke": (add(x=[], y=[]), "invalid_stroke", 7),
    "empty draft": (message("draft", stroke={"x": [], "y": []}), "invalid_stroke", 7),
    "long id": (add(id="i" * 129), "invalid_message", 7),
    "the draft's id": (add(id=""), "duplicate_stroke", 7),
    "id on the sheet": (add(id="one"), "duplicate_stroke", 7),
    "id twice": (add(id="new"), "duplicate_stroke", 7),
    "unknown id": (message("remove", ids=["one", "nine"]), "unknown_stroke", 7),
    "unknown pinned id": (message("pin", strokes=["nine"], label="x"), "unknown_stroke", 7),
    "unknown label": (message("pin", strokes=["one"], label=r"\input{x}"), "unknown_label", 7),
    "pin of nothing": (message("pin", strokes=[], label="x"), "invalid_pin", 7),
    "parent alone": (message("pin", strokes=["one"], label="x", parent="bar"), "invalid_pin", 7),
    "unknown symbol": (message("options", symbols=["x", "nine"]), "unknown_label", 7),
    "not base64": (message("open", name="f", data="*"), "invalid_message", 7),
    "not ink": (message("open", name="f", data="aGVsbG8="), "invalid_file", 7),
    "too many points": (add(x=[0] * 20_001, y=[0] * 20_001), "limit_exceeded", 7),
    "too many strokes": (message("add", strokes=row_of_ones(5_000)), "limit_exceeded", 7),
    "too many bytes": (message("clear", padding="é" * 2**20), "limit_exceeded", 7),
}


def test_hello_states_the_limits(peer):
    assert (peer.hello["type"], peer.hello["protocol"]) == ("hello", 1)
    assert peer.hello["model"]
    assert peer.hello["limits"] == {
        "max_strokes": 5_000,
        "max_points": 20_000,
        "max_file_bytes": 32 * 2**20,
        "max_sheet_points": 2_000_000,
        "max_message_bytes": 4 * 2**20,
        "max_messages_per_second": 500,
        "max_message_burst": 10_000,
        "max_connections": 1_000,
    }


def test_each_stroke_is_read_as_the_library_reads_it(peer):
    for count, stroke in enumerate(ONE_PLUS_SEVEN, 1):
        result = peer.ask("add", strokes=[{**stroke, "p": [0.5]}])
        assert result["latex"] == latex_of(ONE_PLUS_SEVEN[:count])
    assert result["type"] == "result"
    assert result["mathml"].startswith("<math")
    assert ids_in(result) == ALL_IDS
    assert "draft" not in result


def test_remove_and_clear_undo(peer):
    peer.ask("add", strokes=ONE_PLUS_SEVEN)
    assert peer.ask("remove", ids=["seven"])["latex"] == latex_of(ONE_PLUS_SEVEN[:3])
    assert peer.ask("clear")["latex"] == ""
    assert ids_in(peer.ask("add", strokes=ONE_PLUS_SEVEN)) == ALL_IDS


@pytest.mark.parametrize("stroke", [{"x": [5], "y": [5]}, {"x": [5, 5], "y": [5, 5], "t": [0, 0]}])
def test_stroke_of_no_length_is_read(peer, stroke):
    assert ids_in(peer.ask("add", strokes=[{"id": "dot", **stroke}])) == {"dot"}


def test_draft_is_read_until_the_next_message(peer):
    peer.ask("add", strokes=ONE_PLUS_SEVEN[:3])
    result = peer.ask("draft", stroke=ONE_PLUS_SEVEN[3])
    assert (result["draft"], result["latex"]) == (True, latex_of(ONE_PLUS_SEVEN))
    assert "" in ids_in(result)
    assert "" not in ids_in(peer.ask("add", strokes=[]))


def test_pin_holds_until_it_is_taken_back(peer):
    before = peer.ask("add", strokes=ONE_PLUS_SEVEN)["latex"]
    assert r"\Omega" in peer.ask("pin", strokes=["seven"], label=r"\Omega")["latex"]
    assert peer.ask("pin", strokes=["seven"], label=None)["latex"] == before


def test_options_restrict_the_symbols(peer):
    before = peer.ask("add", strokes=ONE_PLUS_SEVEN)["latex"]
    assert {symbol["label"] for symbol in peer.ask("options", symbols=["t", "l"])["symbols"]} <= {"t", "l"}
    assert peer.ask("options", symbols=None)["latex"] == before


def test_burst_is_applied_whole_and_its_newest_seq_answered(peer):
    strokes = row_of_ones(30)
    for stroke in strokes:
        peer.send("add", strokes=[stroke])
    results = [peer.receive()]
    while results[-1]["seq"] != peer.seq:
        results.append(peer.receive())
    assert [len(ids_in(result)) for result in results] == sorted({result["seq"] for result in results})
    assert results[-1]["latex"] == latex_of(strokes)


def test_writers_do_not_share_ink(server, peer):
    peer.ask("add", strokes=ONE_PLUS_SEVEN)
    with talk(server.socket_url) as other:
        assert ids_in(other.ask("add", strokes=ONE_PLUS_SEVEN[:1])) == {"one"}


@pytest.mark.parametrize(("frame", "code", "seq"), BAD_FRAMES.values(), ids=BAD_FRAMES)
def test_bad_frame_gets_an_error_and_the_ink_survives(peer, frame, code, seq):
    before = peer.ask("add", strokes=ONE_PLUS_SEVEN)
    peer.socket.send(frame)
    error = peer.receive()
    assert (error["type"], error["code"], error["seq"]) == ("error", code, seq)
    assert error["message"]
    after = peer.ask("add", strokes=[])
    assert (after["latex"], ids_in(after)) == (before["latex"], ALL_IDS)


def test_message_far_over_the_limit_closes_the_socket(peer):
    with pytest.raises(ConnectionClosed) as closed:
        for _ in range(2):
            peer.socket.send(" " * (peer.hello["limits"]["max_message_bytes"] + OVERSIZE_MARGIN + 1))
            peer.receive()
    assert closed.value.rcvd.code == 1009


def test_metrics_count_what_happened(server, peer):
    names = ["inkrec_results_total", 'inkrec_errors_total{code="unknown_stroke"}', "inkrec_messages_total"]
    before = [metric(server.port, name) for name in names]
    peer.ask("add", strokes=ONE_PLUS_SEVEN)
    peer.ask("remove", ids=["nine"])
    assert [metric(server.port, name) - old for name, old in zip(names, before, strict=True)] == [1, 1, 2]
    assert metric(server.port, "inkrec_connections") >= 1
    assert metric(server.port, 'inkrec_stage_seconds_total{stage="context"}') > 0
