"""Which employees a repair frees, and which options they may then have."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.arrays import Ints

# Lists employees, those to free first.
Neighbourhood = Callable[[Solution, Generator], Ints]


def anybody(solution: Solution, rng: Generator) -> Ints:
    return rng.permutation(solution.tables.staff)


def same_skills(solution: Solution, rng: Generator) -> Ints:
    """They compete for the same demand, so one can move in where another moves out."""
    tables = solution.tables
    liking = tables.unlisted_loss - tables.loss
    return np.argsort(-(liking @ liking[rng.integers(tables.staff)] + 1e-9) * rng.uniform(1, 2, tables.staff))


def changed_and_not(solution: Solution, rng: Generator) -> Ints:
    """In turns, so that a capped change can pass from one to the other."""
    order = anybody(solution, rng)
    changed = solution.lines.option[order] != solution.tables.current[order]
    return order[np.argsort(np.where(changed, np.cumsum(changed), np.cumsum(~changed)), kind="stable")]


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "employees": anybody,
    "same-skills": same_skills,
    "changed-and-not": changed_and_not,
}


def shortlists(solution: Solution, employees: Ints, length: int) -> dict[int, Ints]:
    """Each one's last, current and former option, and those that are worth most while all of them are out."""
    tables, chosen = solution.tables, solution.lines.option.astype(int)
    others = np.setdiff1d(np.arange(tables.staff), employees)
    margins = tables.cover.by_slot(
        tables.cover.margins(tables.supply(chosen[others], solution.lines.skills[others]))
    )
    room, menus = tables.room(others, chosen[others]), {}
    for employee in employees.tolist():
        worths, tie, menu = margins - tables.loss[employee], tables.ties[employee], tables.menus[employee]
        for slot, former in tie.duties.items():
            worths[slot, former.skill] += tie.cost
        running = np.r_[0, np.cumsum(worths.max(axis=1)[tables.options.slots])]
        known = np.intersect1d(menu, [chosen[employee], tables.current[employee], tie.option])
        menu = menu[(tables.changes(employee, menu) <= room[:, None]).all(axis=0)]
        best = menu[np.argsort(-np.diff(running[tables.options.ends])[menu], kind="stable")[:length]]
        menus[employee] = np.union1d(known, best)
    return menus
