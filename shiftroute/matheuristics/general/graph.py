"""Which variables are near each other, by the constraints that they share."""

import numpy as np
from numpy.random import Generator

from shiftroute.models.general.program import Program
from shiftroute.problems.arrays import Flags, Ints

_MOST_STEPS = 25


class ConstraintGraph:
    def __init__(self, program: Program) -> None:
        self._rows = (program.matrix != 0).astype(np.float32)
        self._columns = self._rows.T.tocsr()
        # A long row, such as a budget, says little about which of its variables belong together.
        self._tie = 1 / np.maximum(1, np.diff(self._rows.indptr)) ** 2
        self._degree = np.maximum(1, np.diff(self._columns.indptr))

    def in_rows(self, rows: Flags) -> Flags:
        return self._columns @ rows.astype(np.float32) > 0

    def nearest(self, seeds: Ints, among: Flags, count: int, rng: Generator) -> Ints:
        """So many of `among`, by how likely a random walk from the seeds is to reach them, with noise."""
        reach = np.zeros(len(among))
        reach[seeds] = 1.0
        ties = self._tie * rng.exponential(size=len(self._tie))
        for _ in range(_MOST_STEPS):
            reached = np.count_nonzero(reach)
            spread = self._columns @ (ties * (self._rows @ (reach / self._degree)))
            reach += 0.5 * spread / max(spread.max(), 1e-300)
            if np.count_nonzero(reach[among]) >= 2 * count or np.count_nonzero(reach) == reached:
                break
        candidates = rng.permutation(np.flatnonzero(among))
        return candidates[
            np.argsort(-reach[candidates] * rng.uniform(1, 2, len(candidates)), kind="stable")[:count]
        ]
