"""Ruin and recreate for one thread: the kernels' arrays, with solutions in and out."""

from shiftroute.heuristics.tasks.kernels import entries
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace, with_stand_ins
from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters
from shiftroute.heuristics.tasks.solution import Solution, cost_of

_STEPS_TO_REHEAT = 100


class TasksSearch:
    """Ruin and recreate, which also remembers the best plan that it has met. Each thread needs its own."""

    name = "ruin-and-recreate"

    def __init__(
        self, start: Solution, data: ProblemData, workspace: Workspace, moves: MoveParameters
    ) -> None:
        self._arrays, self._workspace, self._moves = start.arrays, workspace, moves
        self._data = with_stand_ins(start.arrays, data)
        self.restart(start)

    def restart(self, solution: Solution) -> None:
        self._stops, self._trial, self._best = (solution.stops.copy() for _ in range(3))

    def advance(self, iterations: int, temperature: float) -> None:
        plans = (self._stops, self._trial, self._best)
        entries.search(self._data, *plans, self._workspace, self._moves, iterations, float(temperature))

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_TO_REHEAT, temperature)
        self._best = self._stops.copy()

    def best_cost(self) -> float:
        return cost_of(self._arrays, self._best)

    def best(self) -> Solution:
        return Solution(self._arrays, self._best.copy())

    def current(self) -> Solution:
        return Solution(self._arrays, self._stops.copy())
