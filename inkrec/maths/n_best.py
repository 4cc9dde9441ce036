"""Turns a line's ranked hypotheses into finished readings: trees, symbols and the pins that choose them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import NamedTuple

import numpy as np

from inkrec.maths.confidence import confidence_cues, confidence_of
from inkrec.maths.evidence import Evidence, LocalPin
from inkrec.maths.geometry_rules import settle
from inkrec.maths.grouping import Group
from inkrec.maths.search import Hypothesis, Ranking
from inkrec.networks.quick_arrays import top_of_each_row
from inkrec.notation.constructs import Row, lines_of, split_at_relation
from inkrec.notation.function_names import may_hold_function_name, merge_function_names
from inkrec.notation.latex_writer import write_latex
from inkrec.notation.tree import NO_PARENT, Tree
from inkrec.reading import Candidate
from inkrec.symbols import BY_HEIGHT, LOW_FORMS, STRAY, Relation

MOST_ALTERNATIVES = 5
_MOST_CANDIDATES = 5
_MOST_FINISHED = 10
_NEGLIGIBLE = 0.003
_INK_SHARE = 0.03  # of a symbol's probability, left for labels that the search did not keep


@dataclass
class Parse:
    """One finished reading of a piece. Its symbols are numbered in reading order."""

    tree: Tree
    groups: list[Group]
    strays: Group
    unmerged: dict[Group, tuple[str, int | None, Relation | None]]
    """Each symbol's label and place as a pin names them, before letters were joined into function names."""
    confidence: float = 0.0

    @cached_property
    def halves(self) -> list[tuple[Row, Row]]:
        """Each of its lines, split before the first relation."""
        return [split_at_relation(row) for row in lines_of(self.tree)]

    @cached_property
    def latex(self) -> list[tuple[str, str]]:
        return [(write_latex(start), write_latex(rest)) for start, rest in self.halves]

    def reads_as(self, other: "Parse") -> bool:
        """The labels mostly tell, which spares writing the LaTeX of alternatives that nobody asks for."""
        return self._labels == other._labels and self.latex == other.latex

    @cached_property
    def _labels(self) -> list[str]:
        return sorted(self.tree.labels)


class Doubt(NamedTuple):
    confidence: float
    alternatives: tuple[Candidate, ...]


class Parsed(NamedTuple):
    parses: list[Parse]
    """The best, then its alternatives."""
    doubts: list[Doubt]
    """For each symbol of the best."""
    cues: dict[str, float]


def finish(
    evidence: Evidence, ranking: Ranking, labels: Sequence[str], calibration: Mapping[str, float]
) -> Parsed:
    """Hypotheses that come to the same LaTeX count as one reading."""
    distinct: list[Parse] = []
    for hypothesis, probability in zip(
        ranking.hypotheses[:_MOST_FINISHED], ranking.probabilities.tolist(), strict=False
    ):
        if not distinct or (len(distinct) <= MOST_ALTERNATIVES and probability > _NEGLIGIBLE):
            parse = parse_of(hypothesis, evidence, labels)
            if (same := next(filter(parse.reads_as, distinct), None)) is None:
                distinct.append(parse)
            (same or parse).confidence += probability
    best, *others = distinct
    others.sort(key=lambda parse: -parse.confidence)
    cues = confidence_cues(ranking.hypotheses[0], best.confidence)
    confidence = confidence_of(cues, calibration) * prod(own[0][1] for own in evidence.joined.values())
    scale = min(confidence / best.confidence, (1 - confidence) / max(1 - best.confidence, 1e-9))
    for parse in others:
        parse.confidence = min(parse.confidence * scale, confidence)
    best.confidence = confidence
    return Parsed([best, *others], _doubts(best, evidence, ranking, labels), cues)


def parse_of(hypothesis: Hypothesis, evidence: Evidence, labels: Sequence[str]) -> Parse:
    frame = hypothesis.frame
    groups, strays = frame.groups, frame.strays
    pinned = {pin.strokes: pin.label for pin in evidence.pins}
    names = [pinned.get(g) or labels[number] for g, number in zip(groups, hypothesis.labels, strict=True)]
    tree = settle(
        frame.tree.relabelled(names),
        frame.boxes,
        pinned=[symbol for symbol, group in enumerate(groups) if group in pinned] if pinned else (),
        allowed=evidence.allowed,
    )
    unmerged: dict[Group, tuple[str, int | None, Relation | None]] = {
        group: (label, None if parent == NO_PARENT else groups[parent][0], relation)
        for group, label, (parent, relation) in zip(groups, tree.labels, tree.slots, strict=True)
    }
    for stroke in strays:
        unmerged[stroke,] = STRAY, None, None
    if may_hold_function_name(tree):
        tree, members = merge_function_names(tree, allowed=evidence.allowed)
        groups = [tuple(sorted(stroke for node in nodes for stroke in groups[node])) for nodes in members]
    return Parse(tree, groups, strays, unmerged)


