"""What every dial-a-ride method starts with, and the method `heuristic`."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.darp.data import new_day
from shiftroute.heuristics.darp.mending import mended
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.darp.pool import RoutePool
from shiftroute.heuristics.darp.ruin import Mix, nearest_requests
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.walker import Garage, Walker
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp import Call, Fleet, Instance, Place, Request
from shiftroute.problems.darp.anchoring import anchored, busy_until, clashes
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.diagnosis import impossible_requests
from shiftroute.problems.darp.naming import indexed_routes
from shiftroute.problems.darp.tables import Route, Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds, explore_then_polish
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import Scoreboard

# A run should not end with no plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_REQUESTS_A_BATCH = 20
_SHARE_TO_POLISH = 0.06
_SHARE_OF_A_LEG_TO_REPLAN = 0.4


def heuristic(instance: Instance, parameters: RuinParameters, run: Run[Solution]) -> None:
    if bench := Workbench.open(instance, run, parameters):
        bench.construct()
        run.on_all_threads(bench.search, run.budget.phase())


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)
    bench.best.plan()


class Workbench:
    """An instance made ready for search. `open` mends the run's starting plan, and offers it."""

    def __init__(self, tables: Tables, run: Run[Solution], ruin: RuinParameters) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        self.day = new_day(tables)
        self.pool, self.pools_every_batch = RoutePool(), False

    @classmethod
    def open(
        cls,
        instance: Instance,
        run: Run[Solution],
        ruin: RuinParameters | None = None,
        exercise: Callable[[], None] = exercise_kernels,
    ) -> Self | None:
        """None if there is nothing to search: no requests, one that cannot be served, or pins that clash."""
        compile_first(exercise, run.budget)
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
        bench = cls(tables, run, ruin or RuinParameters())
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

    @property
    def best(self) -> Solution:
        assert self.run.board.best is not None
        return self.run.board.best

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

    def search(self, budget: Budget, rng: Generator) -> None:
        phases = partial(self.explore, rng=rng), partial(self.polish, rng=rng)
        explore_then_polish(*phases, _SHARE_TO_POLISH, budget)

    def explore(self, budget: Budget, rng: Generator) -> None:
        """Rounds of annealing from the best plan. The best of each goes into the pool."""
        if not budget.exhausted():
            length = self._ruin.round_length * self.tables.requests
            anneal_in_rounds(self.walker(rng), self.cooling, length, self.run.board, budget, self.pool.add)

    def polish(self, budget: Budget, rng: Generator) -> None:
        """Cools the best plan further, from a temperature too low to undo it."""
        if not budget.exhausted():
            cooling = Annealing(1.5 * self.cooling.last, 0.2 * self.cooling.last)
            anneal(self.walker(rng), cooling, self.run.board, budget)

    def warm_up(self) -> None:
        """A short search, to give a MIP a good plan to start from."""
        self.run.on_all_threads(self.search, self.short_budget())

    def short_budget(self) -> Budget:
        count = self.tables.requests
        return self.run.budget.phase(0.2, at_most=0.05 + 0.0003 * count**2, iterations=100 * min(count, 100))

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


def smallest_bench() -> Workbench:
    """One ride, to exercise kernels on."""
    call, budget = Call(place="here"), Budget()
    instance = Instance(
        places=(Place(id="here", x=0, y=0),),
        fleet=Fleet(depot="here"),
        requests=(Request(id="ride", pickup=call, delivery=call),),
    )
    run: Run[Solution] = Run(budget, Scoreboard(budget), np.random.default_rng(0))
    return Workbench(Tables.of(instance), run, RuinParameters())
