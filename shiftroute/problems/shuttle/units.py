"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.units import unit_of_travel


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    yield weights.driving * unit_of_travel(instance.places, Atlas(instance.places, instance.travel).minutes)
    yield from weights.model_dump().values()
    yield instance.fleet.fixed_cost
