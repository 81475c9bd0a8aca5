"""The home-care heuristic: greedy insertion, and ruin and recreate under annealing."""

from functools import cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, random_walk
from shiftroute.heuristics.homecare.kernels.data import new_data
from shiftroute.heuristics.homecare.local_search import HomecareSearch, precompile_kernels
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.penalties import PenaltySchedule
from shiftroute.heuristics.homecare.warm_start import clashing_pins, keep_what_fits
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.heuristics.side_rows import new_side_state
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.diagnosis import clashing_gap, impossible_visits
from shiftroute.problems.homecare.schedule import Column, Schedule
from shiftroute.problems.homecare.week_diagnosis import week_clash
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# Construction gets this long even when the time is up: a run should not end with no plan.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_VISITS_BETWEEN_CLOCK_CHECKS = 100
_POOLED_ROUTES = 3_000
# On a side row, in first temperatures.
_FIRST_PENALTY = 3.0
# The waiting, idle time or imbalance that stands in for a leg, where those cost more than travel does.
_SHARE_OF_A_DRIVE = 0.2
# What a move is taken to add to one worker's idle time.
_SHARE_OF_A_VISIT = 0.5


class HomecareHeuristic(MultiStartAnnealing[Instance, RuinParameters, Schedule]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Schedule], ruin: RuinParameters) -> None:
        self.arrays, self.run, self._ruin = arrays, run, ruin
        self.data = new_data(arrays)
        self.pool = RoutePool(_POOLED_ROUTES, _columns_of)
        self._side = arrays.side and new_side_state(
            arrays.side, arrays.price.size, arrays.prohibitive / 4, arrays.prohibitive
        )

    @property
    def left_to_a_solver(self) -> list[str]:
        side, ties = self.arrays.side, self.arrays.ties
        waiting = side.assignments + np.flatnonzero(ties.may_wait)[:3] if side and ties else ()
        return super().left_to_a_solver + [side.variable_name(int(at)) for at in waiting if side]

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Schedule], parameters: RuinParameters | None = None
    ) -> Self | None:
        arrays = InstanceArrays(instance, run.reference, run.side)
        if not arrays.roles:
            side = run.side and run.side.appraise(run.side.default_values)
            run.incumbent.offer(
                Schedule(arrays, {}, np.zeros(0), side.cost if side else 0.0, side), "construction"
            )
            run.incumbent.prove(arrays.least_extra_cost, "no visits")
            return None
        if run.reference and arrays.reference and (clashes := clashing_pins(arrays, arrays.reference)):
            for clash in clashes:
                run.incumbent.prove_infeasible(clash)
            return None
        return cls(arrays, run, parameters or RuinParameters())

    @property
    def phases(self) -> Phases:
        roles = self.arrays.roles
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

    def empty_search(self) -> HomecareSearch:
        return HomecareSearch(self.arrays, self.data, self._ruin, self.run.rng, self._side)

    def local_search(self, rng: Generator) -> HomecareSearch:
        local_search = HomecareSearch(self.arrays, self.data, self._ruin, rng, self._side)
        if self._side:
            local_search.set_penalties(self.cooling.last, _FIRST_PENALTY * self.cooling.first)
        if week := self.arrays.week:
            local_search.penalties = PenaltySchedule(self.cooling, week.dearest_series, self.arrays.roles)
        local_search.coldest = self.cooling.last
        local_search.restart(self.best)
        local_search.on_batch = self.pool.add if self.pools_every_batch else None
        return local_search

    def after_round(self, solution: Schedule) -> None:
        self.pool.add(solution)

    def shakes(self, rng: Generator) -> list[Operator[Schedule]]:
        return shakes_by_strength(partial(random_walk, self.empty_search(), np.inf))

    def _streams(self, threads: int) -> list[Generator]:
        """A local search draws only its seed, so all may share the run's stream."""
        return [self.run.rng] * threads

    def construct(self) -> None:
        arrays, local_search = self.arrays, self.empty_search()
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        if arrays.reference and self.run.reference:
            keep_what_fits(local_search, arrays, arrays.reference, self.run.reference.plan, budget)
            self.run.incumbent.offer(local_search.best(), "start")
        hardest_first = _hardest_first(arrays)
        for visits in _batches(arrays, hardest_first):
            local_search.insert(visits)
            if budget.out_of_time():
                break
        if arrays.roads_of.lacks_legs and not budget.out_of_time():
            local_search.insert_together(hardest_first)
        local_search.add_optional_breaks()
        self.run.incumbent.offer(local_search.best(), "construction")
        self._first = self.best
        if impossible_visits(arrays, (visit for visit in self.best.left_out() if arrays.mandatory[visit])):
            some = "every visit must be served, and not every visit can be"
            self.run.incumbent.prove_infeasible(
                some if arrays.must_serve else "a mandatory visit cannot be served"
            )
        elif clash := clashing_gap(arrays) or week_clash(arrays):
            self.run.incumbent.prove_infeasible(clash)


