"""A reading depends on what is on the sheet, never on how it got there."""

import json
from itertools import count

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)

import inkrec
from tests.server.talk import ONE_PLUS_SEVEN, points, talk

SHAPES = [[(x - stroke["x"][0], y) for x, y in points(stroke)] for stroke in ONE_PLUS_SEVEN] + [
    [(0, 58)],
    [(-20, 70), (160, 70)],
    [(15, 0), (0, 30), (15, 60), (30, 30), (15, 0)],
]


@st.composite
def strokes(draw):
    """On a grid, so that strokes touch, stack and repeat, and that lines form, join and part."""
    left, top = 20 * draw(st.integers(0, 8)), draw(st.sampled_from([0, 0, -30, 80, 300]))
    size = draw(st.sampled_from([1, 1, 0.5, 4]))
    shape = draw(st.sampled_from(SHAPES))
    return {"x": [left + size * x for x, _ in shape], "y": [top + size * y for _, y in shape]}


class Writing(RuleBasedStateMachine):
    """Keeps its own account of the ink and pins, and compares each answer with a fresh sheet's."""

    def __init__(self, peer):
        super().__init__()
        self.peer = peer
        self.ids = (f"s{n}" for n in count())
        self.ink, self.pins = {}, []

    @initialize()
    def start(self):
        self.clear()
        self.add([{"x": stroke["x"], "y": stroke["y"]} for stroke in ONE_PLUS_SEVEN])

    @rule(new=st.lists(strokes(), max_size=3))
    def add(self, new):
        named = [{"id": next(self.ids), **stroke} for stroke in new]
        self.ink |= {stroke["id"]: points(stroke) for stroke in named}
        self.check(self.peer.ask("add", strokes=named))

    @rule(stroke=strokes())
    def draft(self, stroke):
        self.check(self.peer.ask("draft", stroke=stroke), draft=points(stroke))

    @precondition(lambda self: self.ink)
    @rule(data=st.data())
    def remove(self, data):
        ids = self.choose(data)
        self.ink = {id: stroke for id, stroke in self.ink.items() if id not in ids}
        self.unpin(ids)
        self.check(self.peer.ask("remove", ids=ids))

    @precondition(lambda self: self.ink)
    @rule(data=st.data(), stroke=strokes())
    def move(self, data, stroke):
        """The same id with other points, which a cache keyed by id would miss."""
        id = self.choose(data)[0]
        del self.ink[id]
        self.ink[id] = points(stroke)
        self.unpin([id])
        self.peer.send("remove", ids=[id])
        self.peer.send("add", strokes=[{"id": id, **stroke}])
        while (result := self.peer.receive())["seq"] != self.peer.seq:
            pass
        self.check(result)

    @precondition(lambda self: self.ink)
    @rule(data=st.data(), label=st.sampled_from(["x", "-", r"\sqrt", r"\sum", "(", None]))
    def pin(self, data, label):
        ids = self.choose(data)
        self.unpin(ids)
        if label is not None:
            self.pins.append((ids, label))
        self.check(self.peer.ask("pin", strokes=ids, label=label))

    @precondition(lambda self: len(self.ink) > 6)
    @rule()
    def clear(self):
        self.ink, self.pins = {}, []
        self.check(self.peer.ask("clear"))

    def choose(self, data):
        return data.draw(st.lists(st.sampled_from(list(self.ink)), min_size=1, max_size=2, unique=True))

    def unpin(self, ids):
        self.pins = [pin for pin in self.pins if set(pin[0]).isdisjoint(ids)]

    def check(self, result, draft=None):
        fresh = inkrec.Sheet()
        fresh.extend(self.ink.items())
        for ids, label in self.pins:
            fresh.pin(ids, label)
        expected = fresh.read(draft=draft)
        assert result["type"] == "result", json.dumps(result)
        assert (result["latex"], result["mathml"]) == (expected.latex, expected.mathml)
        assert [(s["label"], tuple(s["strokes"]), s["pinned"]) for s in result["symbols"]] == [
            (s.label, s.strokes, s.pinned) for s in expected.symbols
        ]
        # A group's scores differ in their last digits with the size of the batch that it was in.
        assert result["confidence"] == pytest.approx(expected.confidence, rel=1e-3)


def test_any_run_of_edits_reads_as_a_fresh_sheet(server):
    options = settings(
        max_examples=15,
        stateful_step_count=20,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    with talk(server.socket_url) as peer:
        run_state_machine_as_test(seed(0)(lambda: Writing(peer)), settings=options)
