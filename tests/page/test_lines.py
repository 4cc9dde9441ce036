"""Finding the lines of a page, with the shipped weights."""

import numpy as np
import pytest

import inkrec
from inkrec.networks.page_features import neighbours_of
from inkrec.page.clustering import cluster_lines
from inkrec.page.reading_order import reading_order
from tests.page.ink import box_of, frame, graph, margin_bar, ring, rows, through, underline
from tests.web.handwriting import fraction, scribble_over, text

SUMS = ["23+45=7+2", "4+28=32", "7+3=8+2", "52+3=55"]


def latex(strokes, **options):
    return [line.latex for line in inkrec.recognize(strokes, **options).lines]


@pytest.mark.parametrize("mark", [underline, frame, ring, margin_bar])
def test_a_mark_around_an_answer_is_a_drawing_and_leaves_the_answer_alone(mark):
    answer = text("2+45=47")
    reading = inkrec.recognize(answer + mark(answer))
    assert reading.latex == "2+45=47"
    assert [drawing.strokes for drawing in reading.drawings] == [(len(answer),)]
    assert reading.drawings[0].box == pytest.approx(box_of(mark(answer)))


def test_a_bar_in_the_margin_does_not_splice_the_lines_beside_it():
    ink = rows(*SUMS)
    assert latex(ink + margin_bar(ink)) == latex(margin_bar(ink) + ink) == SUMS


def test_formulas_side_by_side_are_lines_of_their_own():
    assert latex(text("2+3=5") + text("4+4=8", left=560)) == ["2+3=5", "4+4=8"]


def test_columns_are_read_in_the_order_that_they_were_written():
    left, right = rows(*SUMS[:2]), rows(*SUMS[2:], left=900)
    assert latex(left + right) == SUMS


def test_sloping_lines_and_lines_of_other_sizes_stay_apart():
    ink = rows(*SUMS[:2]) + text(SUMS[2], top=320, height=30) + text(SUMS[3], top=420, height=100)
    turn = np.radians(7)
    turned = [
        np.array(stroke) @ [[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]] for stroke in ink
    ]
    assert latex(turned) == SUMS


def test_a_line_added_later_between_two_others_is_read_in_its_place():
    assert latex(rows(*SUMS[0:3:2], step=260) + text(SUMS[1], top=190)) == SUMS[:3]


def test_a_fraction_with_a_long_numerator_is_not_an_underlined_line():
    ink = text("a=", top=70) + fraction("23+45+7", "8", left=160) + text("4+4=8", top=300)
    assert latex(ink) == [r"a=\frac{23+45+7}{8}", "4+4=8"]


def test_a_column_sum_is_not_a_fraction():
    numbers = text("347", left=93) + text("+225", top=145)
    reading = inkrec.recognize(numbers + underline(numbers) + text("572", left=93, top=245))
    assert [line.latex for line in reading.lines] == ["347", "+225", "572"]


def test_a_sketch_is_set_aside_and_never_read():
    sketch = graph(40, 40)
    reading = inkrec.recognize(sketch + rows(*SUMS[:2], left=620))
    assert [line.latex for line in reading.lines] == SUMS[:2]
    assert [drawing.strokes for drawing in reading.drawings] == [(0, 1, 2)]


def test_ink_that_is_scribbled_over_is_left_out_and_listed():
    start, wrong = text("23+"), text("   7")
    ink = [*start, *wrong, scribble_over(wrong), *text("    4=27")]
    reading = inkrec.recognize(ink)
    assert reading.latex == "23+4=27"
    assert reading.ignored == (len(start), len(start) + 1)
    assert reading.confidence <= 0.8 < inkrec.recognize(text("23+4=27")).confidence


def test_a_blot_of_fine_swings_deletes_what_is_under_it_but_a_filled_dot_deletes_nothing():
    start, wrong = text("23+"), text("   7")
    left, top, right, bottom = box_of(wrong)
    blot = np.column_stack([np.linspace(left, right, 61), np.resize([top, bottom], 61)])
    assert inkrec.recognize([*start, *wrong, blot, *text("    4=27")]).latex == "23+4=27"

    turns = np.linspace(0, 50, 200)
    dot = np.column_stack([np.cos(turns), np.sin(turns)]) * turns[:, None] / 12 + (110, 92)
    assert inkrec.recognize([*text("2"), dot, *text("  4=8")]).latex == r"2\cdot 4=8"


def again(strokes, times):
    return [
        np.array(stroke) + shift for shift in [(1.5, 1), (-1, 1.5), (1, -1.5)][:times] for stroke in strokes
    ]


