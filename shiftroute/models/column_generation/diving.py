"""Turns the master's fractional optimum into a plan: decide a little, generate columns again, and repeat."""

import math
from itertools import chain, repeat
from typing import Protocol

import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Duals, Pricing
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.search.budget import Budget

_WHOLE = 1 - 1e-6


class Branching(Pricing, Protocol):
    def decide(self, columns: Columns, weights: Floats) -> Flags:
        """Narrows what pricing may offer, and returns the columns that this rules out.

        They must include one that has weight, and leave one in each block.
        """


def dive(
    master: Master,
    pricing: Branching,
    duals: Floats,
    budget: Budget,
    *,
    rounds: tuple[int, int],
    box: float = math.inf,
    cutoff: float = math.inf,
) -> Columns | None:
    """A column for each block, with `rounds` of pricing before the first decision, and each later one.

    None if the time runs out, or the bound shows that the dive cannot end below the cutoff.
    """
    for allowed in chain(rounds[:1], repeat(rounds[1])):
        step = Budget(budget.seconds_left(), allowed, halt=budget.halt)
        optimum, best = generate_columns(
            master, pricing, Duals(duals, -math.inf), step, box=box, cutoff=cutoff
        )
        budget.spent += step.spent
        if optimum is None or best.bound > cutoff:
            break
        if np.count_nonzero(optimum.weights > _WHOLE) == master.blocks:
            return master.columns.take(optimum.weights > _WHOLE)
        master.drop(pricing.decide(master.columns, optimum.weights))
        duals = best.values
    return None
