"""Asks the rescorer about a few groupings of a line's strokes."""

from collections.abc import Sequence
from concurrent.futures import Future

import numpy as np

from inkrec.errors import ModelError
from inkrec.maths.evidence import Evidence
from inkrec.maths.second_core import begin, done, outcome
from inkrec.networks.inference import Floats, Networks, Rescores
from inkrec.networks.model_file import ContextShape, Model, shape_numbers
from inkrec.networks.rescorer import Rescorer, weight_shapes

_MASKED = np.float32(-1e4)


class EarlyRescores:
    """Groupings that the compiled rescorer has done, or is doing on the second core, ahead of the search."""

    def __init__(self, networks: Networks, evidence: Evidence, *, has_spare_core: bool) -> None:
        self._networks, self._evidence, self._has_spare_core = networks, evidence, has_spare_core
        self._likeliest = [evidence.rows[group] for group in evidence.groupings[0].groups]
        self._begun: dict[tuple[int, ...], Future[list[Rescores]]] = {}
        self.begin(self._likeliest)

    @classmethod
    def together(cls, networks: Networks, evidences: Sequence[Evidence]) -> "list[EarlyRescores]":
        """With the likeliest grouping of each line done, since short lines can share a call."""
        all_lines = [cls(networks, evidence, has_spare_core=False) for evidence in evidences]
        lines = [line for line in all_lines if networks.can_rescore(len(line._likeliest))]
        rescored = networks.rescore([line._inputs(line._likeliest) for line in lines])
        for line, rescores in zip(lines, rescored, strict=True):
            line._begun[tuple(line._likeliest)] = done([rescores])
        return all_lines

    def begin(self, rows: list[int]) -> None:
        """If there is a core for it."""
        if self._has_spare_core and self._networks.can_rescore(len(rows)) and not self.has_begun(rows):
            self._begun[tuple(rows)] = begin(self._networks.rescore, [self._inputs(rows)])

    def has_begun(self, rows: list[int]) -> bool:
        return tuple(rows) in self._begun

    def result(self, rows: list[int]) -> Rescores | None:
        lines = outcome(self._begun[tuple(rows)])
        return lines[0] if lines else None

    def _inputs(self, rows: list[int]) -> tuple[Floats, Floats]:
        return self._evidence.spots[rows], self._evidence.log_bare_shapes[rows]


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
