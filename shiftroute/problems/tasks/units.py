"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.units import unit_of_travel


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    yield weights.travel * unit_of_travel(instance.places, Atlas(instance.places, instance.travel).minutes)
    for task in instance.tasks:
        yield weights.priority * task.priority
        yield from (weights.windows * window.cost for window in task.windows or ())
    for resource in instance.resources:
        yield from (weights.windows * window.hourly_cost for window in resource.windows)
