"""Neighbourhoods that the LP, other solutions or a distance define. The graph breaks their ties."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.mip.slicing import SubMip
from shiftroute.matheuristics.general.mip_search import MipSearch, Point, Restriction
from shiftroute.matheuristics.general.neighbourhoods import (
    closeness_to_seeds,
    constraint_graph,
    keeping_open,
)
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.mip.program import TOLERANCE, Program

# Proximity search asks for this share of the proven gap, or of the cost if that is less.
_SHARE_TO_GAIN = 0.02
# Local branching on a larger model would spend its time limit on the first LP.
_MOST_OPEN_TO_BRANCH = 3_000


def rins(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
    """Danna, Rothberg and Le Pape's: what the solution and the LP agree on is fixed first."""
    return mip.relaxed and _disputed_last(mip, point.x, abs(point.x - mip.relaxed.x) > TOLERANCE, size, rng)


def crossover(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
    """Rothberg's: what the solution and two from the pool agree on is fixed first."""
    differences = (mip.decisions & (each.x != point.x) for each in list(mip.pool))
    if not (others := [each for each in differences if each.any()]):
        return None
    first, second = rng.integers(len(others), size=2)
    return _disputed_last(mip, point.x, others[first] | others[second], size, rng)


def rens(mip: MipSearch, point: Point | None, size: int, rng: Generator) -> Restriction | None:
    """Berthold's: the roundings of the LP's solution. Its most nearly integral values are fixed first."""
    if mip.relaxed is None:
        return None
    x, program = mip.relaxed.x, mip.program
    rounded = np.where(program.whole, x.round(), x)
    doubt = np.where(abs(x - rounded) > TOLERANCE, abs(x - rounded) * rng.uniform(1, 2, len(x)), 0.0)
    restriction = keeping_open(mip, rounded, size, doubt, rounded == 0, rng.random(len(x)))
    return replace(restriction, holds_start=False)


def dins(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
    """Ghosh's: no variable that the LP disputes may move further from it. Those that never changed are fixed
    first, and the others stay near the solution."""
    if mip.relaxed is None:
        return None
    x, lp, program = point.x, mip.relaxed.x, mip.program
    distance = abs(x - lp)
    disputed = mip.decisions & (distance >= 0.5)
    lower = np.where(disputed, np.maximum(program.lower, np.ceil(lp - distance - TOLERANCE)), program.lower)
    upper = np.where(disputed, np.minimum(program.upper, np.floor(lp + distance + TOLERANCE)), program.upper)
    changed = np.logical_or.reduce([distance > TOLERANCE, *(each.x != x for each in list(mip.pool))])
    restriction = keeping_open(mip, x, size, changed, disputed, closeness_to_seeds(mip, disputed, size, rng))
    return replace(restriction, bounds=(lower, upper))


def reduced_costs(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction | None:
    """Kernel search: those stay open that the LP disputes, or that its duals say are cheap to change."""
    if mip.relaxed is None or not (costs := abs(mip.relaxed.reduced_costs)).any():
        return None
    disputed = abs(point.x - mip.relaxed.x) > TOLERANCE
    price = np.where(disputed, 0.0, costs) + 0.1 * costs[mip.decisions].mean() + TOLERANCE
    return keeping_open(mip, point.x, size, -price * rng.lognormal(0, 0.7, len(price)))


def local_branching(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    """Fischetti and Lodi's: the integer variables that are on a bound move off it by `size` in all."""

    def within_reach(sub: SubMip) -> Program:
        away = _away_from(x := point.x[sub.columns], sub.program)
        return sub.program.with_row(away, -np.inf, float(away @ x) + size)

    return replace(constraint_graph(mip, point, _MOST_OPEN_TO_BRANCH, rng), change=within_reach)


def proximity(mip: MipSearch, point: Point, size: int, rng: Generator) -> Restriction:
    """Fischetti and Monaci's, within a sub-MIP: the nearest solution that is cheaper by some amount."""
    gap = abs(point.cost) if (bound := mip.run.incumbent.bound) is None else point.cost - bound
    gain = max(
        rng.random() * _SHARE_TO_GAIN * min(gap, abs(point.cost) or gap), mip.program.least_gain(point.cost)
    )

    def nearest_cheaper(sub: SubMip) -> Program:
        cheaper = sub.program.with_row(sub.program.cost, -np.inf, point.cost - gain - sub.program.offset)
        return replace(cheaper, cost=_away_from(point.x[sub.columns], cheaper))

    return replace(constraint_graph(mip, point, size, rng), change=nearest_cheaper, holds_start=False)


def _disputed_last(mip: MipSearch, x: Floats, disputed: Flags, size: int, rng: Generator) -> Restriction:
    """The same solve again would find nothing, so any room goes to neighbours."""
    disputed = disputed & mip.decisions
    return keeping_open(mip, x, size, disputed, closeness_to_seeds(mip, disputed, size, rng))


def _away_from(x: Floats, program: Program) -> Floats:
    """Coefficients that measure how far the integer variables move off the bounds that they are on."""
    return program.whole * ((x == program.lower).astype(float) - (x == program.upper))
