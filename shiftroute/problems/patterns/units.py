"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.patterns.instance import Instance


def cost_units(instance: Instance) -> Iterator[float]:
    """Each rule scores from 0 to 1 over all shifts, so its unit is one employee's day of that."""
    days = max(1, len(instance.employees)) * instance.horizon.days
    yield from (share / days for share in instance.weights.shares().values())
