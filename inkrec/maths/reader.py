"""The whole of reading maths: group, label, place, search, and judge the confidence."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from inkrec.errors import ModelError
from inkrec.hand_state import FrozenHand
from inkrec.maths.confidence import UNTUNED_CALIBRATION
from inkrec.maths.evidence import Embeddings, Excerpt
from inkrec.maths.gather_evidence import gather_evidence, group_keys
from inkrec.maths.hand_opinion import HandViewer, SeenHand
from inkrec.maths.head_start import HeadStart, LastRead
from inkrec.maths.labelling import dot_if_point
from inkrec.maths.language_cache import Predictions
from inkrec.maths.match_costs import MatchCosts
from inkrec.maths.matching import Match, match_tree
from inkrec.maths.n_best import Parsed, finish
from inkrec.maths.rescoring import EarlyRescores
from inkrec.maths.search import Search
from inkrec.networks.inference import Floats, Networks
from inkrec.networks.model_file import Model
from inkrec.networks.normalise import Paths
from inkrec.networks.render import outline, size_features
from inkrec.notation.tree import Tree
from inkrec.stopwatch import Stopwatch
from inkrec.symbols import word_text


@dataclass
class MathsMemory:
    """What reading one sheet's maths leaves for its next stroke. It saves time and changes no result."""

    last: LastRead = field(default_factory=LastRead)
    head_start: HeadStart | None = None
    predictions: Predictions = field(default_factory=dict)
    """Of the excerpt that was read last, which is where the next stroke is likely to be."""
    hand: SeenHand | None = None


class Formula(NamedTuple):
    parsed: Parsed
    embeddings: Embeddings
    """Of the groups that were tried, which a reading of similar ink may take as `known`."""


class MathsReader:
    def __init__(self, model: Model, networks: Networks, timed: Stopwatch) -> None:
        if unknown := model.description.calibration.keys() - UNTUNED_CALIBRATION.keys():
            raise ModelError(f"the model's confidence uses {min(unknown)!r:.40}, which needs a newer inkrec")
        self._about, self._networks, self._timed = model.description, networks, timed
        self._search = Search(model)
        self._hands = HandViewer(model.description, networks)

    def read(
        self, excerpts: Sequence[Excerpt], memories: Sequence[MathsMemory], known: Embeddings
    ) -> list[Formula]:
        """`memories` holds that of each excerpt's sheet. New groups go through the CNN together."""
        formulas = []
        head_start = memories[0].head_start if memories else None
        gathered = gather_evidence(excerpts, self._networks, known, self._timed, head_start)
        earlies: Sequence[EarlyRescores | None] = [None] * len(gathered)
        if head_start or len(gathered) > 1:  # so a command that reads one formula has less to compile
            with self._timed("search"):
                earlies = EarlyRescores.of_likeliest(self._networks, gathered)
        for excerpt, memory, evidence, early in zip(excerpts, memories, gathered, earlies, strict=True):
            hand = self.see_hand(excerpt.hand, memory)
            with self._timed("search"):
                ranking = self._search.rank(evidence, memory.predictions, hand, early)
                memory.predictions = ranking.predictions
            with self._timed("write"):
                parsed = finish(evidence, ranking, self._about.labels, self._about.calibration)
            memory.last = LastRead(excerpt.traces, evidence.groupings[0].groups)
            formulas.append(Formula(parsed, {key: known[key] for key in group_keys(excerpt, evidence)}))
        return formulas

    def see_hand(self, hand: FrozenHand | None, memory: MathsMemory) -> SeenHand | None:
        """Puts the samples that `memory` lacks through the CNN."""
        with self._timed("cnn"):
            seen = memory.hand = self._hands.see(hand, memory.hand) if hand else None
        return seen

    def match(self, paths: Paths, tree: Tree, *, optional: Collection[int] = ()) -> Match:
        """Which of these strokes are each symbol of `tree`. `inkrec.maths.mismatch` judges the result."""
        has_words = any(word_text(label) is not None for label in tree.labels)
        costs = MatchCosts(paths, self._about, self._networks, has_words=has_words)
        return match_tree(costs, tree, optional=optional)

    def lone_shapes(self, paths: Paths, hand: FrozenHand | None) -> Floats:
        """Log-probabilities of the model's shapes, for ink that is one symbol."""
        sizes = size_features(np.array([len(paths)]), np.full((1, 2), np.nan))
        log_shapes = dot_if_point(
            self._networks.lone_shapes(outline(paths), sizes[0]), paths, self._about.shapes
        )
        return self._hands.with_lone_symbol(hand, paths, log_shapes) if hand else log_shapes
