"""Gives every employee a valid line. No hard rule links two employees, so each is repaired alone."""

from collections.abc import Sequence

import numpy as np

from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.heuristics.roster.pricing.pricer import Pricer
from shiftroute.search.budget import Budget

# For each try: the corridor's reach, and the multipliers' step in units of cost. Few lines need a second one.
_FIRST_TRIES = ((2, 0.1), (4, 0.2))
_LATER_TRIES = ((10, 0.4), (10, 0.8), (UNLIMITED, 1.6))
_LINES_BETWEEN_CLOCK_CHECKS = 10
# In moves a day.
_WALKS = (20, 20, 50, 50, 100, 2_000)
_LONGEST_WALK = 500_000


def first_lines(
    local_search: RosterSearch, budget: Budget, rng: np.random.Generator, *, everybody: bool
) -> None:
    """Gives those in breach, or everybody, their cheapest line in turn."""
    for reach, step in _FIRST_TRIES:
        waiting = range(local_search.arrays.staff) if everybody else local_search.in_breach()
        _try_paths(local_search, waiting, reach, step, budget, rng)
        everybody = False


def repair_lines(local_search: RosterSearch, budget: Budget, rng: np.random.Generator) -> None:
    """By wider path searches, and by ever longer random walks for the lines that they leave in breach.

    A walk need not repair a line: it may be enough to give the next path search another start.
    """
    _try_wider_paths(local_search, budget, rng)
    for moves_a_day in _WALKS:
        for employee in local_search.in_breach():
            if not budget.out_of_time():
                local_search.anneal(
                    min(moves_a_day * local_search.arrays.days, _LONGEST_WALK), np.inf, only=employee
                )
        _try_wider_paths(local_search, budget, rng)


def _try_wider_paths(local_search: RosterSearch, budget: Budget, rng: np.random.Generator) -> None:
    for reach, step in _LATER_TRIES:
        _try_paths(local_search, local_search.in_breach(), reach, step, budget, rng)
    local_search.multipliers[:] = 0


def _try_paths(
    local_search: RosterSearch,
    employees: Sequence[int],
    reach: int,
    step: float,
    budget: Budget,
    rng: np.random.Generator,
) -> None:
    unit, scope = local_search.arrays.unit, Scope(0, local_search.arrays.days, reach, (reach + 1) // 2)
    waiting = rng.permutation(np.array(employees, dtype=np.int64))
    for first in range(0, len(waiting), _LINES_BETWEEN_CLOCK_CHECKS):
        if not budget.out_of_time():
            some = waiting[first : first + _LINES_BETWEEN_CLOCK_CHECKS]
            local_search.rebuild(some, scope, worsening=0, step=step * unit, noise=local_search.arrays.grain)


def without_a_path(pricer: Pricer, employees: Sequence[int], budget: Budget) -> list[int]:
    """Those who provably have no valid line, as not even a relaxed path search finds one."""
    exact, worth, hopeless = pricer.for_proofs(), np.zeros(pricer.arrays.demand.shape), []
    for employee in employees:
        found = exact.unrestricted(np.array([employee]), worth, budget)
        if found and found.lower_bound[0] == np.inf:
            hopeless.append(employee)
    return hopeless
