"""Where to look for a conflict in a roster. No hard rule links two employees, so each part has one."""

from collections.abc import Iterator

from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.diagnosis import contradictions_of
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.lines import lines_of


def iis_candidates(instance: Instance, attempt: Plan | None) -> Iterator[Instance]:
    """First those whose limits do not add up, and then all whom the attempt has no valid line for."""
    arrays, rules = InstanceArrays(instance), HardRules(instance)
    lines = lines_of(instance, attempt or Plan(assignments=()))
    doubtful = [n for n, terms in enumerate(arrays.terms) if any(rules.broken_by(lines[n], terms))]
    for number in sorted(doubtful, key=lambda number: not contradictions_of(arrays, number)):
        yield instance.model_copy(
            update={"employees": (instance.employees[number],), "demand": (), "requests": ()}
        )
