"""The network of a whole instance. Whatever it prunes, an optimal plan remains."""

import numpy as np

from shiftroute.models.homecare.network import Network, NetworkBuilder
from shiftroute.models.homecare.relaxation import assignment_bound
from shiftroute.models.homecare.week_network import whole_week
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.side.restriction import SideBlock
from shiftroute.search.budget import Budget

# A model of this size takes Pyomo about a minute and 3 GB.
MAX_LEGS = 1_000_000
_MOST_STOPS_FOR_PRUNING = 1500


def legs_before_pruning(arrays: InstanceArrays) -> int:
    """Each way to take a break on a leg counts as one more."""
    roles_by_worker = np.isfinite(arrays.least_price).sum(axis=0)
    ways = [1 + bool(day.break_minutes) * (2 + day.detour * arrays.visits) for day in arrays.days]
    return int((roles_by_worker * (roles_by_worker + 1) * ways).sum())


def whole_network(
    arrays: InstanceArrays, known_cost: float | None, budget: Budget, side: SideBlock | None = None
) -> Network | None:
    """With the cost of a known plan, also prunes what only dearer plans could use.

    Any plan costs at least the relaxation without lateness, plus its lateness, plus what each role pays
    above its cheapest worker, plus the least extra cost. So neither lateness nor that surplus can exceed
    `slack`. None if time runs out.
    """
    slack = np.inf
    if known_cost is not None and arrays.roles + arrays.workers <= _MOST_STOPS_FOR_PRUNING:
        known_cost -= arrays.least_extra_cost
        slack = known_cost - assignment_bound(arrays, with_lateness=False) + 1e-6 * (1 + known_cost)
    latest = np.minimum(arrays.latest, arrays.horizon)
    if per_minute := arrays.weight.total_lateness + arrays.weight.worst_lateness:
        latest = np.minimum(latest, arrays.due + slack / per_minute)
    builder = NetworkBuilder(arrays, arrays.earliest, arrays.tighten(latest))
    builder.add_roles(range(arrays.roles))
    builder.network.optional, builder.network.side = arrays.optional(range(arrays.visits)), side
    builder.network.week, price = whole_week(arrays), arrays.least_price
    affordable = np.isfinite(price) & (price <= arrays.cheapest[:, None] + slack)
    for worker in range(arrays.workers):
        if budget.out_of_time():
            return None
        builder.add_worker(worker, np.flatnonzero(affordable[:, worker]), afar=arrays.first_role)
    return builder.network
