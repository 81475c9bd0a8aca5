"""What each shift, on each skill, would add to a plan's value if a given employee worked it."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.bookings import line_value
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.lines import crews_of, lines_of
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning.reference_plan import ReferencePlan, spelt
from shiftroute.problems.schema.clock import HOURS_A_DAY

OFF = -1
Skills = NDArray[np.int8]


def wanted_and_supply(instance: Instance, plan: Plan) -> tuple[Floats, Floats]:
    """People by hour and skill. The last night's shifts reach past the horizon."""
    skills = {skill: number for number, skill in enumerate(instance.skills)}
    hours = {shift.id: shift.hours for shift in instance.shifts}
    wanted, supply = np.zeros((2, (instance.horizon.days + 2) * HOURS_A_DAY, len(skills)))
    for (hour, skill), people in people_wanted(instance.demand, instance.horizon).items():
        wanted[hour, skills[skill]] = people
    for ((day, shift), skill), people in crews_of(lines_of(instance, plan)).items():
        supply[HOURS_A_DAY * day :][hours[shift].start : hours[shift].stop, skills[skill]] += people
    return wanted, supply


class Margins:
    """A line's shifts never overlap. So once the present line is taken away, their worths add up."""

    def __init__(self, arrays: InstanceArrays, plan: Plan, reference: ReferencePlan[Plan] | None) -> None:
        self.arrays, self.reference, self.instance = arrays, reference, arrays.instance
        instance, options = arrays.instance, arrays.options
        hours = np.array([(shift.hours.start, shift.hours.stop) for shift in instance.shifts])
        self.begins, self.ends = (HOURS_A_DAY * options.day[:, None] + hours[options.shift]).T
        self.chosen, self._who, self._slot, self._skill = self._lines(plan)
        """By employee: their option. And by duty: its employee, slot and skill."""
        self.wanted, self.supply = wanted_and_supply(instance, plan)
        self._next_person = self._worth(self.supply + 1) - self._worth(self.supply)
        self._last_person = self._worth(self.supply) - self._worth(self.supply - 1)

    @cached_property
    def duties(self) -> Skills:
        """By employee and slot."""
        duties = np.full((self.arrays.staff, len(self.begins)), OFF, dtype=np.int8)
        duties[self._who, self._slot] = self._skill
        return duties

    @cached_property
    def doing(self) -> Skills:
        """By employee and hour."""
        doing = np.full((self.arrays.staff, len(self.wanted)), OFF, dtype=np.int8)
        for hour in range(HOURS_A_DAY):
            on = self.begins[self._slot] + hour < self.ends[self._slot]
            doing[self._who[on], self.begins[self._slot[on]] + hour] = self._skill[on]
        return doing

    def gains(self, who: Ints, slots: Ints) -> Floats:
        """By employee, slot and skill. A duty of the reference plan also saves its change cost."""
        first, skills = self.begins[slots].min(), np.arange(len(self.instance.skills))
        hours = slice(first, self.ends[slots].max())
        worth = np.where(
            self.doing[who, hours, None] == skills, self._last_person[hours], self._next_person[hours]
        )
        sums = np.cumsum(np.insert(worth, 0, 0, axis=1), axis=1)
        gains = sums[:, self.ends[slots] - first] - sums[:, self.begins[slots] - first]
        gains -= self.arrays.cover.point * self.arrays.loss[who, None]
        if self.reference and self.reference.change_cost:
            gains += self.reference.change_cost * (self._previous[0][np.ix_(who, slots)][..., None] == skills)
        return gains

    def pinned(self, who: Ints, slots: Ints) -> Flags:
        return self._previous[1][np.ix_(who, slots)]

    def line_refunds(self, employee: int, options: Ints) -> Floats:
        """The change cost that each option saves, by being the previous one."""
        old = self.reference.bookings[self.instance.employees[employee].id,] if self.reference else None
        if not (self.reference and old and old.counts):
            return np.zeros(len(options))
        return self.reference.change_cost * (self._line_values[options] == old.value)

    @cached_property
    def _line_values(self) -> NDArray[np.str_]:
        options, patterns = self.arrays.options, self.instance.patterns
        return np.array(
            [line_value(patterns[p].id, week) for p, week in zip(options.pattern, options.week, strict=True)]
        )

    @cached_property
    def _slots(self) -> dict[tuple[int, str], int]:
        options, shifts = self.arrays.options, self.instance.shifts
        pairs = zip(options.day.tolist(), options.shift.tolist(), strict=True)
        return {(day, shifts[shift].id): slot for slot, (day, shift) in enumerate(pairs)}

    @cached_property
    def _previous(self) -> tuple[Skills, Flags]:
        """By employee and slot: the reference plan's skill, if a change counts, and whether it is pinned."""
        skills, pinned = np.full_like(self.duties, OFF), np.zeros(self.duties.shape, dtype=bool)
        if self.reference is None:
            return skills, pinned
        staff = {employee.id: number for number, employee in enumerate(self.instance.employees)}
        numbers = {spelt(skill): number for number, skill in enumerate(self.instance.skills)}
        slots: dict[object, int] = dict(self._slots.items())
        for key, booking in self.reference.bookings.items():
            if (slot := slots.get(key[1:])) is not None:
                cell = staff[str(key[0])], slot
                skills[cell] = numbers.get(booking.value, OFF) if booking.counts else OFF
                pinned[cell] = key in self.reference.pinned
        return skills, pinned

    def _lines(self, plan: Plan) -> tuple[Ints, Ints, Ints, Ints]:
        instance, options = self.instance, self.arrays.options
        staff = {employee.id: number for number, employee in enumerate(instance.employees)}
        patterns = {pattern.id: number for number, pattern in enumerate(instance.patterns)}
        skills = {skill: number for number, skill in enumerate(instance.skills)}
        chosen, duties = np.zeros(len(staff), dtype=np.int64), []
        for line in lines_of(instance, plan):
            employee, given = staff[line.employee.id], line.assignment
            chosen[employee] = options.first_of[patterns[given.pattern]] + given.start_week
            duties += [(employee, self._slots[duty], skills[name]) for duty, name in line.skills.items()]
        who, slot, skill = np.array(duties, dtype=np.int64).reshape(-1, 3).T
        return chosen, who, slot, skill

    def _worth(self, supply: Floats) -> Floats:
        """By hour and skill: its part in the terms `demand` and `evenness`, less a constant."""
        shares, asked = self.instance.weights.shares(), self.wanted > 0
        unmet = np.maximum(0, self.wanted - supply) * asked
        uneven = np.divide(unmet, self.wanted, out=np.zeros_like(unmet), where=asked) ** 2
        return -shares["demand"] * unmet / (self.wanted.sum() or 1) - shares["evenness"] * uneven / (
            asked.sum() or 1
        )