def choosing_pins(parses: Sequence[Parse], choice: int, pins: Sequence[LocalPin]) -> list[LocalPin]:
    """The fewest pins that set `parses[choice]` apart from each likelier reading."""
    own, rivals = parses[choice].unmerged, [parse.unmerged for parse in parses[:choice]]
    placed = {pin.strokes for pin in pins if pin.relation is not None}
    chosen = []
    for strokes in sorted({s for rival in rivals for s, symbol in own.items() if rival.get(s) != symbol}):
        symbol = own[strokes]
        has_moved = strokes in placed or any(
            strokes not in rival or rival[strokes][1:] != symbol[1:] for rival in rivals
        )
        chosen.append(LocalPin(strokes, *symbol) if has_moved else LocalPin(strokes, symbol[0], None, None))
    return _with_followers(chosen, parses[choice])


def _with_followers(pins: list[LocalPin], parse: Parse) -> list[LocalPin]:
    """A symbol that is pinned to a script would go there alone, so the rest of its row is pinned too."""
    followers = {
        parent: LocalPin(strokes, label, parent, relation)
        for strokes, (label, parent, relation) in parse.unmerged.items()
        if relation is Relation.RIGHT
    }
    chosen = {pin.strokes: pin for pin in pins}
    for pin in pins:
        while pin.relation not in (None, Relation.ROOT) and pin.strokes[0] in followers:
            if pin.relation is Relation.RIGHT and _is_on_baseline(pin, parse):
                break
            pin = followers[pin.strokes[0]]
            chosen[pin.strokes] = pin
    return list(chosen.values())


def _is_on_baseline(pin: LocalPin, parse: Parse) -> bool:
    return any(pin.strokes[0] in parse.groups[node] for node in parse.tree.row(parse.tree.root))


def _doubts(best: Parse, evidence: Evidence, ranking: Ranking, labels: Sequence[str]) -> list[Doubt]:
    width = len(labels) + 1
    cells = [
        row * width + n for h in ranking.hypotheses for row, n in zip(h.frame.rows, h.labels, strict=True)
    ]
    shares = ranking.probabilities.repeat([len(h.labels) for h in ranking.hypotheses])
    chances = np.bincount(cells, shares, len(evidence.rows) * width).reshape(-1, width)
    chances = (1 - _INK_SHARE) * chances[:, :-1] + _INK_SHARE * ranking.label_chances
    likeliest, highest = top_of_each_row(chances, _MOST_CANDIDATES + 1)
    scores = np.floor(highest * 1e4 + 0.5) / 1e4  # as `rounded` does
    ranked = list(map(zip, likeliest.tolist(), highest.tolist(), scores.tolist()))
    pinned = {pin.strokes for pin in evidence.pins}
    first = ranking.hypotheses[0]
    read = dict(zip(first.frame.groups, first.labels, strict=True))

    def certainty(group: Group) -> float:
        if group in evidence.joined:
            return evidence.joined[group][0][1]
        return 1.0 if group in pinned else chances.item(evidence.rows[group], read[group])

    doubts = []
    for group, label in zip(best.groups, best.tree.labels, strict=True):
        if group not in read:  # a function's name, joined from letters
            doubts.append(Doubt(rounded(np.prod([certainty(part) for part in read if part[0] in group])), ()))
            continue
        own = read[group]
        others = [Candidate(labels[n], s) for n, p, s in ranked[evidence.rows[group]] if p > 0 and n != own]
        others[:0] = [Candidate(name, rounded(p)) for name, p in evidence.joined.get(group, ())]
        twin = BY_HEIGHT.get(label) or LOW_FORMS.get(label)
        if twin and (evidence.allowed is None or twin in evidence.allowed):
            others.insert(0, Candidate(twin, others[0].score if others else 0.0))
        candidates = [other for other in others if other.label != label]
        doubts.append(Doubt(rounded(certainty(group)), tuple(candidates[:_MOST_CANDIDATES])))
    return doubts


def rounded(probability: float | np.floating) -> float:
    return int(probability * 1e4 + 0.5) / 1e4
