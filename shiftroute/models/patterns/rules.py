"""The rows of the roster-pattern model. Those of a hard rule have the checker's name for it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from shiftroute.models.linear import Term, linear
from shiftroute.models.patterns.subproblem import UNLISTED, Part


def one_pattern(model: Any, part: Part) -> Iterator[Any]:
    for employee, member in part.members.items():
        yield linear((1, model.works[employee, option]) for option in member.choices) == 1


def pattern_changes(model: Any, part: Part) -> Iterator[Any]:
    return _cap(model, part, 0)


def week_changes(model: Any, part: Part) -> Iterator[Any]:
    return _cap(model, part, 1)


def _cap(model: Any, part: Part, kind: int) -> Iterator[Any]:
    terms = [
        (1, model.works[employee, option])
        for employee, member in part.members.items()
        for option, choice in member.choices.items()
        if choice.changes[kind]
    ]
    if terms and part.room[kind] < len(part.members):
        yield linear(terms) <= part.room[kind]


def duties(model: Any, part: Part) -> Iterator[Any]:
    """Everybody in a slot has one skill there."""
    present: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for employee, member in part.members.items():
        for option, choice in member.choices.items():
            term = (-1, model.works[employee, option])
            for slot in choice.slots:
                present[member.profile, slot].append(term)
    for key, skills in part.roles.items():
        yield linear([*((1, model.takes[*key, skill]) for skill in skills), *present[key]]) == 0


def unlisted(model: Any, part: Part) -> Iterator[Any]:
    """An unlisted skill costs everybody the same, so a slot has one pool of such people."""
    joining: dict[int, list[Term]] = defaultdict(list)
    for (profile, slot), roles in part.roles.items():
        if UNLISTED in roles:
            joining[slot].append((-1, model.takes[profile, slot, UNLISTED]))
    for slot, skills in part.pooled.items():
        yield linear([*((1, model.pooled[slot, skill]) for skill in skills), *joining[slot]]) == 0


def staffing(model: Any, part: Part) -> Iterator[Any]:
    people: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (_, slot, skill), each in model.takes.items():
        people[slot, skill].append((1, each))
    for key, each in model.pooled.items():
        people[key].append((1, each))
    for key, each in model.staffed.items():
        yield linear([(-1, each), *people[key]]) == 0


def demand(model: Any, part: Part) -> Iterator[Any]:
    """A segment's supply fills its cell's pieces, which the objective takes steepest first."""
    terms: dict[tuple[int, int], list[Term]] = defaultdict(list)
    for (segment, skill, _), each in model.supply.items():
        terms[segment, skill].append((1, each))
    for (slot, skill), each in model.staffed.items():
        for segment in part.spans[slot]:
            if (segment, skill) in terms:
                terms[segment, skill].append((-1, each))
    for row in terms.values():
        yield linear(row) <= 0
