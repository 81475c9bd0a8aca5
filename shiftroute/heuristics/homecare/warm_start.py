"""What can be kept of an earlier plan that today's instance or pins no longer allow."""

import numpy as np

from shiftroute.heuristics.homecare.local_search import HomecareSearch
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.schedule import Routes, indexed_breaks
from shiftroute.problems.planning.reference_plan import GONE, PINS_CLASH
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.schema.clock import format_clock
from shiftroute.search.budget import Budget

_PART_OF_A_DAY = "to end somebody's day once it has begun, run what-if with them absent, and --out"


def keep_what_fits(
    local_search: HomecareSearch,
    arrays: InstanceArrays,
    reference: ReferenceRoles,
    plan: Plan,
    budget: Budget,
) -> None:
    """Moves the search to the earlier routes, less the visits that no longer fit. Pinned ones come first."""
    starts, kept = dict(enumerate(reference.starts.tolist())), np.zeros(arrays.visits, dtype=bool)
    waiting = [_candidates(arrays, reference)]
    while waiting and not budget.out_of_time():
        visits = waiting.pop()
        kept[visits] = True
        routes = _routes(reference, np.flatnonzero(kept[arrays.visit]))
        attempts = [breaks, {}] if (breaks := indexed_breaks(arrays, plan, routes, starts)) else [breaks]
        fits = (local_search.load(routes, starts, None, each) for each in attempts)
        if not (_within_caps(arrays, routes) and any(fits)):
            kept[visits] = False
            if len(visits) > 1:
                waiting += np.array_split(visits, 2)[::-1]


def _candidates(arrays: InstanceArrays, reference: ReferenceRoles) -> Ints:
    """The visits whose workers may all still make them."""
    able = (reference.holders != GONE) & np.isfinite(
        arrays.least_price[np.arange(arrays.roles), reference.holders]
    )
    in_order = np.lexsort((reference.starts[arrays.first_role], ~arrays.required))
    return in_order[np.logical_and.reduceat(able, arrays.first_role)[in_order]]


def _routes(reference: ReferenceRoles, roles: Ints) -> Routes:
    routes: Routes = {}
    for role in roles[np.argsort(reference.turns[roles])].tolist():
        routes.setdefault(int(reference.holders[role]), []).append(role)
    return routes


def _within_caps(arrays: InstanceArrays, routes: Routes) -> bool:
    caps = arrays.staff.caps + EPSILON
    return all(arrays.duration[route].sum() <= caps[worker] for worker, route in routes.items())


def clashing_pins(arrays: InstanceArrays, reference: ReferenceRoles) -> list[str]:
    """Each is a pin that cannot hold, even alone."""
    found = []
    for role in np.flatnonzero(reference.pinned).tolist():
        booking = arrays.bookings[arrays.instance.visits[arrays.visit[role]].id, arrays.jobs[role].id]
        worker = reference.holders[role]
        if worker == GONE:
            fault = "whom the instance lacks; keep them in it, and lower their max_minutes"
        elif arrays.earliest[role] > arrays.latest[role] + EPSILON:
            fault = f"at {format_clock(booking.start)}, which its windows and lags rule out"
        elif arrays.week and arrays.least_price[role, worker] == np.inf:
            fault = f"whose days, hours, skills or contract rule it out; {_PART_OF_A_DAY}"
        elif arrays.least_price[role, worker] == np.inf:
            fault = "whose skills, contract, cap, shift or availability rule it out"
        else:
            continue
        found.append(f"{PINS_CLASH}: {booking.subject} is pinned to {booking.value}, {fault}")
    return found
