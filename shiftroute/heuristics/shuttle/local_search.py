"""Ruin and recreate over a week, whose days take turns on the threads."""

from collections import deque
from itertools import islice

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.shuttle.kernels import entries
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, estimated_fares, new_week
from shiftroute.heuristics.shuttle.kernels.fares import new_fares
from shiftroute.heuristics.shuttle.kernels.recreate import MOVE_PARAMETERS, Planner
from shiftroute.heuristics.shuttle.kernels.states import new_paths, new_prices
from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import Tours
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.search.run import Run

_NOBODY = np.zeros(0, dtype=np.int64)
_QUOTES_A_WORKER = 100
_QUOTE_LIFE_A_WORKER = 30
_LEAST_SPARES = 30
# The routing search's neighbours go stale as rides change, so a day's tours are loaded afresh now and then.
_STEPS_A_WORKER_TO_RELOAD = 30
_STEPS_TO_REHEAT = 10
_ROUTING_TEMPERATURE = 0.5


class DaySearch:
    """One day of a week that other searches share."""

    def __init__(self, owner: "ShuttleSearch", day: int, start: DayPlan, rng: Generator) -> None:
        arrays, parameters = owner.arrays, owner.parameters
        self._owner, self._day, self._rng, self._plan, self._changed = owner, day, rng, start, False
        self.on_call = np.flatnonzero(arrays.offered[:, arrays.shifts.day == day].any(axis=1))
        self.riders = int(arrays.eligible[:, arrays.shifts.day == day].any(axis=1).sum())
        """Those on call, and those who are pinned to work."""
        ledger, moves = np.zeros(1, entries.LEDGER)[0], np.zeros(1, MOVE_PARAMETERS)[0]
        ledger["day"], ledger["most_workers"], ledger["cost"] = day, parameters.max_workers, start.penalties
        for name in ("tries", "breaks", "noise", "blink"):
            moves[name] = getattr(parameters, name)
        rows = (np.zeros((parameters.max_workers, HOURS_A_DAY), np.int64) for _ in range(2))
        self._step = entries.Step(ledger, self.on_call, np.zeros(parameters.max_workers, np.int64), *rows)
        workers = len(self.on_call)
        fares = new_fares(owner.guesses, _QUOTES_A_WORKER * workers, _QUOTE_LIFE_A_WORKER * workers)
        self._planner = Planner(moves, new_prices(arrays), new_paths(arrays, 1, planes=1), fares)
        self._steps = 0
        self._reload()

    def advance(self, iterations: int, temperature: float, starters: Ints = _NOBODY) -> None:
        owner = self._owner
        if self._steps >= _STEPS_A_WORKER_TO_RELOAD * self.riders or self._tours.spares < _LEAST_SPARES:
            self._reload()
        parts = (self._tours.dispatch, self._planner, self._step)
        if len(self.on_call):
            entries.search(owner.data, owner.week, *parts, iterations, temperature, starters)
        reroutes = int(iterations * owner.parameters.reroutes + self._rng.random())
        self._tours.improve(reroutes, _ROUTING_TEMPERATURE * temperature)
        self._steps, self._changed = self._steps + iterations, True

    @property
    def cost(self) -> float:
        return float(self._step.ledger["cost"]) + self._tours.cost

    def plan(self) -> DayPlan:
        if self._changed:
            grid, tours = self._owner.week.grids[self._day].copy(), self._tours
            self._plan = DayPlan(grid, tours.routes(grid), float(self._step.ledger["cost"]), tours.cost)
            self._changed = False
        return self._plan

    def _reload(self) -> None:
        plan, spares = self.plan(), 2 * _LEAST_SPARES + len(self.on_call) // 3
        self._tours, self._steps = Tours(self._owner.arrays, plan.grid, plan.routes, spares, self._rng), 0


class ShuttleSearch:
    """Ruin and recreate. A plan counts as met at the end of each batch of iterations."""

    name = "ruin-and-recreate"

    def __init__(
        self,
        data: ProblemData,
        start: Solution,
        parameters: SearchParameters,
        rng: Generator,
        run: Run[Solution],
    ) -> None:
        self.arrays, self.data, self.parameters, self._run = start.arrays, data, parameters, run
        self.week, self.guesses = new_week(start.arrays, start.grids), estimated_fares(start.arrays)
        self.days = [
            DaySearch(self, *each, own)
            for each, own in zip(enumerate(start.days), rng.spawn(len(start.days)), strict=True)
        ]
        self.busy_days = deque(day for day in self.days if day.riders)

    def advance(self, iterations: int, temperature: float) -> None:
        """Each thread takes the next day, and a share of the iterations."""
        days = list(islice(self.busy_days, min(self._run.threads, iterations)))
        self.busy_days.rotate(-len(days))
        shares = [len(range(rank, iterations, len(days))) for rank in range(len(days))]
        self._run.for_each(lambda day, share: day.advance(share, float(temperature)), days, shares)

    def reheat(self, temperature: float) -> None:
        for day in self.busy_days:
            day.advance(min(len(day.on_call), _STEPS_TO_REHEAT), 10 * temperature)

    def best_cost(self) -> float:
        return float(
            self.arrays.hours_penalties(self.week.hours.sum(axis=0)).sum()
            + sum(day.cost for day in self.days)
            + self.arrays.reference.cost(self.week.grids)
        )

    def best(self) -> Solution:
        return Solution(self.arrays, tuple(day.plan() for day in self.days))
