"""One person's line in a model, and rows that mix variables with fixed cells."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from shiftroute.models.linear import Term, linear
from shiftroute.models.roster.subproblem import Person


class Cells:
    """For each day, a variable where the cell is free, and 0 or 1 where it is fixed."""

    def __init__(self, model: Any, person: Person, options: dict[int, list[tuple[int, int]]]) -> None:
        self.person, self.terms, self.number = person, person.terms, person.number
        self.works: list[Any] = [int(shift > 0) for shift in person.shifts.tolist()]
        self.choices: list[list[tuple[int, Any]]] = [[(k, 1)] if k else [] for k in person.shifts.tolist()]
        self.free_days = list(options)
        for day, own in options.items():
            self.works[day] = model.works[self.number, day]
            self.choices[day] = [
                (shift, model.assign[self.number, day, shift, skill]) for shift, skill in own
            ]

    def on(self, days: Iterable[int], shifts: Collection[int] | None = None) -> list[Term]:
        """The number of these shifts, or of any, worked on these days."""
        if shifts is None:
            return [(1, self.works[day]) for day in days]
        return [(1, item) for day in days for shift, item in self.choices[day] if shift in shifts]

    def windows(self, length: int) -> Iterator[range]:
        """The runs of this many days that may hold a free cell."""
        last_start = min(self.free_days[-1], len(self.works) - length)
        for first in range(max(0, self.free_days[0] - length + 1), last_start + 1):
            yield range(first, first + length)

    def touches(self, days: Iterable[int]) -> bool:
        return any(self.person.free[day] for day in days)


def within(model: Any, least: float, terms: Iterable[Term], most: float) -> Iterator[Any]:
    """The row least <= sum <= most, unless it holds whatever values from 0 to 1 its variables take."""
    variables, fixed, lowest, highest = [], 0.0, 0.0, 0.0
    for weight, item in terms:
        if type(item) is int:
            fixed += weight * item
        else:
            variables.append((weight, item))
            lowest, highest = lowest + min(0, weight), highest + max(0, weight)
    lower = least - fixed if fixed + lowest < least else None
    upper = most - fixed if fixed + highest > most else None
    if least > most:  # Pyomo refuses such a row, but an instance's model should say "infeasible" itself
        yield 1, linear([(1, model.nothing)]), None
    elif lower is not None or upper is not None:
        yield lower, linear(variables if lowest < highest else [(1, model.nothing)]), upper


def at_most(model: Any, terms: Iterable[Term], most: float) -> Iterator[Any]:
    return within(model, -math.inf, terms, most)
