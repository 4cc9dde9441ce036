import json

import pytest

from inkrec.reading import Pin, Reading
from inkrec_server.limits import ServerLimits
from inkrec_server.protocol import Protocol
from tests.server.talk import ONE_PLUS_SEVEN, row_of_ones

DOT = {"x": [1], "y": [2]}
ANY_READING = Reading("x", "<math/>", 1.0)


def feed(protocol, kind, *, seq=1, now=0, **fields):
    return protocol.receive(json.dumps({"type": kind, "seq": seq, **fields}), now=now)


def test_messages_that_arrive_together_share_one_question():
    protocol = Protocol(ServerLimits())
    assert not protocol.wants_reading
    for seq, stroke in enumerate(ONE_PLUS_SEVEN, 1):
        assert feed(protocol, "add", seq=seq, strokes=[stroke]) is None
    assert protocol.wants_reading
    question = protocol.question()
    assert (question.seq, list(question.snapshot.strokes)) == (4, ["one", "bar", "stem", "seven"])
    assert not protocol.wants_reading


def test_draft_replaces_the_last_draft():
    protocol = Protocol(ServerLimits())
    feed(protocol, "draft", stroke=DOT)
    feed(protocol, "draft", stroke={"x": [1, 3], "y": [2, 4]})
    assert protocol.question().snapshot.strokes[""].tolist() == [[1, 2], [3, 4]]


def test_reading_of_a_draft_is_dropped_once_the_pen_has_lifted():
    protocol = Protocol(ServerLimits())
    feed(protocol, "draft", stroke=DOT)
    question = protocol.question()
    feed(protocol, "add", seq=2, strokes=ONE_PLUS_SEVEN)
    assert protocol.answer(question, ANY_READING) is None
    assert not protocol.question().has_draft


def test_reading_of_a_draft_is_sent_while_the_pen_is_still_down():
    protocol = Protocol(ServerLimits())
    feed(protocol, "draft", stroke=DOT)
    question = protocol.question()
    feed(protocol, "draft", seq=2, stroke=DOT)
    answer = json.loads(protocol.answer(question, ANY_READING))
    assert (answer["seq"], answer["draft"]) == (1, True)


def test_refused_message_keeps_the_draft_and_the_seq():
    protocol = Protocol(ServerLimits())
    feed(protocol, "draft", stroke=DOT)
    assert feed(protocol, "remove", seq=2, ids=["missing"]).seq == 2
    question = protocol.question()
    assert (question.seq, question.has_draft) == (1, True)


def test_pin_may_fix_a_place():
    protocol = Protocol(ServerLimits())
    feed(protocol, "add", strokes=ONE_PLUS_SEVEN)
    feed(protocol, "pin", strokes=["seven"], label="y", parent="one", relation="sup")
    assert protocol.question().snapshot.pins == (Pin(("seven",), "y", "one", "sup"),)


def test_null_options_return_to_the_servers_symbols():
    protocol = Protocol(ServerLimits(), ["1", "2"])
    feed(protocol, "options", symbols=["x"])
    feed(protocol, "clear")
    assert protocol.question().snapshot.symbols == {"x"}
    feed(protocol, "options", symbols=None)
    assert protocol.question().snapshot.symbols == {"1", "2"}


@pytest.mark.parametrize(
    ("name", "needed"),
    [
        ("max_strokes", 4),
        ("max_points", 5),
        ("max_sheet_points", 14),
        ("max_message_bytes", len(json.dumps({"type": "add", "seq": 1, "strokes": ONE_PLUS_SEVEN}))),
    ],
)
def test_limit_is_exact_and_named(name, needed):
    assert feed(Protocol(ServerLimits(**{name: needed})), "add", strokes=ONE_PLUS_SEVEN) is None
    protocol = Protocol(ServerLimits(**{name: needed - 1}))
    error = feed(protocol, "add", strokes=ONE_PLUS_SEVEN)
    assert (error.seq, error.code) == (1, "limit_exceeded")
    assert f"{name} is {needed - 1}" in error.message
    assert not protocol.question().snapshot.strokes


def test_removing_ink_makes_room_for_more_points():
    protocol = Protocol(ServerLimits(max_sheet_points=14))
    feed(protocol, "add", strokes=ONE_PLUS_SEVEN)
    assert "max_sheet_points" in feed(protocol, "add", strokes=row_of_ones(1)).message
    feed(protocol, "remove", ids=["one"])
    assert feed(protocol, "add", strokes=row_of_ones(1)) is None


def test_rate_limit_allows_a_burst_and_recovers():
    protocol = Protocol(ServerLimits(max_messages_per_second=2, max_message_burst=3))

    def accepted(now):
        return sum(feed(protocol, "clear", now=now) is None for _ in range(10))

    assert [accepted(0), accepted(1), accepted(1000)] == [3, 2, 3]
    assert "max_messages_per_second is 2" in feed(protocol, "clear", now=1000).message


def test_default_rate_allows_a_full_sheet_at_once_and_then_drafts():
    protocol = Protocol(limits := ServerLimits())
    assert not any(feed(protocol, "clear") for _ in range(2 * limits.max_strokes))
    assert not any(feed(protocol, "draft", stroke=DOT, now=frame / 120) for frame in range(1, 500))


def test_error_quotes_little_of_a_long_message():
    error = feed(Protocol(ServerLimits()), "x" * 100_000)
    assert len(error.message) < 400
    assert "$.type" in error.message
