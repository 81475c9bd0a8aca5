"""Which employees a repair frees, and which options they may then have."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.arrays import Ints

# Lists employees, those to free first.
Neighbourhood = Callable[[Solution, Generator], Ints]


def anybody(solution: Solution, rng: Generator) -> Ints:
    return rng.permutation(solution.arrays.staff)


def same_skills(solution: Solution, rng: Generator) -> Ints:
    """They compete for the same demand, so one can move in where another moves out."""
    arrays = solution.arrays
    liking = arrays.unlisted_loss - arrays.loss
    return np.argsort(-(liking @ liking[rng.integers(arrays.staff)] + 1e-9) * rng.uniform(1, 2, arrays.staff))


def changed_and_not(solution: Solution, rng: Generator) -> Ints:
    """In turns, so that a capped change can pass from one to the other."""
    order = anybody(solution, rng)
    changed = solution.lines.option[order] != solution.arrays.current[order]
    return order[np.argsort(np.where(changed, np.cumsum(changed), np.cumsum(~changed)), kind="stable")]


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "employees": anybody,
    "same-skills": same_skills,
    "changed-and-not": changed_and_not,
}


def shortlists(solution: Solution, employees: Ints, length: int) -> dict[int, Ints]:
    """Each one's last, current and former option, and those that are worth most while all of them are out."""
    arrays, chosen = solution.arrays, solution.lines.option.astype(int)
    others = np.setdiff1d(np.arange(arrays.staff), employees)
    margins = arrays.cover.by_slot(
        arrays.cover.margins(arrays.supply(chosen[others], solution.lines.skills[others]))
    )
    room, menus = arrays.room(others, chosen[others]), {}
    for employee in employees.tolist():
        worths, reference_line, menu = (
            margins - arrays.loss[employee],
            arrays.reference_lines[employee],
            arrays.menus[employee],
        )
        for slot, reference in reference_line.duties.items():
            worths[slot, reference.skill] += reference_line.cost
        running = np.r_[0, np.cumsum(worths.max(axis=1)[arrays.options.slots])]
        known = np.intersect1d(menu, [chosen[employee], arrays.current[employee], reference_line.option])
        menu = menu[(arrays.changes(employee, menu) <= room[:, None]).all(axis=0)]
        best = menu[np.argsort(-np.diff(running[arrays.options.ends])[menu], kind="stable")[:length]]
        menus[employee] = np.union1d(known, best)
    return menus
