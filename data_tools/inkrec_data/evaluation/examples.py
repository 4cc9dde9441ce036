"""Formulas that the networks have seen once, so that the search can be run on them many times."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import msgspec

from inkrec.maths.evidence import Evidence, Excerpt
from inkrec.maths.gather_evidence import gather_evidence
from inkrec.maths.n_best import Parse, parse_of
from inkrec.maths.search import Search
from inkrec.networks.inference import Networks
from inkrec.networks.model_file import Model
from inkrec.networks.normalise import MAX_PIECE
from inkrec.networks.trace import trace_of
from inkrec.notation.latex_writer import stack_latex
from inkrec.stopwatch import Stopwatch
from inkrec_data.evaluation.cases import Case
from inkrec_data.evaluation.compare import edit_distance, normal_form, normal_form_of


class Example(NamedTuple):
    evidence: Evidence
    truth: list[str]

    def is_read_by(self, parse: Parse) -> bool:
        return normal_form_of(stack_latex(parse.latex)) == self.truth

    def errors_in(self, parse: Parse) -> int:
        return edit_distance(self.truth, normal_form_of(stack_latex(parse.latex)))


def examples_of(model: Model, cases: Iterable[Case]) -> list[Example]:
    """Each case that has a truth and is short enough to be read in one piece."""
    networks, examples = Networks(model), []
    for case in cases:
        if case.answer and 0 < len(case.strokes) <= MAX_PIECE:
            traces = tuple(trace_of(number, stroke) for number, stroke in enumerate(case.strokes))
            (evidence,) = gather_evidence([Excerpt(traces, (), None)], networks, {}, Stopwatch())
            examples.append(Example(evidence, normal_form(case.answer.tree)))
    return examples


def with_weights(model: Model, **weights: dict[str, float]) -> Model:
    """The same networks, with other weights for the `search` or the `calibration`."""
    return replace(model, description=msgspec.structs.replace(model.description, **weights))


def token_errors(model: Model, examples: Sequence[Example]) -> list[int]:
    """Those of each example's best reading."""
    search, labels = Search(model), model.description.labels
    return [
        example.errors_in(parse_of(search.rank(example.evidence).hypotheses[0], example.evidence, labels))
        for example in examples
    ]
