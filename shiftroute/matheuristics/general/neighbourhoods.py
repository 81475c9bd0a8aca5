"""Neighbourhoods of a solution that follow the model's structure, or a user's choice."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.mip.slicing import SubMip
from shiftroute.matheuristics.general.mip_search import MipSearch, Point, Restriction
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program

# (the search, the solution, a size, random numbers) -> the sub-MIP to solve, if there is one
Restrict = Callable[[MipSearch, Point, int, Generator], Restriction | None]
# (the solution, a size, random numbers) -> the variables to free
Choose = Callable[[Point, int, Generator], Ints]


@dataclass(frozen=True)
class Neighbourhood:
    name: str
    restrict: Restrict
    first_size: int | None = None
    """None if the size is a count of open integer variables, as that of most others is."""
    largest: int | None = None


def by_groups(name: str, groups: Sequence[Ints]) -> Neighbourhood:
    """Fix-and-optimise. Variables that are in none of the groups stay free, as they mostly follow."""
    return Neighbourhood(name, partial(_some_groups, groups, np.concatenate(groups)), 2, len(groups))


def by_user(name: str, choose: Choose) -> Neighbourhood:
    def restrict(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
        return _fixing(mip.decisions, point.x, free) if len(free := choose(point, size, rng)) else None

    return Neighbourhood(name, restrict, 10)


def support_of(mip: MipSearch, x: Floats) -> Flags:
    """The decisions taken: the integer variables that are off zero, and could be otherwise."""
    return mip.decisions & (x != 0)


def releasing(mip: MipSearch, x: Floats, released: Ints) -> Restriction:
    """Only the other decisions taken are fixed. The rows then close the zeros that clash with them."""
    return _fixing(support_of(mip, x), x, released)


def closeness_to_seeds(mip: MipSearch, likely: Flags, size: int, rng: Generator) -> Floats:
    """Around one to three of the `likely` columns, as an exchange needs both its sides."""
    return mip.graph.closeness(_seeds(mip, likely, rng), mip.decisions, size, rng)


def keeping_open(mip: MipSearch, x: Floats, size: int, *merits: Floats | Flags) -> Restriction:
    """Leaves open the decisions of most merit. Each further merit breaks the ties of those before it.

    A variable in a single row, such as a penalty's, follows from the others, and so is not fixed.
    """
    fixable = mip.decisions & (mip.graph.degree > 1)
    if 2 * fixable.sum() < mip.decisions.sum():
        fixable = mip.decisions
    columns = np.flatnonzero(fixable)
    order = columns[np.lexsort([each[columns] for each in reversed(merits)])]
    return Restriction(order, x, size, None if size >= mip.decisions.sum() else fixable)


def constraint_graph(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    return keeping_open(mip, point.x, size, closeness_to_seeds(mip, support_of(mip, point.x), size, rng))


def support(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    taken = support_of(mip, point.x)
    likely = _costly(mip, point.x, rng) if rng.random() < 0.5 else taken
    return releasing(mip, point.x, mip.graph.nearest(_seeds(mip, likely, rng), taken, size, rng))


def costly(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    return keeping_open(mip, point.x, size, closeness_to_seeds(mip, _costly(mip, point.x, rng), size, rng))


def region(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
    """Distant continuous variables are fixed too, so that the LP is small. Near ones follow the binaries."""
    is_open = mip.program.lower < mip.program.upper
    binaries = mip.decisions & (mip.program.upper - mip.program.lower == 1)
    if (is_open == binaries).all():
        return None
    closeness = closeness_to_seeds(mip, _costly(mip, point.x, rng), 2 * size, rng)
    order = np.flatnonzero(is_open)[np.argsort(closeness[is_open])]
    near = order[max(0, len(order) - round(4 * size * len(order) / max(1, mip.decisions.sum()))) :]
    far = order[: len(order) - len(near)]
    counted = binaries if binaries.any() else mip.decisions
    return Restriction(np.r_[far, near[binaries[near]]], point.x, size, counted)


def window(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    """A modeller declares related variables together, so this frees a few runs of adjacent columns."""
    places = np.cumsum(mip.decisions)
    centres = places[rng.choice(np.flatnonzero(mip.decisions), rng.integers(1, 5))]
    return keeping_open(mip, point.x, size, -abs(places[:, None] - centres).min(axis=1) + 0.0)


def mutation(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    """Rothberg's: any at random. Half of the time, those that are not zero are likelier to stay open."""
    chances = rng.random(len(point.x))
    return keeping_open(mip, point.x, size, np.where(point.x == 0, chances, chances * rng.choice([1, 2])))


def shaken(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    """Some decisions are released, and a few of them cost so much that they are undone if they can be."""
    program, x, taken = mip.program, point.x, support_of(mip, point.x)
    released = mip.graph.nearest(_seeds(mip, taken, rng), taken, 3 * size + 2, rng)
    cost, undone = program.cost.copy(), released[:size]
    cost[undone] += np.sign(x[undone]) * 10 * max(1.0, abs(program.cost).max(initial=0.0))
    lower, upper = program.lower.copy(), program.upper.copy()
    # That cost must not drive a variable past zero, perhaps for ever.
    lower[undone] = np.maximum(lower[undone], np.minimum(0, x[undone]))
    upper[undone] = np.minimum(upper[undone], np.maximum(0, x[undone]))

    def at_that_cost(sub: SubMip) -> Program:
        return replace(sub.program, cost=cost[sub.columns])

    return replace(releasing(mip, x, released), bounds=(lower, upper), change=at_that_cost)


def _fixing(columns: Flags, x: Floats, but: Ints) -> Restriction:
    fixed = columns.copy()
    fixed[but] = False
    return Restriction(np.flatnonzero(fixed), x)


def _seeds(mip: MipSearch, likely: Flags, rng: Generator) -> Ints:
    return rng.choice(np.flatnonzero(likely if likely.any() else mip.decisions), rng.integers(1, 4))


def _costly(mip: MipSearch, x: Floats, rng: Generator) -> Flags:
    """A few columns, drawn by what they cost above the least that their bounds allow."""
    program = mip.program
    best = np.where(program.cost > 0, program.lower, program.upper)
    excess = abs(program.cost) * np.where(np.isfinite(best), abs(x - best), 1 + abs(x))
    drawn = np.sqrt(excess) / rng.exponential(size=len(x))
    return (drawn > 0) & (drawn >= np.sort(drawn)[-min(len(x), 4)])


def _some_groups(
    groups: Sequence[Ints], named: Ints, mip: MipSearch, point: Point, size: int, rng: Generator
) -> Restriction:
    """A run of neighbours in the list, such as periods, or any at random."""
    first = rng.integers(len(groups) - size + 1)
    chosen = range(first, first + size) if rng.random() < 0.5 else rng.permutation(len(groups))[:size]
    fixed = np.zeros(len(point.x), dtype=bool)
    fixed[named] = True
    return _fixing(fixed, point.x, np.concatenate([groups[each] for each in chosen]))
