"""Ruin and recreate for one thread: the kernels' arrays, with schedules in and out."""

import math
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from shiftroute.heuristics.homecare.given_stops import breaks_of, given_stops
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
from shiftroute.heuristics.homecare.kernels.loading import GIVEN
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.penalties import PenaltySchedule
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.side_rows import SideState, copied, new_side_state
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import NEARLY, InstanceArrays, smallest_arrays
from shiftroute.problems.homecare.schedule import Breaks, Routes, Schedule

_STEPS_TO_REHEAT = 100
# In one call, which cannot watch the clock.
_MOST_INSERTED_TOGETHER = 300
_NOTICEABLE = 1e-7
# The worst idle time is smoothed less as the search cools: see `day_costs`.
_COLDEST_SCALE, _SCALE_POWER, _SCALE_RANGE = 0.7, 1.5, (0.2, 60.0)
_HEAT_TO_STEER_BY_ALL = 8.0
_NO_STOPS = np.zeros(0, GIVEN)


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
        self._moves = _moves(arrays, ruin)
        self._current, self._trial, self._best = (new_state(data, self._side) for _ in range(3))
        self._workspace = new_workspace(data, rng)
        self.on_batch: Callable[[Schedule], None] | None = None
        """Is given the current plan after each batch of annealing."""
        self.penalties: PenaltySchedule | None = None
        """Without them, a week's hard limits cost more than any visit is worth."""
        self.coldest = 1.0
        """The last temperature of a round."""
        self.load({}, {})

    def load(
        self,
        routes: Routes,
        starts: Mapping[int, float],
        side_values: Floats | None = None,
        breaks: Breaks | None = None,
    ) -> bool:
        """Moves to these routes at their best starts, unless the instance rules them out.

        Where a break may be missed at a price, the earliest starts may make another choice about that than
        `starts` did. Capped paid time may be worth being late for. Then the cheaper of the two counts.
        """
        stops = given_stops(self._arrays, self._data, routes, starts, breaks or {})
        if fits := self._try(stops, side_values):
            self._adopt_trial()
        if (self._arrays.instance.breaks or self._data.workers["per_paid_minute"].any()) and len(stops):
            stops["release"] = np.maximum(stops["release"], stops["start"] - NEARLY)
            to_beat = self.best_cost() - _NOTICEABLE * (1 + abs(self.best_cost())) if fits else np.inf
            if self._try(stops, side_values) and self._cost(self._trial) < to_beat:
                self._adopt_trial()
                return True
            if fits and self._held:
                return self._try(
                    given_stops(self._arrays, self._data, routes, starts, breaks or {}), side_values
                )
        return fits

    def _try(self, stops: Records, side_values: Floats | None) -> bool:
        def earliest() -> Floats | None:
            return self._trial.stops["start"] if self._perform(entries.LOAD, self._trial, stops) else None

        if self._held is None:
            return earliest() is not None
        roles = stops[stops["node"] < self._arrays.roles]
        return self._held.load(roles["node"].astype(np.int64), roles["start"], side_values, earliest)

    def _perform(
        self, task: int, state: SolutionState, given: Records = _NO_STOPS, moves: MoveParameters | None = None
    ) -> bool:
        others = self._trial, self._best, self._workspace
        return entries.perform(task, self._data, state, *others, given, moves or self._moves)

    def _adopt_trial(self) -> None:
        _copy(self._trial, self._current)
        _copy(self._trial, self._best)

    def restart(self, solution: Schedule) -> None:
        starts, side = dict(enumerate(solution.starts.tolist())), solution.side
        self.load(solution.routes, starts, side and side.values, solution.breaks)

    def set_penalties(self, lightest: float, first: float) -> None:
        """For each step by which a side row is missed."""
        self._side.totals["lightest"], self._side.rows["weight"] = lightest, first

    def insert(self, visits: Ints) -> None:
        """Adds those of these visits that are unassigned, greedily and in this order."""
        _copy(self._current, self._trial)
        if self._perform(entries.INSERT, self._trial, self._unassigned(visits)):
            self._adopt_trial()

    def insert_together(self, visits: Ints) -> None:
        """Where legs are missing, adds unassigned visits that can be reached only by way of each other."""
        self._keep_if_cheaper(entries.INSERT_TOGETHER, self._unassigned(visits)[:_MOST_INSERTED_TOGETHER])

    def add_optional_breaks(self) -> None:
        if self._arrays.instance.breaks:
            self._keep_if_cheaper(entries.ADD_BREAKS, _NO_STOPS)

    def _keep_if_cheaper(self, task: int, given: Records) -> None:
        _copy(self._current, self._trial)
        if self._perform(task, self._trial, given) and self._cost(self._trial) < self._cost(self._current):
            self._adopt_trial()

    def _unassigned(self, visits: Ints) -> Records:
        """By their first roles."""
        first_roles = self._arrays.first_role[visits]
        given = np.zeros(len(visits), GIVEN)
        given["node"] = first_roles
        return given[self._current.stops["worker"][first_roles] == NOBODY]

    def advance(self, iterations: int, temperature: float) -> None:
        heat = float(np.clip(temperature / self.coldest, 1e-3, 1e3))
        moves = self._moves._replace(
            iterations=iterations,
            temperature=float(temperature),
            idle_scale=float(np.clip(_COLDEST_SCALE * heat**_SCALE_POWER, *_SCALE_RANGE)),
            idle_breadth=max(0.0, math.log(heat, _HEAT_TO_STEER_BY_ALL)),
        )
        if self.penalties:
            growth, decay, lightest, heaviest = self.penalties.rates(iterations, temperature)
            moves = moves._replace(growth=growth, decay=decay, lightest=lightest, heaviest=heaviest)
        self._perform(entries.ANNEAL, self._current, moves=moves)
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
            + totals["correction"]
            + (setting["per_breach"] * totals["excess"] - totals["penalties"])
        )

    def _schedule(self, state: SolutionState) -> Schedule:
        arrays, side = self._arrays, self._held and self._held.appraise(state)
        cost = self._own_cost(state) + (side.penalised(arrays.prohibitive) if side else 0.0)
        routes, starts = routes_of(self._data, state), state.stops["start"]
        if arrays.has_days:
            self._perform(entries.TIME, state)
            starts = self._workspace.network.vertices["time"]
        breaks = breaks_of(self._data, state, routes, starts)
        keeps_week = not (state.totals["excess"] or state.totals["broken_series"])
        return Schedule(arrays, routes, starts[: arrays.roles].copy(), cost, side, breaks, keeps_week)


def _moves(arrays: InstanceArrays, ruin: RuinParameters) -> MoveParameters:
    """Where whole days are judged, large ruins are slow, and seldom accepted."""
    divisor = 1 + arrays.has_days
    smallest, largest = (
        min(ruin.min_removed // divisor, arrays.roles // 4),
        ruin.max_removed // (1 if arrays.week else divisor),
    )
    return MoveParameters(
        max(1, smallest), max(1, largest), ruin.tail_swaps / divisor, ruin.blink, ruin.across_days
    )


def _copy(source: SolutionState, target: SolutionState) -> None:
    target.stops[:], target.days[:], target.accounts[:] = source.stops, source.days, source.accounts
    for name in source.totals.dtype.names:
        target.totals[name] = source.totals[name]


@cache
def precompile_kernels() -> None:
    arrays = smallest_arrays()
    HomecareSearch(arrays, new_data(arrays), RuinParameters(), np.random.default_rng(0))
