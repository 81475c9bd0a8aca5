"""What every home-care method starts with, and the method `heuristic`."""

import logging
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.homecare.data import new_day
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.walker import Walker, exercise_kernels
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.heuristics.homecare.pool import RoutePool
from shiftroute.problems.homecare.schedule import Schedule, indexed_plan
from shiftroute.problems.homecare.tables import Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

log = logging.getLogger("shiftroute")

# A first plan is worth a little of the time limit's tolerance.
_CONSTRUCTION_GRACE_SECONDS = 0.7
_VISITS_BETWEEN_CLOCK_CHECKS = 100
_SHARE_TO_POLISH = 0.08


def heuristic(instance: Instance, parameters: RuinParameters, run: Run[Schedule]) -> None:
    if bench := Workbench.open(instance, parameters, run):
        bench.search(run.budget)


class Workbench:
    """An instance made ready for search, with a first plan on the run's scoreboard."""

    def __init__(self, tables: Tables, ruin: RuinParameters, run: Run[Schedule]) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        self._day = new_day(tables)
        self.pool = RoutePool(tables)
        self._construct()
        self.cooling = _cooling(self.best, ruin)

    @classmethod
    def open(cls, instance: Instance, ruin: RuinParameters, run: Run[Schedule]) -> Self | None:
        """None if there is nothing to search: no visits, or one that must be served and cannot be."""
        compile_first(exercise_kernels, run.budget)
        tables = Tables(instance)
        if not tables.roles:
            run.board.offer(Schedule(tables, {}, np.zeros(0), 0.0), "construction")
            run.board.prove(0.0, "no visits")
            return None
        bench = cls(tables, ruin, run)
        if not bench.best.feasible and impossible_visits(tables, bench.best.left_out()):
            run.board.prove_infeasible("every visit must be served, and not every visit can be")
            return None
        return bench

    @property
    def best(self) -> Schedule:
        assert self.run.board.best is not None
        return self.run.board.best

    def walker(self) -> Walker:
        return Walker(self.tables, self._day, self._ruin, self.run.rng)

    def search(self, budget: Budget) -> None:
        """Ruin and recreate on every thread."""
        self.run.side_by_side(self.annealers(budget.phase(1 - _SHARE_TO_POLISH), self.run.threads))
        self.polish(budget.phase(_SHARE_TO_POLISH if budget.counted else 1))

    def annealers(self, budget: Budget, count: int) -> list[Callable[[], None]]:
        """Independent searches from the best plan, each to be run in a thread of its own."""
        return [partial(self._anneal, self.walker(), replace(budget)) for _ in range(count)]

    def polish(self, budget: Budget) -> None:
        """Cools the best plan further, from a temperature too low to undo it."""
        cooling, tasks = Annealing(1.5 * self.cooling.last, 0.2 * self.cooling.last), []
        for _ in range(self.run.threads):
            walker = self.walker()
            walker.restart(self.best)
            tasks.append(partial(anneal, walker, cooling, self.run.board, budget.phase()))
        self.run.side_by_side(tasks)

    def warm_up(self, share: float) -> None:
        """A short search, to give a MIP a good plan to start from."""
        roles = self.tables.roles
        self.search(self.run.budget.phase(share, at_most=0.02 * roles, iterations=200 * min(roles, 200)))

    def _anneal(self, walker: Walker, budget: Budget) -> None:
        walker.restart(self.best)
        length = self._ruin.round_length * self.tables.roles
        anneal_in_rounds(walker, self.cooling, length, self.run.board, budget, self.pool.add)

    def _construct(self) -> None:
        tables, budget, walker = self.tables, self.run.budget, self.walker()
        if isinstance(self.run.start, Plan):
            if walker.load(*indexed_plan(tables, self.run.start)):
                self.run.board.offer(walker.best(), "start")
            else:
                log.warning("The starting plan is feasible only by rounding, so the search starts afresh.")
        in_time_order = np.argsort(tables.earliest[tables.first_role], kind="stable")
        for first in range(0, tables.visits, _VISITS_BETWEEN_CLOCK_CHECKS):
            walker.insert(in_time_order[first : first + _VISITS_BETWEEN_CLOCK_CHECKS])
            if budget.halt.reason or budget.elapsed() > budget.seconds + _CONSTRUCTION_GRACE_SECONDS:
                break
        self.run.board.offer(walker.best(), "construction")


def _cooling(schedule: Schedule, ruin: RuinParameters) -> Annealing:
    """Temperatures from a first plan's own costs, so that no unit or scale of cost needs tuning for."""
    tables, legs, regrets = schedule.tables, [], []
    for worker, route in schedule.routes.items():
        places = np.concatenate([tables.start_place[[worker]], tables.place[route]])
        legs += tables.roads.distances(places[:-1], places[1:]).diagonal().tolist()
        regrets += (tables.least_price[route, worker] - tables.least_price[route].min(axis=1)).tolist()
    leg = tables.weight.operating * sum(legs) / max(1, len(legs))
    avoidable = leg + sum(regrets) / max(1, len(regrets))
    # Where travel is free, the next cheapest thing sets the scale.
    finest = leg or avoidable or min((weight for weight in tables.weight if weight), default=1.0)
    last = ruin.last_temperature * finest
    return Annealing(max(last, ruin.first_temperature * max(avoidable, finest)), last)
