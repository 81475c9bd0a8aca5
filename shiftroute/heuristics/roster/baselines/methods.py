"""The methods `greedy` and `vns` of Reid et al. (2016). docs/roster.md lists our choices in them."""

from dataclasses import dataclass
from functools import cache
from statistics import fmean

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.baselines import kernels
from shiftroute.heuristics.roster.heuristic import RosterHeuristic, precompile_kernels, smallest_search
from shiftroute.heuristics.roster.kernels.data import RIGID
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL
from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.parameters import VnsParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.checker import check
from shiftroute.problems.roster.roster import Roster
from shiftroute.problems.schema.fields import Parameters
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run

# The checker computes fitness, and may have this share of the time.
_SHARE_TO_CHECK_FITNESS = 0.1
_ITERATIONS_BETWEEN_CHECKS = 10_000


def greedy(instance: Instance, _: Parameters, run: Run[Roster]) -> None:
    _greedy_roster(instance, run)


def vns(instance: Instance, parameters: VnsParameters, run: Run[Roster]) -> None:
    def search(budget: Budget, rng: Generator) -> None:
        assert heuristic is not None
        target = _Target(parameters.target_fitness, run.incumbent, budget)
        phases = _Phases(heuristic.local_search(rng), heuristic.best, parameters.rebuild_share, target, rng)
        anneal(phases, _Halving(parameters.disruption, parameters.decay), run.incumbent, budget)

    if heuristic := _greedy_roster(instance, run):
        run.on_all_threads(search, run.budget)


def _greedy_roster(instance: Instance, run: Run[Roster]) -> RosterHeuristic | None:
    if not (heuristic := RosterHeuristic.open(instance, run, precompile_all_kernels)):
        return None
    heuristic.construct(_assign_greedily)
    return heuristic if not run.incumbent.proven_infeasible and heuristic.repair_until_feasible() else None


def _assign_greedily(local_search: RosterSearch, budget: Budget, rng: Generator) -> None:
    """Demand in order of priority, each skill from those who rank it highest; then the shifts still owed."""
    arrays, buffers = local_search.arrays, (local_search.data, local_search.state, local_search.trial)
    own_skills, counts = local_search.data.skills["number"], local_search.data.employees["skills"]
    priorities = np.array([skill.priority for skill in arrays.instance.skills] or [1])
    for priority in np.unique(priorities)[::-1]:
        for rank in range(counts.max()):
            for employee in rng.permutation(np.flatnonzero(counts > rank)):
                if priorities[skill := own_skills[employee, rank]] == priority and not budget.out_of_time():
                    kernels.assign_in_turn(
                        *buffers, _offers(local_search, employee, rank, [skill], rng), True
                    )
    for employee in rng.permutation(arrays.staff):
        if not budget.out_of_time():
            offers = _offers(
                local_search, employee, BEST_SKILL, own_skills[employee, : counts[employee]].tolist(), rng
            )
            kernels.assign_in_turn(*buffers, offers, False)


def _offers(
    local_search: RosterSearch, employee: int, rank: int, skills: list[int], rng: Generator
) -> np.ndarray:
    """Every day and shift, those with the most people missing in these skills first."""
    missing = (local_search.arrays.demand[:, 1:, skills] - local_search.state.supply[:, 1:, skills]).max(
        axis=2
    )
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

    def __init__(self, fitness: float | None, incumbent: Incumbent[Roster], budget: Budget) -> None:
        self._fitness, self._incumbent, self._budget = fitness, incumbent, budget
        self._checked: Roster | None = None
        self._due = 0.0

    def watch(self) -> None:
        best, budget, began = self._incumbent.solution, self._budget, self._budget.effort()
        if self._fitness is None or began < self._due or best is None or best is self._checked:
            return
        self._checked = best
        if fmean(check(best.arrays.instance, best.plan()).fitness.values()) >= self._fitness:
            budget.halt.request("target")
        pause = (budget.effort() - began) / _SHARE_TO_CHECK_FITNESS
        self._due = began + (_ITERATIONS_BETWEEN_CHECKS if budget.counted else pause)


class _Phases:
    name = "vns"

    def __init__(
        self, local_search: RosterSearch, start: Roster, rebuild_share: float, target: _Target, rng: Generator
    ) -> None:
        self._local_search, self._share, self._target, self._rng = local_search, rebuild_share, target, rng
        local_search.restart(start)
        local_search.set_penalty(RIGID, targeting=False)

    def advance(self, iterations: int, temperature: float) -> None:
        """Draws the iterations until one reaches phase 3, so that the kernel can run them all at once."""
        arrays = (self._local_search.data, self._local_search.state, self._local_search.trial)
        chance = float(temperature)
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
        arrays, rng = self._local_search.arrays, self._rng
        week = arrays.horizon.weeks[rng.integers(len(arrays.horizon.weeks))]
        scope = Scope(week.start, week.stop, 7, 1)
        self._local_search.rebuild(
            rng.integers(arrays.staff, size=1), scope, worsening=np.inf, noise=arrays.unit
        )

    def best_cost(self) -> float:
        return self._local_search.best_cost()

    def best(self) -> Roster:
        return self._local_search.best()


@cache
def precompile_all_kernels() -> None:
    precompile_kernels()
    local_search = smallest_search()
    arrays = local_search.data, local_search.state, local_search.trial
    kernels.assign_in_turn(*arrays, _offers(local_search, 0, 0, [0], np.random.default_rng(0)), True)
    kernels.swap_and_move(*arrays, 1, 1.0)
