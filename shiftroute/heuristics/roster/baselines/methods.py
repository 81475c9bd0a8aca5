"""The methods `greedy` and `vns` of Reid et al. (2016). docs/roster.md lists our choices in them."""

from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.baselines import kernels
from shiftroute.heuristics.roster.heuristic import Workbench, exercise_kernels, smallest_walker
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL
from shiftroute.heuristics.roster.local_search import RIGID, Walker
from shiftroute.heuristics.roster.parameters import VnsParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.checker import check
from shiftroute.problems.roster.roster import Roster
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Scoreboard
from shiftroute.search.run import Run

# The checker computes fitness, and may have this share of the time.
_SHARE_TO_CHECK_FITNESS = 0.1
_ITERATIONS_BETWEEN_CHECKS = 10_000


def greedy(instance: Instance, _: Parameters, run: Run[Roster]) -> None:
    _greedy_roster(instance, run)


def vns(instance: Instance, parameters: VnsParameters, run: Run[Roster]) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        assert bench is not None
        target = _Target(parameters.target_fitness, run.board, budget)
        phases = _Phases(bench.walker(rng), bench.best, parameters.rebuild_share, target, rng)
        anneal(phases, _Halving(parameters.disruption, parameters.decay), run.board, budget)

    if bench := _greedy_roster(instance, run):
        run.on_all_threads(search, run.budget)


def _greedy_roster(instance: Instance, run: Run[Roster]) -> Workbench | None:
    if not (bench := Workbench.open(instance, run, exercise_all_kernels)):
        return None
    bench.construct(_assign_greedily)
    return bench if not run.board.proven_infeasible and bench.keep_mending() else None


def _assign_greedily(walker: Walker, budget: Budget, rng: Generator) -> None:
    """Demand in order of priority, each skill from those who rank it highest; then the shifts still owed."""
    tables, arrays = walker.tables, (walker.ward, walker.sheet, walker.pad)
    own_skills, counts = walker.ward.skills["number"], walker.ward.employees["skills"]
    priorities = np.array([skill.priority for skill in tables.instance.skills] or [1])
    for priority in np.unique(priorities)[::-1]:
        for rank in range(counts.max()):
            for employee in rng.permutation(np.flatnonzero(counts > rank)):
                if priorities[skill := own_skills[employee, rank]] == priority and not budget.out_of_time():
                    kernels.assign_in_turn(*arrays, _offers(walker, employee, rank, [skill], rng), True)
    for employee in rng.permutation(tables.staff):
        if not budget.out_of_time():
            offers = _offers(
                walker, employee, BEST_SKILL, own_skills[employee, : counts[employee]].tolist(), rng
            )
            kernels.assign_in_turn(*arrays, offers, False)


def _offers(walker: Walker, employee: int, rank: int, skills: list[int], rng: Generator) -> np.ndarray:
    """Every day and shift, those with the most people missing in these skills first."""
    missing = (walker.tables.demand[:, 1:, skills] - walker.sheet.supply[:, 1:, skills]).max(axis=2)
    days, shifts = np.unravel_index(np.argsort(rng.random(missing.shape) - missing, axis=None), missing.shape)
    return np.column_stack([np.full_like(days, employee), days, shifts + 1, np.full_like(days, rank)])


@dataclass(frozen=True)
class _Halving:
    """The paper's Metropolis-Hastings schedule. Its temperature is the chance of a more disruptive phase."""

    first: float
    decay: float

    def temperature(self, progress: float) -> float:
        return self.first * self.decay ** min(9, int(10 * progress))


class _Target:
    """Ends the run once the best roster's mean fitness is high enough."""

    def __init__(self, fitness: float | None, board: Scoreboard[Roster], budget: Budget) -> None:
        self._fitness, self._board, self._budget = fitness, board, budget
        self._checked: Roster | None = None
        self._due = 0.0

    def watch(self) -> None:
        best, budget, began = self._board.best, self._budget, self._budget.effort()
        if self._fitness is None or began < self._due or best is None or best is self._checked:
            return
        self._checked = best
        if fmean(check(best.tables.instance, best.plan()).fitness.values()) >= self._fitness:
            budget.halt.request("target")
        pause = (budget.effort() - began) / _SHARE_TO_CHECK_FITNESS
        self._due = began + (_ITERATIONS_BETWEEN_CHECKS if budget.counted else pause)


class _Phases:
    name = "vns"

    def __init__(
        self, walker: Walker, start: Roster, rebuild_share: float, target: _Target, rng: Generator
    ) -> None:
        self._walker, self._share, self._target, self._rng = walker, rebuild_share, target, rng
        walker.restart(start)
        walker.steer(RIGID, aiming=False)

    def advance(self, iterations: int, temperature: float) -> None:
        """Draws the iterations until one reaches phase 3, so that the kernel can run them all at once."""
        arrays, chance = (self._walker.ward, self._walker.sheet, self._walker.pad), float(temperature)
        of_both = chance * self._share
        of_moving_only = (chance - of_both) / max(1 - of_both, 1e-15)
        while iterations > 0:
            until_rebuild = int(self._rng.geometric(max(of_both, 1e-15)))
            kernels.swap_and_move(*arrays, min(iterations, until_rebuild - 1), of_moving_only)
            if until_rebuild <= iterations:
                kernels.swap_and_move(*arrays, 1, 1.0)
                self._rebuild_a_week()
            iterations -= until_rebuild
        self._target.watch()

    def _rebuild_a_week(self) -> None:
        """Noise makes the new week differ from the best one, and it stays whatever it costs."""
        tables, rng = self._walker.tables, self._rng
        week = tables.horizon.weeks[rng.integers(len(tables.horizon.weeks))]
        scope = Scope(week.start, week.stop, 7, 1)
        self._walker.rebuild(rng.integers(tables.staff, size=1), scope, worsening=np.inf, noise=tables.unit)

    def best_cost(self) -> float:
        return self._walker.best_cost()

    def best(self) -> Roster:
        return self._walker.best()


@cache
def exercise_all_kernels() -> None:
    exercise_kernels()
    walker = smallest_walker()
    arrays = walker.ward, walker.sheet, walker.pad
    kernels.assign_in_turn(*arrays, _offers(walker, 0, 0, [0], np.random.default_rng(0)), True)
    kernels.swap_and_move(*arrays, 1, 1.0)
