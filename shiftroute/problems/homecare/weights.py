"""The weight of each cost term, with the defaults that keep the paper's tiers apart."""

import math
from typing import NamedTuple

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.schema.clock import DAY, HOURS_A_DAY
from shiftroute.problems.travel.places import EARTH_RADIUS_KM, Travel
from shiftroute.problems.travel.profiles import travel_by_profile
from shiftroute.problems.travel.roads import Roads


class Tiers(NamedTuple):
    operating: float
    preference: float
    availability: float
    unassigned: float
    total_lateness: float
    worst_lateness: float
    overtime: float
    waiting: float
    idle: float
    worst_idle: float
    imbalance: float


def tiers(instance: Instance) -> Tiers:
    """One unit of a tier outweighs the most that one visit, with all its roles, can change below it."""
    given = instance.weights
    roles = max((len(visit.jobs) for visit in instance.visits), default=1)
    # Moving a role adds at most three legs: two at its new position, and one that closes the old.
    below = given.operating * roles * (3 * _longest_leg(instance) + _dearest_role(instance))
    below += roles * DAY * (given.waiting + given.idle + given.worst_idle + 2 * given.imbalance)
    below += roles * (given.new_carers + _dearest_hours(instance))
    preference = _or(given.preference, math.floor(below) + 1)
    below += preference * 3 * roles
    availability = _or(given.availability, math.floor(below) + 1)
    below += availability * 2 * roles
    unassigned = _or(given.unassigned, math.floor(below) + 1)
    a_minute_late = max(availability / 60, given.operating)
    return Tiers(
        given.operating,
        preference,
        availability,
        unassigned,
        _or(given.total_lateness, a_minute_late),
        _or(given.worst_lateness, a_minute_late),
        _or(given.overtime, a_minute_late),
        given.waiting,
        given.idle,
        given.worst_idle,
        given.imbalance,
    )


def _or(given: float | None, default: float) -> float:
    return float(default) if given is None else given


def _longest_leg(instance: Instance) -> float:
    """Exact for a matrix; for coordinates, a cheap ceiling from the box around all places."""
    travel = travel_by_profile(instance.travel, instance.profiles)
    return max(_longest_by(travel[name], instance) for name in {each.profile for each in instance.workers})


def _longest_by(travel: Travel, instance: Instance) -> float:
    if travel.distances or travel.minutes:
        return Roads.of(instance.places, travel).longest

    def spread(key: str) -> float:
        values: list[float] = [getattr(place, key) for place in instance.places]
        return max(values) - min(values)

    if instance.places[0].x is not None:
        return math.hypot(spread("x"), spread("y"))
    return EARTH_RADIUS_KM * min(math.pi, math.radians(math.hypot(spread("lat"), spread("lon"))))


def _dearest_hours(instance: Instance) -> float:
    """Of what a day's work can change in the cost of contracted hours."""
    costs = ((each.under_hours_cost or 0) + (each.over_hours_cost or 0) for each in instance.contracts)
    return HOURS_A_DAY * max(costs, default=0)


def _dearest_role(instance: Instance) -> float:
    hours = max((job.duration for visit in instance.visits for job in visit.jobs), default=0) / 60
    costs = (max([c.fee, *c.fees.values()]) + c.hourly_rate * hours for c in instance.contracts)
    return max(costs, default=0) + max(worker.fixed_cost for worker in instance.workers)
