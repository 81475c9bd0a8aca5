"""A cheap lower bound: every stop needs an arc in and an arc out, and no arc serves two.

Pairs, seats and time count only through the arcs that they prune, and through the waiting that an arc forces.
"""

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.darp.arrays import Tables
from shiftroute.search.budget import Budget

# Past this many stops and vehicles, the assignment problem takes seconds.
_MOST_MATCHED = 1500


def relaxation_bound(tables: Tables, arcs: Flags, budget: Budget) -> tuple[float, str]:
    """The bound, infinite if no plan exists, and its name."""
    if tables.start + tables.limits.vehicles <= _MOST_MATCHED:
        return _assignment(tables, arcs), "assignment relaxation"
    return _cheapest_arcs(tables, arcs, budget), "cheapest-arc relaxation"


def _assignment(tables: Tables, arcs: Flags) -> float:
    """Matches tails (stops, then starts) to heads (stops, then ends). All vehicles but one may stay idle."""
    from scipy.optimize import linear_sum_assignment  # a third of a second that the largest days can save

    stops, vehicles = np.arange(tables.start), tables.limits.vehicles
    tails, heads = (np.r_[stops, np.full(vehicles, depot)] for depot in (tables.start, tables.end))
    cost = _arc_costs(tables, arcs, tails, heads)
    cost[tables.start + 1 :, tables.start :] = 0
    try:
        return float(cost[linear_sum_assignment(cost)].sum())
    except ValueError:  # no matching of finite cost
        return np.inf


def _cheapest_arcs(tables: Tables, arcs: Flags, budget: Budget) -> float:
    """Each stop pays for its cheapest arc out, and then for what its cheapest arc in costs beyond that."""
    stops, everywhere = np.arange(tables.start), np.arange(tables.nodes)
    into = _arc_costs(tables, arcs, np.array([tables.start]), stops)[0] - tables.fixed_cost
    total = tables.fixed_cost
    for block in row_blocks(tables.start):
        if budget.out_of_time():
            return total
        cost = _arc_costs(tables, arcs, block, everywhere)
        out_of = cost.min(axis=1)
        total += float(out_of.sum())
        if total == np.inf:
            return total
        into = np.minimum(into, (cost[:, : tables.start] - out_of[:, None]).min(axis=0))
    return total + float(into.sum())


def _arc_costs(tables: Tables, arcs: Flags, tails: Ints, heads: Ints) -> Floats:
    """A pickup's waiting is charged to the arc into it, and a delivery's to the arc out of it."""
    tails = tails[:, None]
    cost = tables.cost(tails, heads)
    if tables.price.any():
        gap = np.where(arcs[tails, heads], tables.gap(tails, heads), 0.0)
        price, free_at = tables.price, tables.free_at
        picked_up = np.maximum(tables.earliest[heads], tables.earliest[tails] + gap)
        delivered = np.minimum(tables.latest[tails], tables.latest[heads] - gap)
        cost += np.maximum(price[heads], 0) * (picked_up - free_at[heads])
        cost += np.minimum(price[tails], 0) * (delivered - free_at[tails])
    return np.where(arcs[tails, heads], cost, np.inf)
