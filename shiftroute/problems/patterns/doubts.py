"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from shiftroute.problems.plausibility import names, times
from shiftroute.problems.plausibility.findings import Given

if TYPE_CHECKING:
    from shiftroute.problems.patterns.instance import Instance

_WIDEST_WEIGHT_RATIO = 1000


def doubts_about(instance: "Instance") -> Iterator[str]:
    yield from times.doubts_about_shifts(
        Given(each.minutes, "the times", "shift", each.id) for each in instance.shifts
    )
    yield from names.doubts_about_ids(instance, "skills", "shifts", "patterns", "employees")
    used = [weight for weight in instance.weights.shares().values() if weight]
    if max(used) > _WIDEST_WEIGHT_RATIO * min(used):
        yield (
            f"One weight is over {_WIDEST_WEIGHT_RATIO:,} times another. A gap of a millionth counts as "
            "optimal, so the search may stop before it improves the lighter terms. Bring them closer."
        )
    choice = any(employee.preferred_patterns for employee in instance.employees)
    if instance.rules.preferred_only and len(instance.patterns) > 1 and not choice:
        yield "Nobody has preferred_patterns, so no pattern can change unless rules.preferred_only is false."
