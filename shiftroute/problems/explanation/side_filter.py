"""Puts an insertion to the side constraints, with every other decision of the plan as it is."""

from collections.abc import Mapping

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.explanation.insertion_filter import Criterion
from shiftroute.problems.side.rows import SideRows

CONSTRAINTS = Criterion("constraints", "constraints", "wherever it fits, it breaks one of your constraints")


class SideFilter:
    def __init__(self, side: SideRows, values: Floats) -> None:
        self._side, self._present = side, side.appraise(values)

    def judge(self, changes: Mapping[int, float]) -> tuple[float, str | None]:
        """What these values of decisions add to the extra cost, and the first constraint that they break."""
        side, decisions = self._side, np.array(list(changes), dtype=np.int64)
        places = np.searchsorted(side.decisions, decisions)
        if not (named := np.append(side.decisions, -1)[places] == decisions).any():
            return 0.0, None
        values = self._present.values.copy()
        values[places[named]] = np.array(list(changes.values()))[named]
        after = side.appraise(values)
        broken = np.setdiff1d(after.broken, self._present.broken)
        return after.cost - self._present.cost, side.name_of(int(side.origin[broken[0]])) if len(
            broken
        ) else None
