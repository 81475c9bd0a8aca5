"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.units import unit_of_travel


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    unit = unit_of_travel(instance.places, Atlas(instance.places, instance.travel).distance)
    for terms in instance.vehicle_types:
        yield from (terms.distance_cost * unit, terms.fixed_cost)
    yield weights.waiting
    yield from (instance.declining_cost(each) for each in instance.requests if instance.is_optional(each))
    yield from (call.waiting_cost or 0 for each in instance.requests for call in (each.pickup, each.delivery))
