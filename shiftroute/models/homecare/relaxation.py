"""A cheap lower bound: every role needs a predecessor, and no stop precedes two.

It drops synchronisation, subtour elimination, working minutes, all rules and costs of a whole day, and the
need for one worker to do a whole route. Every plan is a solution of it at no higher cost, with or without the
triangle inequality.
"""

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget

# Past this many stops, the assignment problem takes seconds: each role then just picks its cheapest entry.
_MOST_STOPS_MATCHED = 1500
_CELLS_A_BLOCK = 500_000


def relaxation_bound(arrays: InstanceArrays, budget: Budget) -> tuple[float, str]:
    """The bound, infinite if no plan exists, and its name."""
    if arrays.roles + arrays.workers <= _MOST_STOPS_MATCHED:
        return assignment_bound(arrays, with_lateness=True), "assignment relaxation"
    return _cheapest_entries(arrays, budget), "cheapest-entry relaxation"


def assignment_bound(arrays: InstanceArrays, *, with_lateness: bool) -> float:
    """Matches tails (roles, then starts) to heads (roles, then ends). A role left out follows itself."""
    from scipy.optimize import linear_sum_assignment  # a third of a second that the largest days can save

    roles, homes = np.arange(arrays.roles), arrays.roles + np.arange(arrays.workers)
    able = np.isfinite(arrays.least_price)
    cost = np.full((len(roles) + len(homes),) * 2, np.inf)
    cost[:, : arrays.roles] = _entry_costs(arrays, roles, with_lateness)
    shares_a_worker = able.astype(np.float32) @ able.T.astype(np.float32) > 0
    cost[: arrays.roles, : arrays.roles][~shares_a_worker] = np.inf
    way_home = weighted(arrays.weight.operating, arrays.roads.distances(arrays.place, arrays.end_place))
    cost[: arrays.roles, arrays.roles :] = np.where(able, way_home, np.inf)
    cost[homes, homes] = 0
    cost[roles, roles] = arrays.share_of_leaving_out
    try:
        return max(0.0, float(cost[linear_sum_assignment(cost)].sum()) - arrays.most_saved_by_detours)
    except ValueError:  # no matching of finite cost
        return np.inf


def _cheapest_entries(arrays: InstanceArrays, budget: Budget) -> float:
    """Roles that the budget does not reach pay only for their cheapest worker."""
    if budget.out_of_time() and not budget.counted:  # on the largest days, even that takes seconds
        return 0.0
    least = arrays.cheapest.copy()
    block = max(1, _CELLS_A_BLOCK // (arrays.roles + arrays.workers))
    for first in range(0, arrays.roles, block):
        if budget.out_of_time():
            break
        heads = np.arange(first, min(first + block, arrays.roles))
        least[heads] = _entry_costs(arrays, heads, with_lateness=True).min(axis=0)
    return max(
        0.0, float(np.minimum(least, arrays.share_of_leaving_out).sum()) - arrays.most_saved_by_detours
    )


def _entry_costs(arrays: InstanceArrays, heads: Ints, with_lateness: bool) -> Floats:
    """The least cost of serving each head (a column) straight after each role or start (a row)."""
    origins = np.concatenate([arrays.place, arrays.start_place])
    free_at = np.concatenate([arrays.earliest + arrays.duration, arrays.begins])
    arrival = free_at[:, None] + arrays.roads.minutes(origins, arrays.place[heads])
    price = arrays.least_price[heads]
    cost = (
        weighted(arrays.weight.operating, arrays.roads.distances(origins, arrays.place[heads]))
        + arrays.cheapest[heads]
    )
    if with_lateness and arrays.weight.total_lateness:
        lateness = np.maximum(arrival, arrays.earliest[heads]) - arrays.due[heads]
        cost += arrays.weight.total_lateness * np.maximum(0, lateness)
    cost[arrival > arrays.latest[heads] + EPSILON] = np.inf
    cost[arrays.roles :] += arrays.weight.operating * arrays.staff.fixed_costs[:, None]
    cost[arrays.roles :][np.isinf(price.T)] = np.inf
    cost[heads, np.arange(len(heads))] = np.inf
    return cost
