"""Gives every employee a valid line. Hard rules never tie two employees, so each is mended alone."""

import numpy as np

from shiftroute.heuristics.roster.corridor import UNLIMITED
from shiftroute.heuristics.roster.lines import Scope
from shiftroute.heuristics.roster.walker import Walker
from shiftroute.search.budget import Budget

# For each try: the corridor's reach, and the tolls' step in units of cost. Few lines need a second one.
_TRIES = ((3, 0.1), (3, 0.2), (10, 0.4), (10, 0.8), (UNLIMITED, 1.6))
_LINES_BETWEEN_CLOCK_CHECKS = 20
_MOVES_A_DAY_TO_MEND = 2_000


def mend_lines(walker: Walker, budget: Budget, rng: np.random.Generator) -> None:
    """By path search first, and by a random walk for the lines that it leaves in breach."""
    unit, days = walker.tables.unit, walker.tables.days
    for reach, step in _TRIES:
        waiting = rng.permutation(np.array(walker.in_breach(), dtype=np.int64))
        for first in range(0, len(waiting), _LINES_BETWEEN_CLOCK_CHECKS):
            if budget.out_of_time():
                return
            some = waiting[first : first + _LINES_BETWEEN_CLOCK_CHECKS]
            walker.rebuild(
                some, Scope(0, days, reach, reach), worsening=0, toll_step=step * unit, noise=0.01 * unit
            )
    for employee in walker.in_breach():
        if not budget.out_of_time():
            walker.anneal(min(_MOVES_A_DAY_TO_MEND * days, 500_000), np.inf, only=employee)
    walker.tolls[:] = 0


def without_a_path(walker: Walker, budget: Budget) -> list[int]:
    """Employees in breach who provably have no valid line, as not even the relaxed path search finds one."""
    tables, exact, hopeless = walker.tables, walker.relaxed(), []
    scope, found = Scope(0, tables.days, UNLIMITED, UNLIMITED), walker.blank_lines(1)
    for employee in walker.in_breach():
        if not budget.out_of_time():
            own = np.array([employee]), walker.sheet.shifts[[employee]], np.isinf(tables.price[[employee]])
            exact.price(*own, np.zeros_like(walker.tolls[:1]), np.zeros(tables.demand.shape), scope, found)
            hopeless += [employee] * int(found.floor[0] == np.inf)
    return hopeless
