"""Ruin and recreate for one thread: the kernels' arrays, with schedules in and out."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from shiftroute.heuristics.homecare.held_values import HeldValues
from shiftroute.heuristics.homecare.kernels import entries
from shiftroute.heuristics.homecare.kernels.data import (
    NOBODY,
    MoveParameters,
    ProblemData,
    SolutionState,
    new_data,
    new_state,
    new_workspace,
    routes_of,
)
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.side_rows import SideState, copied, new_side_state
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays, smallest_arrays
from shiftroute.problems.homecare.schedule import Routes, Schedule

_STEPS_TO_REHEAT = 100
# In one call, which cannot watch the clock.
_MOST_INSERTED_TOGETHER = 300


class HomecareSearch:
    """Holds a current and a best plan. Each thread needs its own."""

    name = "ruin-and-recreate"

    def __init__(
        self,
        arrays: InstanceArrays,
        data: ProblemData,
        ruin: RuinParameters,
        rng: np.random.Generator,
        side: SideState | None = None,
    ) -> None:
        data = data._replace(nodes=data.nodes.copy()) if arrays.side else data
        self._arrays, self._data, self._side = arrays, data, copied(side or new_side_state())
        self._held = HeldValues(arrays, data, self._side) if arrays.side else None
        smallest = min(ruin.min_removed, max(1, arrays.roles // 4))
        self._moves = MoveParameters(smallest, ruin.max_removed, ruin.tail_swaps, ruin.blink)
        self._current, self._trial, self._best = (new_state(data, self._side) for _ in range(3))
        self._workspace = new_workspace(data, rng)
        self.on_batch: Callable[[Schedule], None] | None = None
        """Is given the current plan after each batch of annealing."""
        self.load({}, {})

    def load(self, routes: Routes, starts: Mapping[int, float], side_values: Floats | None = None) -> bool:
        """Moves to these routes at their earliest starts, unless the instance rules them out."""
        roles = np.array([role for route in routes.values() for role in route], dtype=np.int64)
        workers = np.array([worker for worker, route in routes.items() for _ in route], dtype=np.int64)
        times = np.array([starts[role] for role in roles.tolist()], dtype=float)

        def earliest() -> Floats | None:
            fits = entries.load(self._data, self._trial, self._workspace, roles, workers, times)
            return self._trial.stops["start"] if fits else None

        if not (
            self._held.load(roles, times, side_values, earliest) if self._held else earliest() is not None
        ):
            return False
        _copy(self._trial, self._current)
        _copy(self._trial, self._best)
        return True

    def restart(self, solution: Schedule) -> None:
        self.load(
            solution.routes, dict(enumerate(solution.starts.tolist())), solution.side and solution.side.values
        )

    def set_penalties(self, lightest: float, first: float) -> None:
        """For each step by which a side row is missed."""
        self._side.totals["lightest"], self._side.rows["weight"] = lightest, first

    def insert(self, visits: Ints) -> None:
        """Adds those of these visits that are unassigned, greedily and in this order."""
        entries.insert_greedily(self._data, self._current, self._workspace, self._unassigned(visits))
        _copy(self._current, self._best)

    def insert_together(self, visits: Ints) -> None:
        """Where legs are missing, adds unassigned visits that can be reached only by way of each other."""
        _copy(self._current, self._trial)
        waiting = self._unassigned(visits)[:_MOST_INSERTED_TOGETHER]
        feasible = entries.insert_together(self._data, self._trial, self._workspace, waiting)
        if feasible and self._cost(self._trial) < self._cost(self._current):
            _copy(self._trial, self._current)
            _copy(self._trial, self._best)

    def _unassigned(self, visits: Ints) -> Ints:
        """By their first roles."""
        first_roles = self._arrays.first_role[visits]
        return first_roles[self._current.stops["worker"][first_roles] == NOBODY]

    def advance(self, iterations: int, temperature: float) -> None:
        states = (self._current, self._trial, self._best)
        entries.anneal(self._data, *states, self._workspace, self._moves, iterations, float(temperature))
        if self.on_batch and iterations > _STEPS_TO_REHEAT:
            self.on_batch(self.current())

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_TO_REHEAT, temperature)
        _copy(self._current, self._best)

    def best_cost(self) -> float:
        return self._cost(self._best)

    def best(self) -> Schedule:
        return self._schedule(self._best)

    def current(self) -> Schedule:
        return self._schedule(self._current)

    def _cost(self, state: SolutionState) -> float:
        return self._own_cost(state) + float(state.totals["side"])

    def _own_cost(self, state: SolutionState) -> float:
        setting, totals = self._data.setting, state.totals
        worst, unassigned = totals["worst"], totals["unassigned"]
        return float(
            totals["cost"]
            + setting["per_worst_minute"] * worst
            + setting["per_unassigned"] * unassigned
            - totals["steered"]
        )

    def _schedule(self, state: SolutionState) -> Schedule:
        arrays, side = self._arrays, self._held and self._held.appraise(state)
        cost = self._own_cost(state) + (side.penalised(arrays.prohibitive) if side else 0.0)
        return Schedule(
            arrays, routes_of(state, arrays.roles), state.stops["start"][: arrays.roles].copy(), cost, side
        )


def _copy(source: SolutionState, target: SolutionState) -> None:
    target.stops[:] = source.stops
    for name in source.totals.dtype.names:
        target.totals[name] = source.totals[name]


@cache
def precompile_kernels() -> None:
    """Calls every entry point once, so that all of them compile together."""
    arrays = smallest_arrays()
    local_search = HomecareSearch(arrays, new_data(arrays), RuinParameters(), np.random.default_rng(0))
    local_search.insert(np.arange(1))
    local_search.insert_together(np.arange(1))
    local_search.advance(1, 1.0)
