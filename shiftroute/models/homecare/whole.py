"""The network of a whole instance. Whatever it prunes, an optimal plan remains."""

import numpy as np

from shiftroute.models.homecare.network import Network, NetworkBuilder
from shiftroute.models.homecare.relaxation import assignment_bound
from shiftroute.problems.homecare.arrays import Tables
from shiftroute.search.budget import Budget

# A model of this size takes Pyomo about a minute and 3 GB.
MAX_LEGS = 1_000_000
_MOST_STOPS_FOR_PRUNING = 1500


def legs_before_pruning(tables: Tables) -> int:
    roles_by_worker = np.isfinite(tables.least_price).sum(axis=0)
    return int((roles_by_worker * (roles_by_worker + 1)).sum())


def whole_network(tables: Tables, known_cost: float | None, budget: Budget) -> Network | None:
    """With the cost of a known plan, also prunes what only dearer plans could use.

    Any plan costs at least the relaxation without lateness, plus its lateness, plus what each role pays
    above its cheapest worker. So neither of those can exceed `slack`. None if time runs out.
    """
    slack = np.inf
    if known_cost is not None and tables.roles + tables.workers <= _MOST_STOPS_FOR_PRUNING:
        slack = known_cost - assignment_bound(tables, with_lateness=False) + 1e-6 * (1 + known_cost)
    latest = np.minimum(tables.latest, tables.horizon)
    if per_minute := tables.weight.total_lateness + tables.weight.worst_lateness:
        latest = np.minimum(latest, tables.due + slack / per_minute)
    builder = NetworkBuilder(tables, tables.earliest, tables.tighten(latest))
    builder.add_roles(range(tables.roles))
    builder.network.optional = tables.optional(range(tables.visits))
    price = tables.least_price
    affordable = np.isfinite(price) & (price <= tables.cheapest[:, None] + slack)
    for worker in range(tables.workers):
        if budget.out_of_time():
            return None
        builder.add_worker(worker, np.flatnonzero(affordable[:, worker]))
    return builder.network
