"""Gives each symbol a slot: the likeliest tree by linear assignment, and a few close rivals."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.maths.assignment import linear_sum_assignment
from inkrec.maths.pinned_places import Moves, without_collisions
from inkrec.networks.inference import Rescores
from inkrec.notation.tree import NO_PARENT, ROOT_SLOT, Slot
from inkrec.symbols import ACCENT_BEARERS, SYMBOLS, Relation

Scores = NDArray[np.floating]

_RELATIONS = list(Relation)
_COUNT = len(_RELATIONS)
_IMPOSSIBLE = -1e6
_ROOT_FIRST = 100.0  # so that some symbol takes the root slot
_PINNED = 1e4
_IMPLIED = 400.0  # a slot that follows from a pin
_DOUBT = 12.0
_MOST_RIVALS = 3
_DEEPEST = 20  # TeX and browsers give up on far deeper nesting
_ONWARD = (Relation.RIGHT, Relation.CELL, Relation.ROW)


class Layout(NamedTuple):
    slots: tuple[Slot, ...]
    parent_score: float
    """The log-probability that each symbol picks this parent."""
    child_score: float
    """The log-odds that each of those parents picks this child over none."""
    rescored_parent_score: float = 0.0
    rescored_child_score: float = 0.0
    """The same two, by the rescorer."""
    habit_score: float = 0.0


def slot_traits(labels: Sequence[str]) -> NDArray[np.float32]:
    """For each label: the slots it offers to a symbol, whether it carries accents, and whether it is one."""
    traits = np.zeros((len(labels), _COUNT + 2), np.float32)
    for number, label in enumerate(labels):
        info = SYMBOLS[label]
        carries_accents = info.role in ACCENT_BEARERS
        offered = info.slots - {Relation.ABOVE, Relation.BELOW} if carries_accents else info.slots
        traits[number, [Relation.ROOT, *offered]] = 1
        traits[number, _COUNT:] = carries_accents, info.role == "accent"
    return traits


def decode_layouts(
    parent: Scores,
    child: Scores,
    groups: Sequence[Sequence[int]],
    traits: Scores,
    *,
    pinned: Mapping[int, Slot],
    middles: Sequence[float] = (),
    child_weight: float,
    rivals: bool,
    rescores: Rescores | None = None,
    rescorer_weights: tuple[float, float] = (0.0, 0.0),
    habits: Scores | None = None,
) -> list[Layout]:
    """`parent` and `child` are the context network's probabilities over strokes, and `traits` holds each
    group's `slot_traits`, averaged over its likely labels. All weights are relative to that of `parent`.
    `middles` holds each group's x for the pins; without it the groups run from left to right.
    `habits` (symbol, relation, parent) is what a hand adds to each slot."""
    count = len(groups)
    membership = np.zeros((len(parent), count), np.float32)
    for symbol, group in enumerate(groups):
        for stroke in group:
            membership[stroke, symbol] = 1
    averaging = (membership / membership.sum(axis=0)).T
    symbols = np.arange(count)

    def by_symbol(probabilities: Scores) -> Scores:
        logs = np.log(probabilities.reshape(-1, len(membership)) @ membership + 1e-5)
        return (averaging @ logs.reshape(len(membership), -1)).reshape(count, _COUNT, count)

    def over_none(picks: Scores) -> Scores:
        odds = (picks - picks[symbols, :, symbols][..., None]).T
        odds[:, Relation.ROOT] = 0
        return odds

    # Each has the axes (symbol, relation, parent); a symbol is the root as its own parent.
    allowed = np.log(_fit(traits) + 1e-4)
    opinions = [by_symbol(parent) + allowed, over_none(by_symbol(child))]
    if rescores:
        opinions += rescores.parent + allowed, over_none(rescores.child)
    table = np.array(opinions).reshape(len(opinions), -1)
    scores = (np.array([1, child_weight, *rescorer_weights][: len(table)]) @ table).reshape(
        count, _COUNT, count
    )
    if habits is not None and pinned:
        # What a pin implies is judged against the tree without it, so also without the habit that it taught.
        habits = habits.copy()
        habits[list(pinned)] = 0
    if habits is not None:
        scores += habits
    as_root = scores[symbols, Relation.ROOT, symbols]
    scores[symbols, :, symbols] = scores[:, Relation.ROOT] = _IMPOSSIBLE
    scores[:, Relation.ROOT, 0] = as_root
    scores = scores.reshape(count, -1)  # column 0 is the one root slot
    scores[:, 0] += _ROOT_FIRST
    if pinned:
        middles = middles or range(count)
        _favour_pins(scores, without_collisions(pinned, middles), middles)

    best = _assign(scores)
    assignments = [best]
    if rivals and count > 1:
        others = scores.copy()
        others[:, 0] -= _ROOT_FIRST
        chosen = others[symbols, best]
        others[symbols, best] = _IMPOSSIBLE
        margins = chosen - others.max(axis=1)
        for symbol in margins.argsort(kind="stable")[:_MOST_RIVALS].tolist():
            if margins[symbol] < _DOUBT:
                barred = scores.copy()
                barred[symbol, best[symbol]] = _IMPOSSIBLE
                rival = _assign(barred)
                if (
                    rival not in assignments
                    and (scores[symbols, best] - scores[symbols, rival]).sum() < _DOUBT
                ):
                    assignments.append(rival)

    layouts = []
    for columns in assignments:
        cells = [symbol * _COUNT * count + (column or symbol) for symbol, column in enumerate(columns)]
        layout = Layout(_slots(columns), *table[:, cells].sum(axis=1).tolist())
        layouts.append(layout if habits is None else layout._replace(habit_score=habits.take(cells).sum()))
    return layouts


def _slots(columns: Sequence[int]) -> tuple[Slot, ...]:
    count = len(columns)
    return tuple((c % count, _RELATIONS[c // count]) if c else ROOT_SLOT for c in columns)


def _favour_pins(scores: Scores, pinned: Mapping[int, Slot], middles: Sequence[float]) -> None:
    """Raises the scores of the pinned slots, and less so of those that follow from them."""
    free = _assign(scores)

    def column(slot: Slot) -> int:
        return slot[1] * len(scores) + max(slot[0], 0)

    def loss(symbol: int, slot: Slot) -> float:
        before, after = (
            scores.item(symbol, c) - _ROOT_FIRST * (c == 0) for c in (free[symbol], column(slot))
        )
        return before - after

    implied = Moves(_slots(free), pinned).consequences(middles, loss)
    for slots, bonus in ((implied, _IMPLIED), (pinned, _PINNED)):
        for symbol, slot in slots.items():
            scores[symbol, column(slot)] += bonus


def _fit(traits: Scores) -> Scores:
    """The chance that the labels allow each (symbol, relation, parent)."""
    offers, carries_accents, is_accent = traits[:, :_COUNT], traits[:, _COUNT], traits[:, _COUNT + 1]
    fit = np.maximum(1 - is_accent, 0)[:, None, None] * offers.T
    fit[:, Relation.ABOVE : Relation.BELOW + 1] += is_accent[:, None, None] * carries_accents
    return fit


def _assign(scores: Scores) -> list[int]:
    """Each symbol's column. What a cycle cuts off from the root is hung back on where that costs least."""
    count = len(scores)
    columns: list[int] = linear_sum_assignment(scores, maximize=True)[1].tolist()
    while loose := sorted(set(range(count)) - (depths := _depths(columns)).keys()):
        is_open = np.zeros((_COUNT, count), bool)
        is_open[1:, [symbol for symbol, depth in depths.items() if depth < _DEEPEST]] = True
        is_open[Relation.RIGHT, list(depths)] = True
        is_open[0, 0] = True
        is_open.flat[columns] = False
        open_columns = np.flatnonzero(is_open)
        gains = scores[loose][:, open_columns] - scores[loose, [columns[s] for s in loose]][:, None]
        which, where = np.unravel_index(gains.argmax(), gains.shape)
        columns[loose[which]] = int(open_columns[where])
    return columns


def _depths(columns: Sequence[int]) -> dict[int, int]:
    """How deeply each symbol is nested, for those that the root reaches within the limit."""
    children: dict[int, list[tuple[int, int]]] = {}
    for symbol, column in enumerate(columns):
        relation, host = divmod(column, len(columns))
        children.setdefault(host if column else NO_PARENT, []).append((symbol, relation))
    depths: dict[int, int] = {}
    waiting = [(NO_PARENT, -1)]
    while waiting:
        host, depth = waiting.pop()
        for symbol, relation in children.get(host, ()):
            if (nested := depth + (relation not in _ONWARD)) <= _DEEPEST:
                depths[symbol] = nested
                waiting.append((symbol, nested))
    return depths
