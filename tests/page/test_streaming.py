"""Work that is kept between strokes changes no result, and keeps a stroke's cost local."""

from copy import copy
from random import Random

import numpy as np
import pytest

import inkrec
from inkrec.networks.notes_file import SHIPPED_NOTES, read_notes
from inkrec.networks.page_features import LAGS, NEAREST, distances, neighbours_of
from inkrec.networks.page_network import PageNetwork
from inkrec.networks.trace import trace_of
from inkrec.page.line_finding import LineFinder
from inkrec.page.segmentation import PageMemory, lay_out
from inkrec.page.stroke_scores import score_pages
from tests.page.ink import frame, graph, rows, through, words
from tests.web.handwriting import text


class Counting(PageNetwork):
    def logits(self, nodes, *rest):
        self.rows = len(nodes)
        return super().logits(nodes, *rest)


def traces_of(strokes):
    return [trace_of(number, np.array(stroke)) for number, stroke in enumerate(strokes)]


def score_strokes(network, traces, before):
    return score_pages(network, [(traces, before)])[0]


def lay_out_one(network, snapshot, memory):
    return lay_out(network, [(snapshot, memory)])[0]


def test_pages_that_are_scored_together_score_as_each_does_alone():
    network = Counting(read_notes(SHIPPED_NOTES)["page"])
    texts = [["2"], ["23+45=7+2"] * 9, ["4+28=32", "3=3"], ["7+2"], ["23+45=7+2"]]
    pages = [traces_of(rows(*lines)) for lines in texts]
    together = score_pages(network, [(traces, None) for traces in pages])
    assert network.rows == sum(map(len, pages)) - len(pages[1])
    for traces, scores in zip(pages, together, strict=True):
        alone = score_strokes(network, traces, None)
        for name in ("neighbours", "sizes", "kinds", "links"):
            np.testing.assert_allclose(getattr(scores, name), getattr(alone, name), atol=1e-3)


def test_scores_after_any_edits_are_those_of_the_page_scored_anew():
    network, random = PageNetwork(read_notes(SHIPPED_NOTES)["page"]), Random(0)
    traces, scores = traces_of(rows(*["23+45=7+2", "4+28=32"] * 20)), None
    for _ in range(12):
        if random.random() < 0.7:
            traces = traces + traces_of(text("4", random.uniform(0, 600), random.uniform(0, 5000)))
        else:
            gone = random.choice((len(traces) - 1, random.randrange(len(traces))))
            traces = traces[:gone] + traces[gone + 1 :]
        scores, anew = score_strokes(network, traces, scores), score_strokes(network, traces, None)
        np.testing.assert_array_equal(scores.neighbours, anew.neighbours)
        np.testing.assert_allclose(scores.links, anew.links, atol=1e-3)
        np.testing.assert_allclose(scores.kinds, anew.kinds, atol=1e-3)


def test_a_new_stroke_is_as_much_work_on_a_long_sheet_as_on_a_shorter_one():
    network, worked = Counting(read_notes(SHIPPED_NOTES)["page"]), []
    for lines in (30, 90):
        traces = traces_of(rows(*["23+45=7+2"] * lines))
        score_strokes(network, traces, score_strokes(network, traces[:-1], None))
        worked.append(network.rows)
    assert worked[0] == worked[1] < 200


