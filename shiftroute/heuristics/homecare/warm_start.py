"""What can be kept of an earlier plan that today's instance or pins no longer allow."""

import numpy as np

from shiftroute.heuristics.homecare.local_search import Walker
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare.arrays import EPSILON, Tables
from shiftroute.problems.homecare.schedule import Routes
from shiftroute.problems.planning.reference_plan import GONE, PINS_CLASH, Bookings
from shiftroute.problems.planning.reference_roles import FormerRoles
from shiftroute.problems.schema.clock import format_clock
from shiftroute.search.budget import Budget


def keep_what_fits(walker: Walker, tables: Tables, former: FormerRoles, budget: Budget) -> None:
    """Moves the walker to the earlier routes, less the visits that no longer fit. Pinned ones come first."""
    starts, kept = dict(enumerate(former.starts.tolist())), np.zeros(tables.visits, dtype=bool)
    waiting = [_candidates(tables, former)]
    while waiting and not budget.out_of_time():
        visits = waiting.pop()
        kept[visits] = True
        routes = _routes(former, np.flatnonzero(kept[tables.visit]))
        if not (_within_caps(tables, routes) and walker.load(routes, starts)):
            kept[visits] = False
            if len(visits) > 1:
                waiting += np.array_split(visits, 2)[::-1]


def _candidates(tables: Tables, former: FormerRoles) -> Ints:
    """The visits whose workers may all still make them."""
    able = (former.holders != GONE) & np.isfinite(tables.least_price[np.arange(tables.roles), former.holders])
    in_order = np.lexsort((former.starts[tables.first_role], ~tables.required))
    return in_order[np.logical_and.reduceat(able, tables.first_role)[in_order]]


def _routes(former: FormerRoles, roles: Ints) -> Routes:
    routes: Routes = {}
    for role in roles[np.argsort(former.turns[roles])].tolist():
        routes.setdefault(int(former.holders[role]), []).append(role)
    return routes


def _within_caps(tables: Tables, routes: Routes) -> bool:
    caps = tables.staff.caps + EPSILON
    return all(tables.duration[route].sum() <= caps[worker] for worker, route in routes.items())


def clashing_pins(tables: Tables, former: FormerRoles, bookings: Bookings) -> list[str]:
    """Each is a pin that cannot hold, even alone."""
    found = []
    for role in np.flatnonzero(former.pinned).tolist():
        booking = bookings[tables.instance.visits[tables.visit[role]].id, tables.jobs[role].id]
        worker = former.holders[role]
        if worker == GONE:
            fault = "whom the instance lacks; keep them in it, and lower their max_minutes"
        elif tables.earliest[role] > tables.latest[role] + EPSILON:
            fault = f"at {format_clock(booking.start)}, which its windows and lags rule out"
        elif tables.least_price[role, worker] == np.inf:
            fault = "whose skills, contract, cap or availability rule it out"
        else:
            continue
        found.append(f"{PINS_CLASH}: {booking.subject} is pinned to {booking.value}, {fault}")
    return found
