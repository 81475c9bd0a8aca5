"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.problems.base import warnings_of
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.plausibility import names, times
from shiftroute.problems.plausibility.findings import Given


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    yield from times.warnings_about_shifts(
        Given(each.minutes, "the times", "shift", each.id) for each in instance.shifts
    )
    yield from names.warnings_about_ids(instance, "skills", "shifts", "patterns", "employees")
    choice = any(employee.preferred_patterns for employee in instance.employees)
    if instance.rules.preferred_only and len(instance.patterns) > 1 and not choice:
        yield "Nobody has preferred_patterns, so no pattern can change unless rules.preferred_only is false."
