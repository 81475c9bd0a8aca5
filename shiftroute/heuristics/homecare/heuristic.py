"""The home-care heuristic: greedy insertion, and ruin and recreate under annealing."""

from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, random_walk
from shiftroute.heuristics.homecare.kernels.data import new_day
from shiftroute.heuristics.homecare.local_search import Walker, exercise_kernels
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.warm_start import clashing_pins, keep_what_fits
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.arrays import Tables
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.schedule import Column, Schedule
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# Construction gets this long even when the time is up: a run should not end with no plan.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_VISITS_BETWEEN_CLOCK_CHECKS = 100
_POOLED_ROUTES = 600


class Workbench(MultiStartAnnealing[Instance, RuinParameters, Schedule]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Schedule], ruin: RuinParameters) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        self.day = new_day(tables)
        self.pool = RoutePool(_POOLED_ROUTES, _columns_of)

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Schedule], parameters: RuinParameters | None = None
    ) -> Self | None:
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
        return cls(tables, run, parameters or RuinParameters())

    @property
    def phases(self) -> Phases:
        roles = self.tables.roles
        return Phases(
            round_length=self._ruin.round_length * roles,
            polish_share=0.08,
            polish_temperatures=(1.5, 0.2),
            warm_up_seconds=0.02 * roles,
            warm_up_iterations=200 * min(roles, 200),
        )

    @cached_property
    def cooling(self) -> Annealing:
        return _cooling(self._first, self._ruin)

    def empty_walker(self) -> Walker:
        return Walker(self.tables, self.day, self._ruin, self.run.rng)

    def walker(self, rng: Generator) -> Walker:
        walker = Walker(self.tables, self.day, self._ruin, rng)
        walker.restart(self.best)
        return walker

    def after_round(self, solution: Schedule) -> None:
        self.pool.add(solution)

    def shakes(self, rng: Generator) -> list[Operator[Schedule]]:
        return shakes_by_strength(partial(random_walk, self.empty_walker(), np.inf))

    def _streams(self, threads: int) -> list[Generator]:
        """A local search draws only its seed, so all may share the run's stream."""
        return [self.run.rng] * threads

    def construct(self) -> None:
        tables, walker = self.tables, self.empty_walker()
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
        self._first = self.best
        if tables.must_serve and impossible_visits(tables, self.best.left_out()):
            self.run.board.prove_infeasible("every visit must be served, and not every visit can be")


def _columns_of(schedule: Schedule) -> list[Column]:
    return [(worker, tuple(route)) for worker, route in schedule.routes.items()]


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
