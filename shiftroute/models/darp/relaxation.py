"""A cheap lower bound: every stop needs an arc in and an arc out, and no arc serves two.

Pairs, seats and time count only through the arcs that they prune, and through the waiting that an arc forces.
Ties and breaks are dropped.
"""

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.search.budget import Budget

# Past this many stops and vehicles, the assignment problem takes seconds.
_MOST_MATCHED = 1500


def relaxation_bound(arrays: InstanceArrays, arcs: Flags, budget: Budget) -> tuple[float, str]:
    """The bound, infinite if no plan exists, and its name."""
    if arrays.start + arrays.limits.vehicles <= _MOST_MATCHED:
        return _assignment(arrays, arcs), "assignment relaxation"
    return _cheapest_arcs(arrays, arcs, budget), "cheapest-arc relaxation"


def _assignment(arrays: InstanceArrays, arcs: Flags) -> float:
    """Matches tails (stops, then starts) to heads (stops, then ends).

    An idle vehicle's start is matched to an end of its type, and a declined stop to itself.
    """
    from scipy.optimize import linear_sum_assignment  # a third of a second that the largest days can save

    stops, starts = np.arange(arrays.start), arrays.starts.repeat([each.vehicles for each in arrays.types])
    cost = _arc_costs(arrays, arcs, np.r_[stops, starts], np.r_[stops, starts + 1])
    cost[arrays.start :, arrays.start :] = np.where(starts[:, None] == starts, 0.0, np.inf)
    if len(arrays.types) == 1 and not arrays.optional.all():
        cost[arrays.start, arrays.start :] = np.inf  # one vehicle at least is used
    try:
        return float(cost[linear_sum_assignment(cost)].sum())
    except ValueError:  # no matching of finite cost
        return np.inf


def _cheapest_arcs(arrays: InstanceArrays, arcs: Flags, budget: Budget) -> float:
    """Each stop pays for its cheapest arc out, and then for what its cheapest arc in costs beyond that."""
    stops, everywhere = np.arange(arrays.start), np.arange(arrays.nodes)
    total = 0.0 if arrays.optional.all() else arrays.limits.fixed_cost
    into = _arc_costs(arrays, arcs, arrays.starts, stops).min(axis=0) - arrays.limits.fixed_cost
    for block in row_blocks(arrays.start):
        if budget.out_of_time():
            return total
        cost = _arc_costs(arrays, arcs, block, everywhere)
        out_of = cost.min(axis=1)
        total += float(out_of.sum())
        if total == np.inf:
            return total
        into = np.minimum(into, (cost[:, : arrays.start] - out_of[:, None]).min(axis=0))
    return total + float(into.sum())


def _arc_costs(arrays: InstanceArrays, arcs: Flags, tails: Ints, heads: Ints) -> Floats:
    """A pickup's waiting is charged to the arc into it, and a delivery's to the arc out of it."""
    tails = tails[:, None]
    cost = arrays.cost(tails, heads)
    if arrays.price.any():
        gap = np.where(arcs[tails, heads], arrays.gap(tails, heads), 0.0)
        price, free_at = arrays.price, arrays.free_at
        picked_up = np.maximum(arrays.earliest[heads], arrays.earliest[tails] + gap)
        delivered = np.minimum(arrays.latest[tails], arrays.latest[heads] - gap)
        cost += np.maximum(price[heads], 0) * (picked_up - free_at[heads])
        cost += np.minimum(price[tails], 0) * (delivered - free_at[tails])
    declined = np.r_[np.tile(arrays.penalty / 2, 2), np.full(2 * len(arrays.types), np.inf)]
    return np.where(arcs[tails, heads], cost, np.where(tails == heads, declined[tails], np.inf))
