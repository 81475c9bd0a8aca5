"""Which variables are near each other, by the constraints that they share."""

import numpy as np
from numpy.random import Generator

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program

_MOST_STEPS = 25


class ConstraintGraph:
    def __init__(self, program: Program) -> None:
        self._rows = (program.matrix != 0).astype(float)
        self._columns = self._rows.T.tocsr()
        # A long row, such as a budget, says little about which of its variables belong together.
        self._tie = 1 / np.maximum(1, np.diff(self._rows.indptr)) ** 2
        self.degree: Ints = np.diff(self._columns.indptr)

    def in_rows(self, rows: Flags) -> Flags:
        return self._columns @ rows.astype(float) > 0

    def closeness(self, seeds: Ints, among: Flags, count: int, rng: Generator) -> Floats:
        """By column: how likely a random walk from the seeds is to reach it, with noise.

        The walk goes on until it has reached well over so many of `among`.
        """
        reach, share = np.zeros(len(among)), 1 / np.maximum(1, self.degree)
        reach[seeds] = 1.0
        ties = self._tie * rng.exponential(size=len(self._tie))
        for _ in range(_MOST_STEPS):
            reached = np.count_nonzero(reach)
            spread = self._columns @ (ties * (self._rows @ (reach * share)))
            reach += 0.5 * spread / max(spread.max(initial=0), 1e-300)
            if np.count_nonzero(reach[among]) >= 4 * count or np.count_nonzero(reach) == reached:
                break
        return (reach + 1e-200) * rng.uniform(1, 2, len(reach))

    def nearest(self, seeds: Ints, among: Flags, count: int, rng: Generator) -> Ints:
        candidates = np.flatnonzero(among)
        return candidates[np.argsort(-self.closeness(seeds, among, count, rng)[candidates])[:count]]
