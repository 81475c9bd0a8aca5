"""What every home-care method starts with, and the method `heuristic`."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.homecare.data import new_day
from shiftroute.heuristics.homecare.mending import clashing_pins, keep_what_fits
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.pool import RoutePool
from shiftroute.heuristics.homecare.walker import Walker, exercise_kernels
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.homecare.tables import Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds, explore_then_polish
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Construction gets this long even when the time is up: a run should not end with no plan.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_VISITS_BETWEEN_CLOCK_CHECKS = 100
_SHARE_TO_POLISH = 0.08


def heuristic(instance: Instance, parameters: RuinParameters, run: Run[Schedule]) -> None:
    if bench := Workbench.open(instance, parameters, run):
        bench.search(run.budget, run.threads)


class Workbench:
    """An instance made ready for search, with a first plan on the run's scoreboard."""

    def __init__(self, tables: Tables, ruin: RuinParameters, run: Run[Schedule]) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        self.day = new_day(tables)
        self.pool = RoutePool(tables)
        self._construct()
        self._first = self.best

    @classmethod
    def open(
        cls,
        instance: Instance,
        ruin: RuinParameters,
        run: Run[Schedule],
        exercise: Callable[[], None] = exercise_kernels,
    ) -> Self | None:
        """None if there is nothing to search: no visits, or one that must be served and cannot be."""
        compile_first(exercise, run.budget)
        tables = Tables(instance, run.anchor)
        if not tables.roles:
            run.board.offer(Schedule(tables, {}, np.zeros(0), 0.0), "construction")
            run.board.prove(0.0, "no visits")
            return None
        if (
            run.anchor
            and tables.former
            and (clashes := clashing_pins(tables, tables.former, run.anchor.bookings))
        ):
            for clash in clashes:
                run.board.prove_infeasible(clash)
            return None
        bench = cls(tables, ruin, run)
        if tables.must_serve and impossible_visits(tables, bench.best.left_out()):
            run.board.prove_infeasible("every visit must be served, and not every visit can be")
            return None
        return bench

    @property
    def best(self) -> Schedule:
        assert self.run.board.best is not None
        return self.run.board.best

    @cached_property
    def cooling(self) -> Annealing:
        return _cooling(self._first, self._ruin)

    def walker(self) -> Walker:
        return Walker(self.tables, self.day, self._ruin, self.run.rng)

    def search(self, budget: Budget, threads: int) -> None:
        """Ruin and recreate, from the best plan."""
        phases = partial(self.explore, threads=threads), partial(self.polish, threads=threads)
        explore_then_polish(*phases, _SHARE_TO_POLISH, budget)

    def explore(self, budget: Budget, threads: int) -> None:
        """Independent rounds of annealing. The best plan of each goes into the pool."""
        if budget.exhausted():
            return
        length = self._ruin.round_length * self.tables.roles
        cool = partial(anneal_in_rounds, cooling=self.cooling, round_length=length, after_round=self.pool.add)
        self._from_best(cool, budget, threads)

    def polish(self, budget: Budget, threads: int) -> None:
        """Cools the best plan further, from a temperature too low to undo it."""
        if budget.exhausted():
            return
        cooling = Annealing(1.5 * self.cooling.last, 0.2 * self.cooling.last)
        self._from_best(partial(anneal, cooling=cooling), budget, threads)

    def warm_up(self, share: float = 0.2, threads: int | None = None) -> None:
        """A short search, to give a proof or a MIP a good plan to start from."""
        roles = self.tables.roles
        budget = self.run.budget.phase(share, at_most=0.02 * roles, iterations=200 * min(roles, 200))
        self.search(budget, threads or self.run.threads)

    def _from_best(self, cool: Callable[..., None], budget: Budget, threads: int) -> None:
        walkers = [self.walker() for _ in range(threads)]
        for walker in walkers:
            walker.restart(self.best)
        self.run.side_by_side(
            [partial(cool, each, board=self.run.board, budget=replace(budget)) for each in walkers]
        )

    def _construct(self) -> None:
        tables, walker = self.tables, self.walker()
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        if tables.former:
            keep_what_fits(walker, tables, tables.former, budget)
            self.run.board.offer(walker.best(), "start")
        able_workers = np.minimum.reduceat(np.isfinite(tables.price).sum(axis=1), tables.first_role)
        hardest_first = np.lexsort(
            (tables.earliest[tables.first_role], able_workers, -tables.visit_size, ~tables.required)
        )
        for first in range(0, tables.visits, _VISITS_BETWEEN_CLOCK_CHECKS):
            walker.insert(hardest_first[first : first + _VISITS_BETWEEN_CLOCK_CHECKS])
            if budget.out_of_time():
                break
        if tables.roads.lacks_legs and not budget.out_of_time():
            walker.insert_together(hardest_first)
        self.run.board.offer(walker.best(), "construction")


def _cooling(schedule: Schedule, ruin: RuinParameters) -> Annealing:
    """Temperatures from a first plan's own costs, so that no unit or scale of cost needs tuning for."""
    tables, legs, regrets = schedule.tables, [], []
    for worker, route in schedule.routes.items():
        places = np.concatenate([tables.start_place[[worker]], tables.place[route]])
        legs += tables.roads.leg_distances(places[:-1], places[1:]).tolist()
        regrets += (tables.least_price[route, worker] - tables.cheapest[route]).tolist()
    leg = tables.weight.operating * sum(legs) / max(1, len(legs))
    # On an overloaded day a move costs lateness, about one duration of it however late the day runs.
    late = np.clip(schedule.starts - tables.due, 0, tables.duration)[schedule.served()].sum()
    avoidable = leg + (sum(regrets) + tables.weight.total_lateness * late) / max(1, len(regrets))
    # Where travel is free, the next cheapest thing sets the scale.
    finest = leg or avoidable or min((weight for weight in tables.weight if weight), default=1.0)
    last = ruin.last_temperature * finest
    return Annealing(max(last, ruin.first_temperature * max(avoidable, finest)), last)
