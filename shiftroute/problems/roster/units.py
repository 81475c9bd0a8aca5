"""What one unit of each kind of cost comes to. The least sets the optimality tolerance."""

from collections.abc import Iterator

from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.schema.clock import HOUR


def cost_units(instance: Instance) -> Iterator[float]:
    weights = instance.weights
    yield from weights.model_dump().values()
    cover = {weights.under_cover, weights.over_cover}
    cover.update(cost or 0 for row in instance.demand for cost in (row.under, row.over))
    priority = min((skill.priority for skill in instance.skills if skill.priority), default=1)
    yield from (cost * priority for cost in cover)
    yield from (request.weight for request in instance.requests)
    for rule in (each for each in instance.rules if each.weight):
        in_minutes = (rule.unit == "hours" and rule.rule != "rest") or "minutes" in rule.rule
        yield (rule.weight or 0) / (HOUR if in_minutes else 1)
