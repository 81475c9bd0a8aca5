"""The dial-a-ride heuristic: cheapest insertion, and ruin and recreate under annealing."""

from functools import cache, cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.kernels.data import new_day
from shiftroute.heuristics.darp.kernels.ruin import Mix, nearest_requests
from shiftroute.heuristics.darp.local_search import Garage, Walker
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.warm_start import mended
from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp import Call, Fleet, Instance, Place, Request
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.arrays import Route, Tables
from shiftroute.problems.darp.diagnosis import impossible_requests
from shiftroute.problems.darp.naming import indexed_routes
from shiftroute.problems.darp.reference import anchored, busy_until, clashes
from shiftroute.search.acceptance import Annealing
from shiftroute.search.budget import Budget
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with no plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_REQUESTS_A_BATCH = 20
_POOLED_ROUTES = 20_000
_SHARE_OF_A_LEG_TO_REPLAN = 0.4


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)
    bench.best.plan()


class Workbench(MultiStartAnnealing[Instance, RuinParameters, Solution]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Solution], ruin: RuinParameters) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        self.day = new_day(tables)
        self.pool = RoutePool[Solution, Route](_POOLED_ROUTES, lambda solution: solution.routes)
        self.pools_every_batch = False

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: RuinParameters | None = None
    ) -> Self | None:
        tables = Tables.of(instance, busy_until(run.anchor))
        if not tables.requests:
            run.board.offer(Solution(tables, new_day(tables), (), 0.0), "construction")
            run.board.prove(0.0, "no requests")
            return None
        reasons = impossible_requests(tables)
        if run.anchor:
            tables = anchored(tables, run.anchor)
        if reasons := reasons or clashes(tables):
            for reason in reasons:
                run.board.prove_infeasible(reason)
            return None
        bench = cls(tables, run, parameters or RuinParameters())
        if run.anchor:
            bench._mend(indexed_routes(tables.ids, run.anchor.plan))
        return bench

    def _mend(self, routes: list[Route]) -> None:
        garage = self.garage(self.run.rng)
        complete = partial(self._completed, garage, self._time_to_construct())
        self.run.board.offer(mended(garage, routes, complete), "start")

    @cached_property
    def arcs(self) -> Flags:
        """Those that a plan may use. The kernels have more, as they pass through plans with broken links."""
        return keeping_pins(self.tables, self.day.arcs)

    def garage(self, rng: Generator) -> Garage:
        return Garage(self.tables, self.day, rng)

    def walker(self, rng: Generator) -> Walker:
        walker = Walker(self.best, self.mix, self._ruin.blink, rng)
        walker.on_batch = self.pool.add if self.pools_every_batch else None
        return walker

    def construct(self) -> None:
        """A first plan from nothing, unless the search must stay near the previous one."""
        if not (self.run.anchor and self.run.anchor.binds):
            first = self._completed(self.garage(self.run.rng), self._time_to_construct(), [])
            self.run.board.offer(first, "construction")

    def _time_to_construct(self) -> Budget:
        return self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)

    def _completed(self, garage: Garage, budget: Budget, routes: list[Route]) -> Solution:
        """Cheapest insertion, in order of time. If time runs out, idle vehicles take the rest, one each."""
        tables = self.tables
        garage.load(routes)
        waiting = garage.current().left_out
        waiting = waiting[np.argsort((tables.earliest + tables.latest)[waiting], kind="stable")]
        while len(waiting) and not budget.out_of_time():
            garage.insert(waiting[:_REQUESTS_A_BATCH])
            waiting = waiting[_REQUESTS_A_BATCH:]
        if not len(waiting):
            garage.insert_together()
        garage.load([*garage.current().routes, *garage.direct_tours(waiting)][: tables.limits.vehicles])
        return garage.current()

    def after_round(self, solution: Solution) -> None:
        self.pool.add(solution)

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(_shake, self.walker(rng)))

    @property
    def phases(self) -> Phases:
        count = self.tables.requests
        return Phases(
            round_length=self._ruin.round_length * count,
            polish_share=0.06,
            polish_temperatures=(1.5, 0.2),
            warm_up_seconds=0.05 + 0.0003 * count**2,
            warm_up_iterations=100 * min(count, 100),
        )

    @cached_property
    def mix(self) -> Mix:
        ruin = self._ruin
        smallest = min(ruin.min_removed, max(1, self.tables.requests // 4))
        return Mix(nearest_requests(self.tables), smallest, ruin.max_removed, ruin.string, ruin.tail_swaps)

    @cached_property
    def cooling(self) -> Annealing:
        """Temperatures from a first plan's own costs, so that no unit or scale of cost needs tuning for."""
        first, tables = self.best, self.tables
        serving = first.cost - self.day.setting["per_left_out"] * len(first.left_out)
        serving -= float(np.sum(tables.charge(*first.arcs())))
        legs = max(1, sum(len(route) + 1 for route in first.routes))
        on_the_road = serving - tables.fixed_cost * len(first.routes)
        # Where travel and waiting are free, the vehicles set the scale.
        leg = (on_the_road if on_the_road > 1e-6 * serving else serving) / legs
        leg = leg if leg > 1e-12 else 1.0
        # Under a change cost, it must be hot enough to try a change, and cool enough to find the way back.
        change = float(tables.previous.change_cost.max()) if tables.previous else 0.0
        unit = max(change, _SHARE_OF_A_LEG_TO_REPLAN * leg) if change else leg
        return Annealing(self._ruin.first_temperature * unit, self._ruin.last_temperature * min(unit, leg))


def _shake(walker: Walker, steps: int, solution: Solution, rng: Generator) -> Solution:
    """At any cost, short of losing a request or a pin."""
    shaken = random_walk(walker, np.inf, steps, solution, rng)
    harmed = len(shaken.left_out) > len(solution.left_out) or len(shaken.unpinned) > len(solution.unpinned)
    return solution if harmed else shaken


def smallest_bench() -> Workbench:
    """One ride, to exercise kernels on."""
    call = Call(place="here")
    instance = Instance(
        places=(Place(id="here", x=0, y=0),),
        fleet=Fleet(depot="here"),
        requests=(Request(id="ride", pickup=call, delivery=call),),
    )
    return Workbench(Tables.of(instance), idle_run(), RuinParameters())
