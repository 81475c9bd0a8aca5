"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.rounds import atlases_of
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.travel.units import unit_of_travel


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    for atlas in atlases_of(instance).values():
        yield weights.operating * unit_of_travel(instance.places, atlas.distance)
    yield from (weights.operating * worker.fixed_cost for worker in instance.workers)
    for contract in instance.contracts:
        yield from (
            weights.operating * cost for cost in (contract.hourly_rate, contract.fee, *contract.fees.values())
        )
    # A weight that is left out is derived: it is above the operating one, and at least 1.
    derived = max(1.0, weights.operating)
    leaving_out = derived if weights.unassigned is None else weights.unassigned
    yield from (leaving_out * visit.priority for visit in instance.visits)
    yield from (rule.penalty for rule in instance.breaks if rule.penalty)
    hourly = (cost for each in instance.contracts for cost in (each.under_hours_cost, each.over_hours_cost))
    yield from (cost / HOUR for cost in hourly if cost)
    unused = set() if any(worker.max_overtime for worker in instance.workers) else {"overtime"}
    others = weights.model_dump(exclude={"operating"} | unused)
    yield from (derived if each is None else each for each in others.values())
