"""Turns a line's ranked hypotheses into finished readings: trees, symbols and the pins that choose them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from inkrec.confidence import confidence_cues, confidence_of
from inkrec.evidence import Evidence, LocalPin
from inkrec.grouping import Group
from inkrec.latex import write_latex
from inkrec.notation import Row, lines_of, split_at_relation
from inkrec.placement import settle
from inkrec.reading import Candidate
from inkrec.search import Hypothesis, Ranking
from inkrec.symbols import BY_HEIGHT, LOW_FORMS, STRAY
from inkrec.tree import NO_PARENT, Tree
from inkrec.words import merge_words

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
    halves: list[tuple[Row, Row]]
    """Each of its lines, split before the first relation."""
    latex: list[tuple[str, str]]
    unmerged: list[LocalPin]
    """Each symbol with its place, before letters were joined into function names."""
    confidence: float = 0.0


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
    distinct: dict[tuple[tuple[str, str], ...], Parse] = {}
    for hypothesis, probability in zip(
        ranking.hypotheses[:_MOST_FINISHED], ranking.probabilities.tolist(), strict=False
    ):
        if not distinct or (len(distinct) <= MOST_ALTERNATIVES and probability > _NEGLIGIBLE):
            parse = parse_of(hypothesis, evidence, labels)
            distinct.setdefault(tuple(parse.latex), parse).confidence += probability
    best, *others = distinct.values()
    others.sort(key=lambda parse: -parse.confidence)
    cues = confidence_cues(ranking.hypotheses[0], best.confidence)
    confidence = confidence_of(cues, calibration)
    scale = min(confidence / best.confidence, (1 - confidence) / max(1 - best.confidence, 1e-9))
    for parse in others:
        parse.confidence = min(parse.confidence * scale, confidence)
    best.confidence = confidence
    return Parsed([best, *others], _doubts(best, evidence, ranking, labels), cues)


def parse_of(hypothesis: Hypothesis, evidence: Evidence, labels: Sequence[str]) -> Parse:
    groups = hypothesis.grouping.groups
    pinned = {pin.strokes: pin.label for pin in evidence.pins}
    names = [
        pinned.get(g) or labels[number] for g, number in zip(groups, hypothesis.labels.tolist(), strict=True)
    ]
    settled = settle(
        Tree(names, hypothesis.slots),
        evidence.boxes[[evidence.rows[group] for group in groups]],
        pinned=[symbol for symbol, group in enumerate(groups) if group in pinned],
        allowed=evidence.allowed,
    )
    tree, members = merge_words(settled, allowed=evidence.allowed)
    halves = [split_at_relation(row) for row in lines_of(tree)]
    unmerged = [
        LocalPin(group, label, None if parent == NO_PARENT else groups[parent][0], relation)
        for group, label, (parent, relation) in zip(groups, settled.labels, settled.slots, strict=True)
    ]
    return Parse(
        tree,
        [tuple(sorted(stroke for node in nodes for stroke in groups[node])) for nodes in members],
        hypothesis.grouping.strays,
        halves,
        [(write_latex(start), write_latex(rest)) for start, rest in halves],
        unmerged + [LocalPin((stroke,), STRAY, None, None) for stroke in hypothesis.grouping.strays],
    )


def choosing_pins(parses: Sequence[Parse], choice: int, pins: Sequence[LocalPin]) -> list[LocalPin]:
    """The fewest pins that set `parses[choice]` apart from each likelier reading."""
    rivals = [{symbol.strokes: symbol for symbol in parse.unmerged} for parse in parses[:choice]]
    placed = {pin.strokes for pin in pins if pin.relation is not None}
    chosen = []
    for symbol in parses[choice].unmerged:
        twins = [rival.get(symbol.strokes) for rival in rivals]
        if any(twin != symbol for twin in twins):
            has_moved = symbol.strokes in placed or any(
                twin is None or twin[2:] != symbol[2:] for twin in twins
            )
            chosen.append(symbol if has_moved else symbol._replace(parent=None, relation=None))
    return chosen


def _doubts(best: Parse, evidence: Evidence, ranking: Ranking, labels: Sequence[str]) -> list[Doubt]:
    chances = np.zeros((len(evidence.rows), len(labels) + 1))
    rows = {id(g): np.array([evidence.rows[group] for group in g.groups]) for g in evidence.groupings}
    for hypothesis, probability in zip(ranking.hypotheses, ranking.probabilities.tolist(), strict=True):
        chances[rows[id(hypothesis.grouping)], hypothesis.labels] += probability
    chances = (1 - _INK_SHARE) * chances[:, :-1] + _INK_SHARE * ranking.label_chances
    likeliest = np.argsort(-chances, axis=1)[:, : _MOST_CANDIDATES + 1]
    ranked = np.stack([likeliest, np.take_along_axis(chances, likeliest, axis=1)], axis=-1).tolist()
    pinned = {pin.strokes for pin in evidence.pins}
    first = ranking.hypotheses[0]
    read = dict(zip(first.grouping.groups, first.labels.tolist(), strict=True))

    def certainty(group: Group) -> float:
        return 1.0 if group in pinned else float(chances[evidence.rows[group], read[group]])

    doubts = []
    for group, label in zip(best.groups, best.tree.labels, strict=True):
        if group not in read:  # a function's name, joined from letters
            doubts.append(Doubt(rounded(np.prod([certainty(part) for part in read if part[0] in group])), ()))
            continue
        others = [(labels[int(n)], p) for n, p in ranked[evidence.rows[group]] if p > 0 and n != read[group]]
        twin = BY_HEIGHT.get(label) or LOW_FORMS.get(label)
        if twin and (evidence.allowed is None or twin in evidence.allowed):
            others.insert(0, (twin, others[0][1] if others else 0.0))
        candidates = [Candidate(name, rounded(chance)) for name, chance in others if name != label]
        doubts.append(Doubt(rounded(certainty(group)), tuple(candidates[:_MOST_CANDIDATES])))
    return doubts


def rounded(probability: float | np.floating) -> float:
    return int(probability * 1e4 + 0.5) / 1e4
