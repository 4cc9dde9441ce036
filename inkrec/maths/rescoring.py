"""Asks the rescorer about a few groupings of a line's strokes."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from inkrec.errors import ModelError
from inkrec.maths.evidence import Evidence
from inkrec.networks.inference import Begun, Floats, Networks, Rescores
from inkrec.networks.model_file import ContextShape, Model, shape_numbers
from inkrec.networks.rescorer import Rescorer, weight_shapes

_MASKED = np.float32(-1e4)


class EarlyRescores:
    """Groupings of one line that the compiled rescorer works on while the search does something else."""

    def __init__(self, networks: Networks, evidence: Evidence) -> None:
        self._networks, self._evidence = networks, evidence
        self._begun: dict[tuple[int, ...], tuple[Begun[list[Rescores]], int]] = {}

    @classmethod
    def of_likeliest(cls, networks: Networks, evidences: Sequence[Evidence]) -> "list[EarlyRescores]":
        """With the likeliest grouping of each line begun. Short lines share a call."""
        lines = [cls(networks, evidence) for evidence in evidences]
        rows = [[evidence.rows[group] for group in evidence.groupings[0].groups] for evidence in evidences]
        cls._begin(networks, list(zip(lines, rows, strict=True)))
        return lines

    def begin(self, groupings: Sequence[list[int]]) -> None:
        self._begin(self._networks, [(self, rows) for rows in groupings if not self.has_begun(rows)])

    def has_begun(self, rows: list[int]) -> bool:
        return tuple(rows) in self._begun

    def result(self, rows: list[int]) -> Rescores:
        wait, number = self._begun[tuple(rows)]
        return wait()[number]

    @staticmethod
    def _begin(networks: Networks, wanted: "Sequence[tuple[EarlyRescores, list[int]]]") -> None:
        if wanted := [(line, rows) for line, rows in wanted if networks.can_rescore(len(rows))]:
            inputs = [
                (line._evidence.spots[rows], line._evidence.log_bare_shapes[rows]) for line, rows in wanted
            ]
            wait = cache(networks.begin_rescore(inputs))
            for number, (line, rows) in enumerate(wanted):
                line._begun[tuple(rows)] = wait, number


class Rescoring:
    def __init__(self, model: Model, size: ContextShape) -> None:
        about = model.description
        # The rescorers of model format 2 have no opinion on groupings.
        weights = {"merit_output": np.zeros(size.width, np.float32)} | model.parts["proofreader"]
        expected = weight_shapes(size, shapes=len(about.shapes), labels=len(about.labels))
        if expected != {name: array.shape for name, array in weights.items()}:
            raise ModelError("the model's arrays do not fit its description")
        self._rescorer = Rescorer(size, weights)
        self._shape_of = shape_numbers(about.labels, about.shapes)

    def rescore(self, evidence: Evidence, rows: Sequence[int]) -> Rescores:
        """`rows` are the grouping's groups in the evidence, in the order of writing."""
        return self.rescore_each(evidence, [rows])[0]

    def rescore_each(self, evidence: Evidence, groupings: Sequence[Sequence[int]]) -> list[Rescores]:
        """The groupings share one call, since most of its time goes on fetching the weights."""
        counts = [len(own) for own in groupings]
        longest = max(counts)
        rows = np.array([[*own, *[0] * (longest - len(own))] for own in groupings])
        padding: Floats | int = 0
        if min(counts) < longest:
            padding = (np.arange(longest) >= np.array(counts)[:, None, None, None]) * _MASKED

        log_shapes = evidence.log_bare_shapes.take(rows, axis=0)
        outputs = self._rescorer.log_chances(
            evidence.spots.take(rows, axis=0), log_shapes, self._shape_of, padding
        )
        return [Rescores.of(outputs, line, slice(count)) for line, count in enumerate(counts)]
