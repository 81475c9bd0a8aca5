"""What a home-care search takes from a solver, and then keeps as it is: free columns, and waits by choice."""

from collections.abc import Callable
from typing import final

import numpy as np

from shiftroute.heuristics.homecare.kernels.data import ProblemData, SolutionState
from shiftroute.heuristics.side_rows import SideState
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.side.rows import Appraisal


@final
class HeldValues:
    """It changes the nodes of `data`, which must be the search's own."""

    def __init__(self, arrays: InstanceArrays, data: ProblemData, state: SideState) -> None:
        assert arrays.side and arrays.ties
        self._side, self._ties, self._roles = arrays.side, arrays.ties, arrays.roles
        self._opens, self._columns = data.nodes["opens"], state.columns
        self._first_opens = self._opens.copy()

    def load(
        self, roles: Ints, starts: Floats, values: Floats | None, load: Callable[[], Floats | None]
    ) -> bool:
        """`load` gives the earliest starts, if there are any. Roles that may wait then keep `starts`."""
        side, timed, before = self._side, self._ties.timed, (self._opens.copy(), self._columns.copy())
        values = side.default_values if values is None else values
        left_out = ~np.isin(timed, roles)
        self._opens[:], self._columns["value"][side.free] = self._first_opens, values[side.free]
        self._columns["lower"][side.starts] = np.maximum(
            self._ties.first_starts, left_out * values[side.starts]
        )
        if (earliest := load()) is not None:
            waits = np.isin(roles, self._waiting(timed[left_out])) & (starts > earliest[roles] + EPSILON)
            self._opens[roles[waits]] = starts[waits]
            if not waits.any() or load() is not None:
                return True
        self._opens[:], self._columns[:] = before
        return False

    def _waiting(self, left_out: Ints) -> list[int]:
        """Routes know no lag to a role that is left out."""
        absent = set(left_out.tolist())
        tied = [role for other, role in self._ties.lags if other in absent] if absent else []
        return [*self._ties.timed[self._ties.may_wait].tolist(), *tied]

    def appraise(self, state: SolutionState) -> Appraisal:
        side, ties, stops = self._side, self._ties, state.stops
        taken = stops["worker"][ties.role[: side.assignments]] == ties.worker
        return side.appraise(
            side.values_with(np.r_[taken, stops["start"][ties.timed]], self._columns["value"])
        )
