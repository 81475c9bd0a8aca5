"""Some cells of a roster set free, and all that a model needs to know of the rest."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster import Weights
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.roster.roster import Grid, Roster
from shiftroute.problems.roster.terms import spread_shift, spread_weekdays
from shiftroute.problems.side.restriction import SideBlock, SideValues, block_around, whole_block
from shiftroute.problems.time.horizon import Horizon

MAX_VARIABLES = 1_000_000


class Person(NamedTuple):
    number: int
    terms: Terms
    free: Flags
    shifts: Grid
    skills: Grid
    price: Floats
    skill_cost: Floats
    held_skill: Grid
    spread_shift: tuple[str, int] | None
    spread_weekdays: list[tuple[int, int]]
    rules: list[LineRule]
    """Its general rules, apart from those that are side rows."""


class HardCover(NamedTuple):
    least: Floats
    most: Floats
    """By day, shift and skill: the limits that the fixed cells leave."""
    cost: float
    """Of each person by whom they are missed. It is infinite, unless the present roster misses them."""


class SubproblemSolution(NamedTuple):
    """New lines for some employees."""

    employees: list[int]
    shifts: Grid
    skills: Grid
    side: SideValues | None = None

    def laid_over(self, roster: Roster) -> tuple[Grid, Grid, Floats | None]:
        shifts, skills = roster.shifts.copy(), roster.skills.copy()
        shifts[self.employees], skills[self.employees] = self.shifts, self.skills
        values = roster.side and roster.side.values
        return shifts, skills, self.side.laid_over(values) if self.side and values is not None else values


@dataclass(frozen=True)
class Subproblem:
    people: list[Person]
    """Those who have a free cell."""
    warm: bool
    """Whether their present lines are valid, and so a start for the solver."""
    horizon: Horizon
    shift_number: dict[str, int]
    minutes: Ints
    forbidden: Flags
    weights: Weights
    tolerance: float
    wanted: Floats
    """By day, shift and skill: the demand that the fixed cells leave, which may be negative."""
    under: Floats
    over: Floats
    fixed_heads: Ints
    side: SideBlock | None = None
    hard_cover: HardCover | None = None
    linear_rules: SideBlock | None = None
    """The instance's own, where `side` is to have only a user's decisions."""


def subproblem_of(roster: Roster, free: Flags, open_choices: Flags | None = None) -> Subproblem:
    """With the side rows that it touches. If the roster breaks some, they are elastic."""
    subproblem, arrays = lines_alone(roster, free, open_choices), roster.arrays
    cost = arrays.prohibitive if roster.cover_missed else np.inf
    subproblem = replace(subproblem, hard_cover=_hard_cover(roster.without(free), cost))
    if arrays.side is None or roster.side is None:
        return subproblem
    freed = free.ravel()[arrays.side.decisions // arrays.choices]
    return replace(subproblem, side=block_around(arrays.side, roster.side, freed, arrays.prohibitive))


def _hard_cover(fixed: Roster, cost: float) -> HardCover | None:
    if not fixed.arrays.has_hard_cover:
        return None
    supply = fixed.supply()
    return HardCover(fixed.arrays.least - supply, fixed.arrays.most - supply, cost)


def lines_alone(roster: Roster, free: Flags, open_choices: Flags | None = None) -> Subproblem:
    """`open_choices`, by employee, day and shift, may close some of the free cells' shifts."""
    arrays, fixed = roster.arrays, roster.without(free)
    people = [_person(roster, free, number) for number in np.flatnonzero(free.any(axis=1)).tolist()]
    if open_choices is not None:
        is_rest = np.arange(open_choices.shape[2]) == 0
        people = [
            p._replace(price=np.where(open_choices[p.number] | is_rest, p.price, np.inf)) for p in people
        ]
    return Subproblem(
        people=people,
        warm=not roster.in_breach,
        horizon=arrays.horizon,
        shift_number=arrays.shift_number,
        minutes=arrays.minutes,
        forbidden=arrays.forbidden,
        weights=arrays.weights,
        tolerance=arrays.tolerance,
        wanted=arrays.demand - fixed.supply(),
        under=arrays.under,
        over=arrays.over,
        fixed_heads=np.count_nonzero(fixed.shifts, axis=0),
    )


def whole(roster: Roster) -> Subproblem:
    side = roster.arrays.side and whole_block(roster.arrays.side, roster.side and roster.side.values)
    free = np.ones(roster.shifts.shape, dtype=bool)
    hard_cover = _hard_cover(roster.without(free), np.inf)
    return replace(lines_alone(roster, free), side=side, hard_cover=hard_cover, warm=roster.feasible)


def variables_of(arrays: InstanceArrays) -> int:
    """The assignment variables of the whole model."""
    choices = np.isfinite(arrays.price[:, :, 1:]).sum(axis=(1, 2))
    skills = np.isfinite(arrays.skill_cost).sum(1)
    return int((choices * skills).sum())


def _person(roster: Roster, free: Flags, number: int) -> Person:
    arrays, terms = roster.arrays, roster.arrays.terms[number]
    grids = (free, roster.shifts, roster.skills, arrays.price, arrays.skill_cost, arrays.held_skill)
    rows = (each[number] for each in grids)
    spreads = spread_shift(terms, arrays.instance), spread_weekdays(terms, arrays.horizon)
    totals, automata, _ = arrays.placements[number]
    return Person._make((number, terms, *rows, *spreads, totals + automata))
