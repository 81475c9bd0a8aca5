"""Sub-MIPs that are sliced from the whole model's arrays, far sooner than Pyomo could build them."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.heuristics.mip.slicing import Slicer
from shiftroute.models.job import ArrayModel, Formulation, IndexedProgram, Task
from shiftroute.models.solver_process.client import run_task, solve_repair
from shiftroute.problems.arrays import Floats
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits

# The model is built if the repairs have a second left for so many variables. It takes about a fifth of that.
_VARIABLES_A_SECOND = 2_500
_MOST_VARIABLES, _MOST_IN_A_COUNTED_RUN = 100_000, 20_000


class WholeModel:
    """Shared by all threads. One builds it, while the others go on without it."""

    def __init__(self, variables: int, threads: int, names: Sequence[str]) -> None:
        """`names` are those of the variables that a problem fixes or reads."""
        self._variables, self._threads, self._names = variables, threads, names
        self._building, self._thread = threading.Lock(), threading.local()
        self._model: IndexedProgram | None = None

    def get(
        self, formulate: Callable[[], Callable[[], Formulation[Any]]], budget: Budget
    ) -> IndexedProgram | None:
        """None while repairs had better build their own models, over the freed part."""
        affordable = (
            _MOST_IN_A_COUNTED_RUN
            if budget.counted
            else _VARIABLES_A_SECOND * self._threads * budget.seconds_left()
        )
        # The lock is never released, as it is tried once.
        if self._variables <= min(affordable, _MOST_VARIABLES) and self._building.acquire(blocking=False):
            run_task(
                Task("models.general.indexed:report_program", (formulate(), self._names), "pyomo"),
                budget,
                self._keep,
            )
        return self._model

    def solve(
        self, lower: Floats, upper: Floats, start: Floats, limits: MipLimits, **job: Any
    ) -> tuple[Floats | None, float | None]:
        """The values of all columns, and the share of its limit that the solver took."""
        assert self._model is not None
        if not hasattr(self._thread, "slicer"):
            self._thread.slicer = Slicer(self._model.program, self._matrix)
        if not self._thread.slicer.start(lower, upper):
            return None, None
        sub = self._thread.slicer.sub_mip()
        values, used = solve_repair(ArrayModel[Floats](sub.program, start[sub.columns]), limits, **job)
        return None if values is None else sub.merged(values), used

    def _keep(self, model: IndexedProgram) -> None:
        self._matrix = Matrix.of(model.program)
        self._model = model