@pytest.mark.parametrize("symbol", "237x")
def test_a_symbol_that_is_gone_over_for_emphasis_stays(symbol):
    ink = text(f"8+{symbol}=5")
    assert inkrec.recognize([*ink, *again(text(f"  {symbol}"), 3)]).latex == f"8+{symbol}=5"


def test_going_over_a_strike_or_scribbling_over_emphasis_still_deletes():
    start, wrong = text("23+"), text("   7")
    blot = [scribble_over(wrong)]
    for marks in ([*blot, *again(blot, 2)], [*again(wrong, 2), *blot]):
        assert inkrec.recognize([*start, *wrong, *marks, *text("    4=27")]).latex == "23+4=27"


def test_a_line_that_is_struck_through_is_left_out():
    wrong = text("4+28=33", top=190)
    left, top, right, bottom = box_of(wrong, 12)
    strike = through((left, (top + bottom) / 2 - 6), (right, (top + bottom) / 2 - 2))
    assert latex([*text(SUMS[0]), *wrong, strike, *text(SUMS[1], top=320)]) == SUMS[:2]


def test_a_stroke_that_makes_another_symbol_deletes_nothing():
    unequal = [*text("2="), through((122, 66), (98, 122)), *text("  7"), through((152, 92), (178, 91))]
    assert latex(unequal) == [r"2\neq 7"]


def test_a_wide_gap_between_statements_is_kept():
    sheet = inkrec.Sheet()
    sheet.extend(enumerate(text("a=2") + text("b=3", left=290)))
    sheet.pin(sheet.strokes, "line")
    assert sheet.read().latex == r"a=2\quad b=3"


@pytest.mark.parametrize("spaces", [4, 5, 6])
def test_expressions_far_apart_are_two_lines_even_without_a_relation(spaces):
    assert latex(text("2+3" + " " * spaces + "4+7")) == ["2+3", "4+7"]


def test_pins_part_a_line_and_make_or_unmake_a_drawing():
    first, second = text("2+3"), text("   =5")
    sheet = inkrec.Sheet()
    sheet.extend(enumerate(first + second + underline(first + second)))
    count = len(first + second)
    sheet.pin(range(len(first)), "line")
    sheet.pin(range(len(first), count), "line")
    assert [line.latex for line in sheet.read().lines] == ["2+3", "=5"]
    sheet.pin(range(len(first), count), "drawing")
    assert sheet.read().latex == "2+3"
    sheet.pin([count], "maths")
    assert count in {stroke for line in sheet.read().lines for stroke in line.strokes}


def test_each_page_has_its_own_lines():
    pages = rows(SUMS[0]), rows(SUMS[1])
    numbers = tuple(number for number, page in enumerate(pages, 1) for _ in page)
    reading = inkrec.recognize(inkrec.Ink(tuple(np.array(s) for page in pages for s in page), pages=numbers))
    assert [(line.page, line.latex) for line in reading.lines] == [(1, SUMS[0]), (2, SUMS[1])]
    assert reading.markdown == f"$${SUMS[0]}$$\n\n* * *\n\n$${SUMS[1]}$$"


def test_every_stroke_is_in_one_line_or_one_drawing_or_is_ignored():
    rng = np.random.default_rng(0)
    for count in (1, 2, 5, 12, 40):
        ink = [
            rng.normal(0, rng.choice((0, 1, 8)), (rng.integers(1, 9), 2)) + rng.normal(0, 20, 2)
            for _ in range(count)
        ]
        reading = inkrec.recognize(ink)
        placed = [stroke for part in (*reading.lines, *reading.drawings) for stroke in part.strokes]
        assert sorted([*placed, *reading.ignored]) == list(range(count))


def test_one_sure_link_does_not_outweigh_many_against_it():
    boxes = np.array([(x, y, x + 1, y + 1) for y in (0, 2) for x in range(6)], float)
    neighbours, _ = neighbours_of(boxes, np.arange(12))
    links = np.where(neighbours // 6 == np.arange(12)[:, None] // 6, 5.0, -2.0)
    links[0, neighbours[0] == 6] = 9
    assert len(set(cluster_lines(neighbours, links).tolist())) == 2
    assert len(set(cluster_lines(neighbours, links, together=[[0, 11]]).tolist())) == 1
    assert len(set(cluster_lines(neighbours, abs(links), apart=[[0], [5]]).tolist())) == 2


def test_only_the_order_of_writing_tells_rows_of_two_from_columns():
    title, cells = (0, 0, 30, 1), [(x, y, x + 8, y + 1) for y in (3, 6) for x in (0, 15)]
    assert reading_order([title, *cells], [9, 1, 2, 3, 4]) == [0, 1, 2, 3, 4]
    assert reading_order([title, *cells], [9, 1, 3, 2, 4]) == [0, 1, 3, 2, 4]