def _hardest_first(arrays: InstanceArrays) -> Ints:
    """On a week, series by series, each as hard as its hardest day."""
    able_workers = np.minimum.reduceat(np.isfinite(arrays.price).sum(axis=1), arrays.first_role)
    keys = [arrays.earliest[arrays.first_role], able_workers, -arrays.visit_size, ~arrays.required]
    if arrays.week:
        series = arrays.week.series_of[arrays.first_role]
        fewest = np.minimum.reduceat(able_workers, np.searchsorted(series, np.arange(series[-1] + 1)))
        optional = np.array([not each.terms.is_mandatory for each in arrays.week.series])
        keys = [series, fewest[series], -arrays.visit_size, optional[series]]
    return np.lexsort(keys)


def _batches(arrays: InstanceArrays, visits: Ints) -> list[Ints]:
    """A series is not split, as it may be all or none."""
    cuts = np.arange(_VISITS_BETWEEN_CLOCK_CHECKS, len(visits), _VISITS_BETWEEN_CLOCK_CHECKS)
    if arrays.week:
        firsts = np.flatnonzero(np.diff(arrays.week.series_of[arrays.first_role[visits]], prepend=-1))
        cuts = firsts[np.searchsorted(firsts, cuts, side="right") - 1]
    return np.split(visits, cuts)


def _columns_of(schedule: Schedule) -> list[Column]:
    return [(worker, tuple(route)) for worker, route in schedule.routes.items()]


def _cooling(schedule: Schedule, ruin: RuinParameters) -> Annealing:
    """Temperatures from a first plan's own costs, so that no unit or scale of cost needs tuning for."""
    arrays, legs, drives, regrets = schedule.arrays, [], [], []
    for worker, route in schedule.routes.items():
        places = np.concatenate([arrays.start_place[[worker]], arrays.place[route]])
        legs += arrays.roads_of[worker].leg_distances(places[:-1], places[1:]).tolist()
        drives += arrays.roads_of[worker].leg_minutes(places[:-1], places[1:]).tolist()
        regrets += (arrays.least_price[route, worker] - arrays.cheapest[route]).tolist()
    per_minute = _SHARE_OF_A_DRIVE * (arrays.weight.waiting + arrays.weight.idle + arrays.weight.imbalance)
    leg = max(arrays.weight.operating * sum(legs), per_minute * sum(drives)) / max(1, len(legs))
    # On an overloaded day a move costs lateness, about one duration of it however late the day runs.
    late = np.clip(schedule.starts - arrays.due, 0, arrays.duration)[schedule.served()].sum()
    avoidable = leg + (sum(regrets) + arrays.weight.total_lateness * late) / max(1, len(regrets))
    avoidable += _SHARE_OF_A_VISIT * arrays.weight.worst_idle * arrays.duration.mean() / arrays.workers
    # Where travel is free, the next cheapest thing sets the scale.
    finest = leg or avoidable or min((weight for weight in arrays.weight if weight), default=1.0)
    last = ruin.last_temperature * finest
    return Annealing(max(last, ruin.first_temperature * max(avoidable, finest)), last)
