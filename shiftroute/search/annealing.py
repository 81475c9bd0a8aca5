"""Simulated annealing: drives a compiled search in short batches, so that the clock and Ctrl-C are heard."""

import math
import time
from collections.abc import Callable

from shiftroute.search.acceptance import Annealing, Cooling
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S
from shiftroute.search.protocols import Annealable, LocalSearch

_BATCH_SECONDS = 0.02
_COUNTED_BATCH = 100
_LEAST_BATCHES = 50


def anneal_in_rounds(
    search: LocalSearch[S],
    cooling: Annealing,
    round_length: int,
    incumbent: Incumbent[S],
    budget: Budget,
    after_round: Callable[[S], None],
) -> None:
    """Cools as often as the budget allows. Several short rounds escape a poor basin; one long one cannot."""
    if budget.exhausted():
        return
    pilot = budget.phase(0.02, at_most=0.1, iterations=0)
    anneal(search, Annealing(cooling.first, cooling.first), incumbent, pilot)
    affordable = budget.iterations or pilot.spent / max(pilot.elapsed(), 1e-9) * budget.seconds_left()
    # Of any extra budget, part goes into more rounds and part into longer ones.
    for rounds_left in range(max(1, int((affordable / round_length) ** 0.8)), 0, -1):
        if budget.exhausted():
            return
        this_round = budget.phase(1 / rounds_left)
        anneal(search, cooling, incumbent, this_round)
        budget.spent += this_round.spent
        after_round(search.best())
        if rounds_left > 1:
            search.reheat(cooling.first)


def anneal(search: Annealable[S], cooling: Cooling, incumbent: Incumbent[S], budget: Budget) -> None:
    """Cools once over the whole budget."""
    batch = 1
    while not budget.exhausted():
        if budget.iterations is not None:
            batch = min(_COUNTED_BATCH, budget.iterations - budget.spent)
        else:
            batch = math.ceil(min(batch, budget.most / _LEAST_BATCHES))
        began = time.monotonic()
        before = search.best_cost()
        search.advance(batch, cooling.temperature(budget.progress()))
        budget.spent += batch
        batch = batch * 2 if time.monotonic() - began < _BATCH_SECONDS / 2 else batch * 3 // 4 + 1
        incumbent.tally.add_call(search.name, time.monotonic() - began, search.best_cost() >= before)
        if incumbent.would_improve(search.best_cost()):
            incumbent.offer(search.best(), search.name, tallied=True)
