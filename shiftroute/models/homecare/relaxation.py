"""A cheap lower bound: every role needs a predecessor, and no stop precedes two.

It drops synchronisation, subtour elimination, working minutes, and the need for one worker to do a whole
route. Every plan is a solution of it at no higher cost, with or without the triangle inequality.
"""

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, Tables
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget

# Past this many stops, the assignment problem takes seconds: each role then just picks its cheapest entry.
_MOST_STOPS_MATCHED = 1500
_CELLS_A_BLOCK = 500_000


def relaxation_bound(tables: Tables, budget: Budget) -> tuple[float, str]:
    """The bound, infinite if no plan exists, and its name."""
    if tables.roles + tables.workers <= _MOST_STOPS_MATCHED:
        return assignment_bound(tables, with_lateness=True), "assignment relaxation"
    return _cheapest_entries(tables, budget), "cheapest-entry relaxation"


def assignment_bound(tables: Tables, *, with_lateness: bool) -> float:
    """Matches tails (roles, then starts) to heads (roles, then ends). A role left out follows itself."""
    from scipy.optimize import linear_sum_assignment  # a third of a second that the largest days can save

    roles, homes = np.arange(tables.roles), tables.roles + np.arange(tables.workers)
    able = np.isfinite(tables.least_price)
    cost = np.full((len(roles) + len(homes),) * 2, np.inf)
    cost[:, : tables.roles] = _entry_costs(tables, roles, with_lateness)
    shares_a_worker = able.astype(np.float32) @ able.T.astype(np.float32) > 0
    cost[: tables.roles, : tables.roles][~shares_a_worker] = np.inf
    way_home = weighted(tables.weight.operating, tables.roads.distances(tables.place, tables.end_place))
    cost[: tables.roles, tables.roles :] = np.where(able, way_home, np.inf)
    cost[homes, homes] = 0
    cost[roles, roles] = tables.share_of_leaving_out
    try:
        return float(cost[linear_sum_assignment(cost)].sum())
    except ValueError:  # no matching of finite cost
        return np.inf


def _cheapest_entries(tables: Tables, budget: Budget) -> float:
    """Roles that the budget does not reach pay only for their cheapest worker."""
    if budget.out_of_time() and not budget.counted:  # on the largest days, even that takes seconds
        return 0.0
    least = tables.cheapest.copy()
    block = max(1, _CELLS_A_BLOCK // (tables.roles + tables.workers))
    for first in range(0, tables.roles, block):
        if budget.out_of_time():
            break
        heads = np.arange(first, min(first + block, tables.roles))
        least[heads] = _entry_costs(tables, heads, with_lateness=True).min(axis=0)
    return float(np.minimum(least, tables.share_of_leaving_out).sum())


def _entry_costs(tables: Tables, heads: Ints, with_lateness: bool) -> Floats:
    """The least cost of serving each head (a column) straight after each role or start (a row)."""
    origins = np.concatenate([tables.place, tables.start_place])
    free_at = np.concatenate([tables.earliest + tables.duration, np.zeros(tables.workers)])
    arrival = free_at[:, None] + tables.roads.minutes(origins, tables.place[heads])
    price = tables.least_price[heads]
    cost = (
        weighted(tables.weight.operating, tables.roads.distances(origins, tables.place[heads]))
        + tables.cheapest[heads]
    )
    if with_lateness and tables.weight.total_lateness:
        lateness = np.maximum(arrival, tables.earliest[heads]) - tables.due[heads]
        cost += tables.weight.total_lateness * np.maximum(0, lateness)
    cost[arrival > tables.latest[heads] + EPSILON] = np.inf
    cost[tables.roles :][np.isinf(price.T)] = np.inf
    cost[heads, np.arange(len(heads))] = np.inf
    return cost
