"""What a writer's hand says about the labels of some ink."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from inkrec.hand_state import FrozenHand, Sample, decoded
from inkrec.maths.evidence import Evidence
from inkrec.maths.hand_habits import Habit, Habits
from inkrec.maths.hand_likeness import LabelTable, Numbers, Resemblance, SampleIndex
from inkrec.maths.hand_slips import slips
from inkrec.maths.looks import Looks, joined, looks_in_line, looks_of
from inkrec.networks.hand_rule import rule_logits, shipped_rule
from inkrec.networks.inference import Floats, Networks
from inkrec.networks.model_file import Description
from inkrec.networks.normalise import Paths, boxes_of, enclosing_box, resample
from inkrec.networks.render import outline, size_features
from inkrec.symbols import Relation

# The rule is fitted on writers whom the model knows, and on others its slight leanings are often wrong.
# So the slightest count half as much as a logit of this size.
_DECIDED = 8.0
# Chosen on the note pages, mathnote, CROHME 2013 and typeset formulas together.
_RULE_SAY, _SURPRISE_SAY = 0.65, 1.5
_MOST_SURPRISE = 4.0
_ALIKE, _MUCH_MORE_ALIKE = 0.65, 0.2  # cosines
_SIZE_SPREAD = 0.25
# Samples mostly speak for their own labels, so in a hand of this size the others get this much back.
_WELL_STOCKED, _UNSAMPLED = 60, 0.4


class _Known(NamedTuple):
    label: int
    habit: Habit | None


class SeenHand:
    """A hand as one model sees it."""

    def __init__(
        self, digest: bytes, samples: dict[bytes, _Known], looks: Looks | None, table: LabelTable
    ) -> None:
        """`samples` are those whose labels the model knows, by record; with none, `looks` is None."""
        self.digest, self.samples, self.looks, self._table = digest, samples, looks, table
        labels = np.array([sample.label for sample in samples.values()])
        self._index = None if looks is None else _index_of(looks, labels, table)
        habits = [sample.habit for sample in samples.values() if sample.habit]
        self.habits = Habits(habits) if habits else None

    def in_line(self, evidence: Evidence, by_ink: NDArray[np.floating]) -> NDArray[np.floating]:
        return self.opinion(looks_in_line(evidence, self._table.metrics[by_ink.argmax(axis=1)]), by_ink)

    def opinion(self, looks: Looks, by_ink: NDArray[np.floating]) -> NDArray[np.floating]:
        """(groups, labels): what to add to the log-probabilities `by_ink`. The sum is not normalised."""
        logits = np.zeros(by_ink.shape, np.float32)
        if self._index is not None:
            labels, inputs = self._index.compare(looks, by_ink)
            leanings = rule_logits(shipped_rule(), inputs)
            trust = _RULE_SAY * (1 + np.minimum(np.abs(leanings) / _DECIDED, 1)) / 2
            logits[np.arange(len(labels))[:, None], labels] = trust * leanings + _carried_over(
                Resemblance.of(inputs)
            )
            logits[:, ~self._index.has_samples] = _UNSAMPLED * min(len(self.samples) / _WELL_STOCKED, 1)
        return logits.take(self._table.stand_ins, axis=1)


def _carried_over(samples: Resemblance) -> Floats:
    """(groups, labels). Where the CNN wronged a sample, it wrongs ink just like that sample about as much."""
    nearest = samples.cosine.max(axis=0)
    of_others = np.where(np.eye(nearest.shape[1], dtype=bool), _ALIKE, nearest[:, None]).max(axis=2)
    likeness = ((samples.cosine - of_others) / _MUCH_MORE_ALIKE).clip(0, 1)
    likeness *= np.exp(-((samples.log_size_ratio / _SIZE_SPREAD) ** 2))
    return _SURPRISE_SAY * (likeness * np.minimum(samples.surprise, _MOST_SURPRISE)).max(axis=0)


def _index_of(looks: Looks, labels: Numbers, table: LabelTable) -> SampleIndex:
    kept = np.flatnonzero(~slips(looks, labels, table.shapes[labels]))
    return SampleIndex(looks.take(kept), labels[kept], table)


class HandViewer:
    """Shows hands to one model's CNN, and never the same sample of a hand twice."""

    def __init__(self, about: Description, networks: Networks) -> None:
        self._networks, self._table = networks, LabelTable(about)
        self._last: SeenHand | None = None

    def see(self, hand: FrozenHand, before: SeenHand | None = None) -> SeenHand:
        """`before` is the hand that the same sheet was last read with."""
        known = [seen for seen in (before, hand.cache.get(self), self._last) if seen]
        seen = next((seen for seen in known if seen.digest == hand.digest), None) or self._seen(hand, known)
        self._last = hand.cache[self] = seen
        return seen

    def with_lone_symbol(self, hand: FrozenHand, paths: Paths, log_shapes: Floats) -> Floats:
        """`log_shapes` of ink that is one symbol, in the light of the hand."""
        looks, shapes = self._looks([paths], np.full((1, 2), np.nan)), self._table.shapes
        (by_label,) = self.see(hand).opinion(looks, log_shapes[None, shapes])
        logits = log_shapes.copy()
        for number in np.abs(by_label).argsort():  # of labels of one shape, the most decided speaks
            logits[shapes[number]] = log_shapes[shapes[number]] + by_label[number]
        return logits - np.logaddexp.reduce(logits)

    def _seen(self, hand: FrozenHand, known: Sequence[SeenHand]) -> SeenHand:
        found: dict[bytes, tuple[int, _Known]] = {}
        parts: list[Looks] = []
        count = 0
        for seen in dict.fromkeys(known):
            if seen.looks is not None:
                found |= {record: (row, own) for row, (record, own) in enumerate(seen.samples.items(), count)}
                parts.append(seen.looks)
                count += len(seen.samples)

        new: list[Sample] = []
        for record in hand.records():
            if (
                record not in found
                and (label := self._table.number_of((sample := decoded(record)).label)) is not None
            ):
                found[record] = count + len(new), _Known(label, self._habit_of(sample))
                new.append(sample)
        if new:
            stature = np.array(
                [(s.size, s.drop) if s.size and s.drop is not None else (np.nan,) * 2 for s in new]
            )
            parts.append(self._looks([_paths_of(sample) for sample in new], stature))

        records = [record for record in dict.fromkeys(hand.records()) if record in found]
        looks = joined(parts).take([found[record][0] for record in records]) if records else None
        return SeenHand(hand.digest, {record: found[record][1] for record in records}, looks, self._table)

    def _habit_of(self, sample: Sample) -> Habit | None:
        if (placing := sample.placing) is None:
            return None
        label, parent = map(self._table.own_number, (sample.label, placing.parent))
        if label is None or parent is None:
            return None
        return Habit(label, parent, Relation[placing.relation.upper()], placing.offsets)

    def _looks(self, symbols: Sequence[Paths], stature: NDArray[np.floating]) -> Looks:
        symbols = [_fitted(paths) for paths in symbols]
        counts = [len(paths) for paths in symbols]
        groups = [tuple(range(*bounds)) for bounds in pairwise(accumulate(counts, initial=0))]
        boxes = np.array([enclosing_box(boxes_of(paths)) for paths in symbols])
        embeddings = self._networks.embed(np.array([outline(paths) for paths in symbols]))
        sizes = size_features(np.array(counts), np.full((len(counts), 2), np.nan))
        log_shapes = self._networks.shapes(embeddings, sizes)
        return looks_of(np.concatenate(symbols), groups, boxes, stature, embeddings, log_shapes)


def _paths_of(sample: Sample) -> Paths:
    return np.array([resample(np.array(stroke, float)) for stroke in sample.strokes])


def _fitted(paths: Paths) -> Paths:
    shifted = paths - paths.min(axis=(0, 1))
    return (shifted / (shifted.max() or 1)).astype(np.float32)
