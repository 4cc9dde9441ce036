"""Measures what a writer lives through: readings of unfinished ink, and taps to correct one."""

from collections import Counter
from collections.abc import Iterator, Sequence

from inkrec.reading import Pin, Reading
from inkrec.recognizer import Recognizer
from inkrec.sheet import Sheet
from inkrec.symbols import LOW_FORMS
from inkrec_data.evaluation.cases import Case
from inkrec_data.evaluation.compare import (
    edit_distance,
    graph_of_answer,
    graph_of_reading,
    normal_form,
    normal_form_of,
)
from inkrec_data.evaluation.scoring import Tally, Verdict
from inkrec_data.truth import Answer


def write_stroke_by_stroke(
    case: Case, recognizer: Recognizer, tally: Tally, *, symbols: Sequence[str] | None
) -> None:
    """The truth is the tree of the symbols so far, in which a numerator with no bar yet is in the row."""
    graph = graph_of_answer(case.answer) if case.answer else None
    if case.answer is None or case.answer.groups is None or graph is None:
        return
    sheet = Sheet(model=recognizer, symbols=symbols)
    right_before: set[object] = set()
    for count, stroke in enumerate(case.strokes, 1):
        sheet.add(stroke)
        reading = sheet.read()
        right = set(graph_of_reading(reading).labels.items() & graph.labels.items())
        tally.add("strokes that spoil an earlier symbol", not right_before <= right)
        right_before = set(right)
        begun = {node: group for node, group in enumerate(case.answer.groups) if min(group) < count}
        if begun and max(map(max, begun.values())) == count - 1:
            so_far = normal_form(case.answer.tree.keep(begun)[0])
            tally.add("exact after each symbol", normal_form_of(reading.latex) == so_far)


def correct_by_taps(
    verdict: Verdict, recognizer: Recognizer, tally: Tally, *, symbols: Sequence[str] | None
) -> None:
    """A tap picks one offered alternative, of a symbol or of the whole, and the ink is read again."""
    case, taps = verdict.case, 0 if verdict.is_right else 3
    if taps and case.answer and verdict.reading and not verdict.problem:
        truth = normal_form(case.answer.tree)
        states: list[tuple[tuple[Pin, ...], Reading]] = [((), verdict.reading)]
        sheet = Sheet(model=recognizer, symbols=symbols)
        sheet.extend(enumerate(case.strokes))
        for tap in (1, 2):
            choices = [
                (*pins, *more)
                for pins, reading in states
                for more in _useful_taps(reading, case.answer, truth)
            ]
            states = [(pins, _read_with(sheet, pins)) for pins in choices]
            if any(normal_form_of(reading.latex) == truth for _, reading in states):
                taps = tap
                break
    tally.add("exact after at most 1 tap", taps <= 1)
    tally.add("exact after at most 2 taps", taps <= 2)


def _useful_taps(reading: Reading, answer: Answer, truth: list[str]) -> Iterator[tuple[Pin, ...]]:
    """Those that a writer who knows the formula would try."""
    errors = edit_distance(normal_form_of(reading.latex), truth)
    for alternative in reading.alternatives:
        if edit_distance(normal_form_of(alternative.latex), truth) < errors:
            yield alternative.pins
    graph = graph_of_answer(answer)
    missing = Counter(answer.tree.labels) - Counter(symbol.label for symbol in reading.symbols)
    for symbol in reading.symbols:
        for candidate in symbol.alternatives:
            label = LOW_FORMS.get(candidate.label, candidate.label)
            is_wanted = (
                graph.labels.get(frozenset(symbol.strokes)) == label if graph else candidate.label in missing
            )
            if is_wanted and label != LOW_FORMS.get(symbol.label, symbol.label):
                yield (Pin(symbol.strokes, candidate.label),)


def _read_with(sheet: Sheet, pins: Sequence[Pin]) -> Reading:
    for pin in sheet.pins:
        sheet.pin(pin.strokes, None)
    for pin in pins:
        sheet.pin(pin.strokes, pin.label, parent=pin.parent, relation=pin.relation)
    return sheet.read()
