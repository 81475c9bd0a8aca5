"""Neighbourhoods of a solution, each a smaller program. Continuous variables are free in all of them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.matheuristics.general.mip_search import MipSearch
from shiftroute.models.general.program import TOLERANCE, Program
from shiftroute.problems.arrays import Flags, Floats, Ints

# (heuristic, the solution, a size, random numbers) -> the program to solve, if there is one
Narrow = Callable[[MipSearch, Floats, int, Generator], Program | None]
# (the solution, a size, random numbers) -> the variables to free
Choose = Callable[[Floats, int, Generator], Ints]


@dataclass(frozen=True)
class Neighbourhood:
    name: str
    narrow: Narrow
    first_size: int
    largest: int


def built_in(name: str, program: Program) -> Neighbourhood:
    count = max(1, int(program.whole.sum()))
    narrow, first = _BUILT_IN[name]
    return Neighbourhood(name, narrow, min(first, count), count)


def by_groups(name: str, groups: Sequence[Ints]) -> Neighbourhood:
    """Fix-and-optimise. Variables that are in none of the groups stay free, as they mostly follow."""
    return Neighbourhood(
        name, partial(_some_groups, groups, np.concatenate(groups)), min(2, len(groups)), len(groups)
    )


def by_user(name: str, choose: Choose, program: Program) -> Neighbourhood:
    def narrow(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program | None:
        return _freeing(program, x, free) if len(free := choose(x, size, rng)) else None

    return Neighbourhood(name, narrow, 10, max(10, int(program.whole.sum())))


def support_of(program: Program, x: Floats) -> Flags:
    """The decisions taken: the integer variables that are off zero, and could be otherwise."""
    return program.whole & (x != 0) & (program.lower < program.upper)


def releasing(program: Program, x: Floats, released: Ints) -> Program:
    """Only the other decisions are fixed. The rows then close the zeros that clash with them."""
    kept = support_of(program, x)
    kept[released] = False
    return program.fixing(kept, x)


def shaken(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program:
    """Some decisions are released, and a few of them cost so much that they are undone if they can be."""
    program = mip.program
    released = _related(mip, support_of(program, x), 3 * size + 2, rng)
    cost, undone = program.cost.copy(), released[:size]
    cost[undone] += np.sign(x[undone]) * 10 * max(1.0, abs(program.cost).max(initial=0.0))
    lower, upper = program.lower.copy(), program.upper.copy()
    # That cost must not drive a variable past zero, perhaps for ever.
    lower[undone] = np.maximum(lower[undone], np.minimum(0, x[undone]))
    upper[undone] = np.minimum(upper[undone], np.maximum(0, x[undone]))
    return releasing(replace(program, cost=cost, lower=lower, upper=upper), x, released)


def _freeing(program: Program, x: Floats, free: Ints) -> Program:
    fixed = program.whole.copy()
    fixed[free] = False
    return program.fixing(fixed, x)


def _related(mip: MipSearch, among: Flags, count: int, rng: Generator, likely: Flags | None = None) -> Ints:
    """Around one to three seeds, as an exchange needs both its sides."""
    origins = np.flatnonzero(among if likely is None or not likely.any() else likely)
    if not len(origins):
        return origins
    return mip.graph.nearest(rng.choice(origins, rng.integers(1, 4)), among, count, rng)


def _some_groups(
    groups: Sequence[Ints], named: Ints, mip: MipSearch, x: Floats, size: int, rng: Generator
) -> Program:
    """A run of neighbours in the list, such as periods, or any at random."""
    first = rng.integers(len(groups) - size + 1)
    chosen = range(first, first + size) if rng.random() < 0.5 else rng.permutation(len(groups))[:size]
    fixed = np.zeros(len(x), dtype=bool)
    fixed[named] = True
    fixed[np.concatenate([groups[each] for each in chosen])] = False
    return mip.program.fixing(fixed, x)


def _constraint_graph(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program:
    program = mip.program
    return _freeing(program, x, _related(mip, program.whole, size, rng, support_of(program, x)))


def _support(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program:
    return releasing(mip.program, x, _related(mip, support_of(mip.program, x), size, rng))


def _rins(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program | None:
    """Danna, Rothberg and Le Pape's: what the LP agrees with is fixed. Too many others are thinned out."""
    if mip.relaxed is None:
        return None
    program = mip.program
    disputed = program.whole & (abs(x - mip.relaxed) > TOLERANCE)
    if (spare := size - int(disputed.sum())) < 0:
        return _freeing(program, x, _related(mip, disputed, size, rng))
    # The same solve again would find nothing, so any room goes to neighbours.
    return _freeing(
        program, x, np.r_[np.flatnonzero(disputed), _related(mip, program.whole & ~disputed, spare, rng)]
    )


def _local_branching(mip: MipSearch, x: Floats, size: int, rng: Generator) -> Program | None:
    """Fischetti and Lodi's: the integer variables that are on a bound move off it by `size` in all."""
    program = mip.program
    away = program.whole * ((x == program.lower).astype(float) - (x == program.upper))
    return program.with_row(away, -np.inf, float(away @ x) + size) if away.any() else None


_BUILT_IN: dict[str, tuple[Narrow, int]] = {
    "constraint-graph": (_constraint_graph, 200),
    "support": (_support, 10),
    "rins": (_rins, 200),
    "local-branching": (_local_branching, 10),
}
