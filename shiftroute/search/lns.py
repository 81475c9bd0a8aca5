"""The one large neighbourhood search loop."""

from collections.abc import Sequence

from numpy.random import Generator

from shiftroute.search.acceptance import Acceptance, no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S
from shiftroute.search.operators import AdaptiveChoice, Operator, attempt


def lns(
    operators: Sequence[Operator[S]],
    incumbent: Incumbent[S],
    budget: Budget,
    rng: Generator,
    accept: Acceptance = no_worse,
) -> None:
    """Improves the incumbent. Each operator destroys and repairs; one call is one iteration.

    Loops that share an incumbent cooperate: each moves to a new one as soon as any finds it.
    """
    current = leader = incumbent.solution
    assert current is not None, "offer a first solution before searching"
    choice = AdaptiveChoice(len(operators))
    while not budget.exhausted():
        if incumbent.solution is not leader and incumbent.solution is not None:
            current = leader = incumbent.solution
        index, began = choice.pick(rng), budget.effort()
        candidate = attempt(operators[index], current, incumbent, budget, rng)
        gain = 0.0 if candidate is None else incumbent.tolerance.gain(current.cost, candidate.cost)
        choice.reward(index, gain, budget.effort() - began, incumbent.small_gain)
        if candidate is not None and accept(candidate.cost, current.cost, budget.progress(), rng):
            current = candidate
