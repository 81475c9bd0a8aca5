"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.units import unit_of_travel


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    yield weights.operating * unit_of_travel(
        instance.places, Atlas(instance.places, instance.travel).distance
    )
    for contract in instance.contracts:
        yield from (
            weights.operating * cost for cost in (contract.hourly_rate, contract.fee, *contract.fees.values())
        )
    # A weight that is left out is derived: it is above the operating one, and at least 1.
    derived = max(1.0, weights.operating)
    yield from (
        derived if each is None else each for each in weights.model_dump(exclude={"operating"}).values()
    )
