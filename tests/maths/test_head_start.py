"""Work that is begun before the lines are known is used where the guess holds, and changes no reading."""

import numpy as np
import pytest

import inkrec
from inkrec.networks.compile_cache import CompileCache
from inkrec.networks.inference import Networks, Rescores
from inkrec.networks.model_file import shape_numbers
from inkrec.networks.page_network import PageNetwork
from inkrec.networks.rescorer import Rescorer
from tests.page.ink import rows


@pytest.fixture
def second_core(monkeypatch):
    monkeypatch.setattr(inkrec.load_model(), "_has_second_core", True)


def test_each_reading_is_that_of_the_same_ink_read_whole(second_core):
    hand = inkrec.Hand()
    hand.add({"label": label, "strokes": rows(label)} for label in "247")
    sheet, ink = inkrec.Sheet(hand=hand), rows("2+4=7", "3=3")
    for count, stroke in enumerate(ink, 1):
        sheet.read(draft=stroke[: len(stroke) // 2 + 1])
        sheet.add(stroke)
        live, whole = sheet.read(), inkrec.recognize(ink[:count], hand=hand)
        assert (live.latex, live.lines[-1].strokes) == (whole.latex, whole.lines[-1].strokes)
        assert live.confidence == pytest.approx(whole.confidence, abs=1e-3)


def test_the_compiled_rescorer_gives_lines_that_share_a_call_what_numpy_gives_each(model):
    about, random, lines = model.description, np.random.default_rng(0), []
    for count in (5, 1, 20, 9, 32):
        corners = np.sort(random.random((count, 6), np.float32))[:, [0, 1, 4, 5, 2, 3]]
        log_shapes = np.log(random.dirichlet([0.1] * len(about.shapes), count) + 1e-9).astype(np.float32)
        lines.append((corners + np.arange(count, dtype="f")[:, None], log_shapes))
    rescorer = Rescorer(about.proofreader, model.parts["proofreader"])
    for (spots, log_shapes), compiled in zip(lines, Networks(model).begin_rescore(lines)(), strict=True):
        plain = rescorer.log_chances(spots[None], log_shapes[None], shape_numbers(about.labels, about.shapes))
        for one, other in zip(compiled, Rescores.of(plain, 0, slice(len(spots))), strict=True):
            np.testing.assert_allclose(one, other, atol=1e-2)


def test_a_stroke_that_goes_on_with_its_line_needs_no_other_call(second_core, monkeypatch):
    sheet, (*earlier, last) = inkrec.Sheet(), rows("2+3")
    sheet.extend(enumerate(earlier))
    sheet.read()

    calls, run, logits = [], CompileCache.run, PageNetwork.logits
    monkeypatch.setattr(
        CompileCache, "run", lambda self, name, *rest: calls.append(name) or run(self, name, *rest)
    )
    monkeypatch.setattr(PageNetwork, "logits", lambda *inputs: calls.append("page") or logits(*inputs))
    sheet.add(last)
    assert sheet.read().latex == "2+3"
    assert calls == ["context", "embed", "page", "rescore"]


def test_a_hand_is_looked_at_before_there_is_ink(monkeypatch):
    groups, embed = [], Networks.begin_embed
    monkeypatch.setattr(
        Networks, "begin_embed", lambda self, own: groups.append(len(own)) or embed(self, own)
    )
    hand = inkrec.Hand()
    hand.add({"label": label, "strokes": rows(label, left=77)} for label in "235")
    sheet = inkrec.Sheet(hand=hand)
    sheet.read()
    assert groups == [3]
    sheet.add(*rows("2"))
    sheet.read()
    assert groups == [3, 1]