def test_the_nearest_strokes_on_a_large_page_are_the_nearest_of_all():
    random = np.random.default_rng(0)
    corners = np.column_stack(
        [random.uniform(0, 30, 600), np.arange(600) // 15 * 2 + random.normal(0, 0.4, 600)]
    )
    corners[::37] = random.uniform(0, 80, (17, 2))
    boxes = np.hstack([corners, corners + random.lognormal(-1, 1, (600, 2))])
    for strokes in (np.arange(3), np.arange(290, 300), np.array([37, 599])):
        nearest = np.sort(distances(boxes, strokes, np.arange(600)).argsort(axis=1)[:, :NEAREST])
        np.testing.assert_array_equal(neighbours_of(boxes, strokes)[0][:, len(LAGS) :], nearest)


def described(layout):
    lines = [([t.id for t in line.traces], line.page, line.pins, line.is_pinned) for line in layout.lines]
    return lines, [line.certainty for line in layout.lines], layout.drawings, layout.ignored


@pytest.mark.parametrize("seed", range(2))
def test_the_layout_after_any_edits_is_that_of_the_sheet_laid_out_anew(seed):
    network, random = PageNetwork(read_notes(SHIPPED_NOTES)["page"]), Random(seed)
    sheet, memory = inkrec.Sheet(), PageMemory()
    sheet.extend(enumerate(rows(*["23+45=7+2", "4+28=32"] * 12)))

    def blot(x, y):
        return [through(*((x + 110 * (n % 2), y + 4 * n) for n in range(16)))]

    for step in range(20):
        x, y, ids = random.uniform(0, 600), 60 + 65 * random.randrange(48), list(sheet.strokes)
        match random.choice(["write", "write", "blot", "sketch", "undo", "erase", "pin", "turn the page"]):
            case "write" | "blot" | "sketch" as kind:
                for stroke in {"write": text("4", x, y), "blot": blot(x, y), "sketch": graph(x, y)}[kind]:
                    sheet.add(stroke)
            case "undo" | "erase" as kind:
                sheet.remove(ids[-1] if kind == "undo" else random.choice(ids))
            case "pin":
                sheet.pin(random.sample(ids, 2), random.choice(["x", "line", "drawing", "stray"]))
            case _:
                sheet.extend([(f"on page 2, {step}", text("2", x, 4000)[0])], page=2)
        layout, memory = lay_out_one(network, sheet.snapshot(), memory)
        assert described(layout) == described(lay_out_one(network, sheet.snapshot(), PageMemory())[0])


def test_a_copy_of_the_memory_leaves_the_original_whole():
    network, sheet = PageNetwork(read_notes(SHIPPED_NOTES)["page"]), inkrec.Sheet()
    sheet.extend(enumerate(rows("23+45=7+2", "4+28=32")))
    written = sheet.snapshot()
    _, memory = lay_out_one(network, written, PageMemory())
    links = memory.pages[1].scores.links.copy()
    sheet.pin([0], "stray")
    lay_out_one(network, sheet.snapshot(), copy(memory))
    np.testing.assert_array_equal(lay_out_one(network, written, memory)[1].pages[1].scores.links, links)


def test_a_new_stroke_leaves_far_lines_and_other_pages_alone(monkeypatch):
    network, sheet = Counting(read_notes(SHIPPED_NOTES)["page"]), inkrec.Sheet()
    page = rows(*["23+45=7+2"] * 40)
    sheet.extend(enumerate(page[:-1]))
    sheet.extend(enumerate(page, len(page)), page=2)
    _, memory = lay_out_one(network, sheet.snapshot(), PageMemory())

    find, found = LineFinder.find, []
    monkeypatch.setattr(LineFinder, "find", lambda self, own: found.append(len(own)) or find(self, own))
    sheet.add(page[-1])
    assert len(lay_out_one(network, sheet.snapshot(), memory)[0].lines) == 80
    assert network.rows <= sum(found) < len(page) / 2


def test_a_page_written_stroke_by_stroke_reads_as_it_does_whole():
    answer = text("4+28=32", top=320)
    ink = words("SOLVE FOR") + text("23+45=7+2", top=190) + answer + frame(answer) + graph(700, 40)
    sheet = inkrec.Sheet()
    for number, stroke in enumerate(ink):
        sheet.add(stroke)
        if number % 3 == 0:
            sheet.read(draft=stroke[:2])
    live, whole = sheet.read(), inkrec.recognize(ink)
    assert (live.markdown, live.drawings, live.ignored) == (whole.markdown, whole.drawings, whole.ignored)
    assert [line.strokes for line in live.lines] == [line.strokes for line in whole.lines]
