"""The rows of the roster-pattern model. Those of a hard rule have the checker's name for it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from shiftroute.models.linear import Term, linear
from shiftroute.models.patterns.subproblem import UNLISTED, Subproblem


def one_pattern(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for employee, member in subproblem.members.items():
        yield linear((1, model.works[employee, option]) for option in member.choices) == 1


def pattern_changes(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    return _cap(model, subproblem, 0)


def week_changes(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    return _cap(model, subproblem, 1)


def _cap(model: Any, subproblem: Subproblem, kind: int) -> Iterator[Any]:
    terms = [
        (1, model.works[employee, option])
        for employee, member in subproblem.members.items()
        for option, choice in member.choices.items()
        if choice.changes[kind]
    ]
    if terms and subproblem.room[kind] < len(subproblem.members):
        yield linear(terms) <= subproblem.room[kind]


def duties(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """Everybody in a slot has one skill there."""
    present: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for employee, member in subproblem.members.items():
        for option, choice in member.choices.items():
            term = (-1, model.works[employee, option])
            for slot in choice.slots:
                present[member.profile, slot].append(term)
    for key, skills in subproblem.roles.items():
        yield linear([*((1, model.takes[*key, skill]) for skill in skills), *present[key]]) == 0


def unlisted(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """An unlisted skill costs everybody the same, so a slot has one pool of such people."""
    joining: dict[int, list[Term]] = defaultdict(list)
    for (profile, slot), roles in subproblem.roles.items():
        if UNLISTED in roles:
            joining[slot].append((-1, model.takes[profile, slot, UNLISTED]))
    for slot, skills in subproblem.pooled.items():
        yield linear([*((1, model.pooled[slot, skill]) for skill in skills), *joining[slot]]) == 0


def staffing(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    people: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (_, slot, skill), each in model.takes.items():
        people[slot, skill].append((1, each))
    for key, each in model.pooled.items():
        people[key].append((1, each))
    for key, each in model.staffed.items():
        yield linear([(-1, each), *people[key]]) == 0


def demand(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """A segment's supply fills its cell's pieces, which the objective takes steepest first."""
    terms: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (segment, skill, _), each in model.supply.items():
        terms[segment, skill].append((1, each))
    for (slot, skill), each in model.staffed.items():
        for segment in subproblem.spans[slot]:
            if (segment, skill) in terms:
                terms[segment, skill].append((-1, each))
    for row in terms.values():
        yield linear(row) <= 0
