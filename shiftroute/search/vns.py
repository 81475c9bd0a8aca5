"""The one variable neighbourhood search loop."""

from collections.abc import Sequence

from numpy.random import Generator

from shiftroute.search.acceptance import Acceptance, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S
from shiftroute.search.operators import Operator, attempt


def vns(
    shakes: Sequence[Operator[S]],
    descents: Sequence[Operator[S]],
    incumbent: Incumbent[S],
    budget: Budget,
    rng: Generator,
    accept: Acceptance = no_worse,
) -> None:
    """Improves the incumbent: shake, descend, and after a failure take the next shake.

    Each call of an operator is one iteration.
    """
    assert incumbent.solution is not None, "offer a first solution before searching"
    current = descend(incumbent.solution, descents, incumbent, budget, rng)
    leader, strength = incumbent.solution, 0
    while not budget.exhausted():
        if incumbent.solution is not leader:
            current = leader = incumbent.solution
        shaken = attempt(shakes[strength], current, incumbent, budget, rng) or current
        candidate = descend(shaken, descents, incumbent, budget, rng)
        strength = (
            0 if incumbent.tolerance.gain(current.cost, candidate.cost) else (strength + 1) % len(shakes)
        )
        if accept(candidate.cost, current.cost, budget.progress(), rng):
            current = candidate


def descend(
    solution: S,
    descents: Sequence[Operator[S]],
    incumbent: Incumbent[S],
    budget: Budget,
    rng: Generator,
    takes_any: bool = False,
) -> S:
    """Variable neighbourhood descent: back to the first neighbourhood after each move, until all fail.

    It follows a tie without going back, so that it crosses plateaus.
    """
    level = 0
    while level < len(descents) and not budget.exhausted():
        candidate = attempt(descents[level], solution, incumbent, budget, rng)
        if candidate is not None and (takes_any or incumbent.tolerance.gain(solution.cost, candidate.cost)):
            solution, level = candidate, 0
        else:
            solution, level = (
                candidate if candidate and candidate.cost <= solution.cost else solution,
                level + 1,
            )
    return solution
