"""Reads each writer's formulas with and without a hand that was learnt from their other formulas."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from random import Random

from msgspec.structs import replace

from inkrec.errors import InkrecError
from inkrec.hand import Hand, Sample
from inkrec.learning import Named, samples_of_line, samples_to_learn
from inkrec.limits import DEFAULT_LIMITS
from inkrec.notation.tree import NO_PARENT
from inkrec.reading import Reading
from inkrec.recognizer import Recognizer
from inkrec.sheet import Sheet
from inkrec.sheet_state import Content
from inkrec.symbols import LOW_FORMS, SYMBOLS
from inkrec_data import datasets
from inkrec_data.evaluation.cases import Case
from inkrec_data.evaluation.compare import (
    edit_distance,
    graph_of_answer,
    graph_of_reading,
    normal_form,
    normal_form_of,
)
from inkrec_data.evaluation.pages import holds_pages
from inkrec_data.evaluation.scoring import Tally
from inkrec_data.hands.portfolios import Portfolio, page_portfolios, real_portfolios, typeset_portfolios

_SYNTHETIC_FORMULAS = 50


def portfolios_in(source: Path, *, folder: str | None, by_halves: bool) -> list[Portfolio]:
    """Given the folder of data sets, those of the UNIPEN writers who were kept out of training."""
    if (source / datasets.UNIPEN_CHARACTERS).exists():
        if not by_halves:
            raise InkrecError("synthetic formulas repeat their writer's characters: use --learn halves")
        lenders = real_portfolios(source / datasets.CROHME_VALIDATION)
        return list(typeset_portfolios(source, lenders, held_out=True, formulas=_SYNTHETIC_FORMULAS))
    portfolios = page_portfolios(source) if holds_pages(source) else real_portfolios(source, folder=folder)
    if not portfolios:
        raise InkrecError(f'{source}: no two formulas name the same writer, in an annotation "writer"')
    return portfolios


class Replay:
    """`mislabelled` is the share of samples that get another of the writer's labels."""

    def __init__(
        self,
        recognizer: Recognizer,
        tally: Tally,
        *,
        symbols: Sequence[str] | None,
        content: Content = "auto",
        mislabelled: float,
    ) -> None:
        self._recognizer, self._tally = recognizer, tally
        self._symbols, self._content = symbols, content
        self._mislabelled, self._random = mislabelled, Random(0)

    def in_turn(self, portfolio: Portfolio) -> None:
        """Each formula is read, and then learnt as it should have been read."""
        hand = Hand()
        for case, samples in zip(portfolio, self._lessons(portfolio), strict=True):
            self._judge(case, hand)
            hand.add(samples)

    def by_halves(self, portfolio: Portfolio) -> None:
        """Each half is read with a hand of the other."""
        lessons = list(self._lessons(portfolio))
        for half in (0, 1):
            hand = Hand()
            hand.add(sample for samples in lessons[1 - half :: 2] for sample in samples)
            for case in portfolio[half::2]:
                self._judge(case, hand)

    def _lessons(self, portfolio: Portfolio) -> Iterator[list[Sample]]:
        lessons = [self._samples(case) for case in portfolio]
        self._tally.add("formulas that could be learnt", sum(map(bool, lessons)), len(lessons))
        labels = sorted({sample.label for samples in lessons for sample in samples})
        for samples in lessons:
            yield [self._perhaps_mislabelled(sample, labels) for sample in samples]

    def _perhaps_mislabelled(self, sample: Sample, labels: Sequence[str]) -> Sample:
        if self._random.random() >= self._mislabelled or len(labels) < 2:
            return sample
        return replace(
            sample, label=self._random.choice([label for label in labels if label != sample.label])
        )

    def _samples(self, case: Case) -> list[Sample]:
        if case.answer and case.answer.groups:
            groups, tree = case.answer.groups, case.answer.tree
            named = (
                Named(group, label, None if parent == NO_PARENT else groups[parent][0], relation.name.lower())
                for group, label, (parent, relation) in zip(groups, tree.labels, tree.slots, strict=True)
            )
            if known := [symbol for symbol in named if symbol.label in SYMBOLS]:
                with suppress(InkrecError):
                    return [learnt.sample for learnt in samples_of_line(dict(enumerate(case.strokes)), known)]
        with suppress(InkrecError):
            return samples_to_learn(
                case.strokes, case.truth_text, model=self._recognizer, limits=DEFAULT_LIMITS
            )
        return []

    def _judge(self, case: Case, hand: Hand) -> None:
        sheet = Sheet(model=self._recognizer, symbols=self._symbols, content=self._content)
        sheet.extend(enumerate(case.strokes))
        without = sheet.read()
        sheet.use_hand(hand)
        sampled = {LOW_FORMS.get(sample.label, sample.label) for sample in hand.samples}

        was_right = self._count(case, without, sampled, "without the hand")
        is_right = self._count(case, sheet.read(), sampled, "with the hand")
        self._tally.add("wrong readings removed, net", is_right - was_right, not was_right)

    def _count(self, case: Case, reading: Reading, sampled: set[str], when: str) -> bool:
        truth, read = normal_form(case.answer.tree) if case.answer else [], normal_form_of(reading.latex)
        is_right = bool(truth) and read == truth
        self._tally.add(f"exact {when}", is_right)
        if truth:
            self._tally.add(f"token error rate {when}", edit_distance(truth, read), len(truth))
        if graph := case.answer and graph_of_answer(case.answer):
            found = graph_of_reading(reading).labels
            for strokes, label in graph.labels.items():
                kind = "sampled" if label in sampled else "unsampled"
                self._tally.add(f"{kind} symbols {when}", found.get(strokes) == label)
        return is_right
