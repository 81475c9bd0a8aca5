"""A roster's decisions, for side rows: whether an employee works a shift on a day."""

from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.plan import Plan
from shiftroute.problems.schema.fields import FieldError
from shiftroute.problems.side.decisions import Axes, BasicRule, Key, known_id, runs_of
from shiftroute.problems.time.horizon import parse_day


class Decisions:
    """Numbered as the cells of `InstanceArrays.price` are."""

    def __init__(self, instance: Instance) -> None:
        self._horizon, self._days, self._choices = instance.horizon, instance.days, len(instance.shifts) + 1
        self._employees = {each.id: number for number, each in enumerate(instance.employees)}
        self._shifts = {each.id: number for number, each in enumerate(instance.shifts, 1)}
        self.assignments = len(self._employees) * self._days * self._choices
        self.parts: Mapping[str, Sequence[str]] = {"assigned": ("employee", "day", "shift")}
        self.axes: Axes = {"assigned": (list(self._employees), range(self._days), list(self._shifts))}

    def spelt(self, key: Key) -> Key:
        day = key[1] if isinstance(key[1], slice) else self._day(key[1])
        return known_id("employee", key[0], self._employees), day, known_id("shift", key[2], self._shifts)

    def _day(self, given: object) -> int:
        if isinstance(given, Integral) and 0 <= int(given) < self._days:
            return int(given)
        if isinstance(given, Integral):
            raise InputError(f"there is no day {given}; use one from 0 to {self._days - 1}")
        try:
            return self._horizon.one_day(parse_day(given), "day")
        except (FieldError, ValueError) as error:
            raise InputError(str(error)) from None

    def number(self, key: Key) -> int:
        employee, day, shift = key
        return int((self._employees[employee] * self._days + day) * self._choices + self._shifts[shift])

    def limits(self, decision: int) -> tuple[float, float]:
        return 0, 1

    def values(self, plan: Plan, decisions: Ints) -> Floats:
        worked = [self.number((each.employee, each.day, each.shift)) for each in plan.assignments]
        return np.isin(decisions, worked).astype(float)


def basic_rules(arrays: InstanceArrays, decisions: Ints) -> Iterator[BasicRule]:
    columns, closed = np.arange(len(decisions)), np.isinf(arrays.price.ravel()[decisions])
    for cell, own in runs_of(decisions // arrays.choices):
        employee, day = divmod(cell, arrays.days)
        if own.stop - own.start > 1 or closed[own.start]:
            who, when = quote(arrays.terms[employee].id), arrays.horizon.label(day)
            yield BasicRule("one_shift_a_day", f"{who} works at most one shift on {when}", columns[own], 0, 1)
            if closed[own].any():
                words = f"{who} is off on {when}, or has a cap of 0 on that shift"
                yield BasicRule("days_off", words, columns[own][closed[own]], 0, 0)
