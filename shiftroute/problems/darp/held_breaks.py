"""What `pin_before` does to the breaks of named vehicles that are under way."""

from shiftroute.problems.darp.breaks import BreakRule
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Break
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.trips import ROUNDING, Trip, trips_of
from shiftroute.problems.planning.reference_plan import ReferencePlan


def with_breaks_held(instance: Instance, reference: ReferencePlan[Plan] | None) -> Instance:
    """A break that has begun keeps its time, and one that is still to come cannot move into the past."""
    if not (reference and reference.now > 0 and instance.vehicles and instance.breaks):
        return instance
    now, trips = reference.now, trips_of(instance, reference.plan)
    under_way = {trip.vehicle: trip for trip in trips if trip.halts[0].time < now - ROUNDING}
    breaks = (
        Break.model_construct(
            duration=rule.duration, window=_window(rule, under_way.get(name), now), vehicles=(name,)
        )
        for name, terms in instance.named_vehicles.items()
        for rule in terms.breaks
    )
    held = instance.model_copy(update={"breaks": tuple(breaks)})
    return held if held.named_vehicles != instance.named_vehicles else instance


def _window(rule: BreakRule, trip: Trip | None, now: float) -> tuple[float, float]:
    """A break that lay before the route left, or whose window has closed, is left as it is."""
    rest = trip.breaks[trip.terms.breaks.index(rule)] if trip else None
    if trip and rest in trip.rests and rest and rest.start < now:
        start = min(max(rest.start, rule.opens), rule.closes)
        return start, start
    if trip and rest and rest.end > trip.leaves + ROUNDING and rule.opens < now <= rule.closes:
        return now, rule.closes
    return rule.opens, rule.closes
