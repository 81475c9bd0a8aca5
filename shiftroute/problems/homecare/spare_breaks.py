"""Takes out the breaks that no rule asks for and that save nothing. A search has no reason to."""

import math

from shiftroute.problems.homecare import day_rules
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan, Route
from shiftroute.problems.homecare.rounds import ROUNDING, Names, Round
from shiftroute.problems.homecare.week.rules import worked_on
from shiftroute.problems.homecare.weights import tiers


def without_spare_breaks(instance: Instance, plan: Plan, now: float) -> Plan:
    """The cost stays as it is, and so does a break that began before `now`."""
    names, weights = Names(instance), day_rules.term_weights(instance, tiers(instance))
    rounds = list(map(names.round_of, plan.routes))
    most_idle = max(each.idle for each in rounds) if "worst_idle" in weights else math.inf
    capped = {
        each.id for each in instance.contracts if each.hours_count == "paid" and each.max_hours is not None
    }

    def amounts(round_: Round) -> list[float]:
        paid = (amount for name, amount in day_rules.own_amounts(round_).items() if name in weights)
        hours = worked_on(round_).paid if round_.worker.contract in capped else 0.0
        return [round_.distance, round_.load, hours, *paid]

    def trimmed(route: Route, round_: Round) -> Route:
        if not (route.stops and round_.rest) or round_.rest.start < now - ROUNDING:
            return route
        without = names.round_of(shorter := route.model_copy(update={"breaks": ()}))
        is_allowed = not (day_rules.misses_break(without) or any(day_rules.faults(without, ())))
        is_same = all(map(_close, amounts(without), amounts(round_))) and without.idle <= most_idle
        return shorter if is_allowed and is_same else route

    return plan.model_copy(update={"routes": tuple(map(trimmed, plan.routes, rounds))})


def _close(one: float, other: float) -> bool:
    return abs(one - other) < 1e-9
