"""Puts pins and the change cost into the arrays, and repairs the reference plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.patterns.arrays import NOTHING, InstanceArrays, ReferenceDuty, ReferenceLine
from shiftroute.problems.patterns.bookings import line_value
from shiftroute.problems.patterns.lines import current_plan
from shiftroute.problems.patterns.naming import indexed_plan
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning.reference_plan import Key, PinsClash, ReferencePlan, spelt


def with_reference(arrays: InstanceArrays, reference: ReferencePlan[Plan]) -> InstanceArrays:
    """Pins shorten the menus. Raises PinsClash if they leave somebody none."""
    if not reference.binds:
        return arrays
    reference_lines = list(_reference_lines(arrays, reference))
    working = cache(arrays.options.working)
    menus = [
        _menu(arrays, reference, employee, reference_line, working)
        for employee, reference_line in enumerate(reference_lines)
    ]
    return replace(arrays, reference_lines=reference_lines, menus=menus)


def warm_start(arrays: InstanceArrays, plan: Plan) -> tuple[Ints, list[list[int]]]:
    """Its options where the rules allow them, and its skills. Raises PinsClash if the caps are too low."""
    wanted, skills = _completed(arrays, plan)
    chosen, lines = _within_rules(arrays, wanted), []
    for employee, reference_line in enumerate(arrays.reference_lines):
        old = dict(zip(arrays.options.slots_of(wanted[employee]).tolist(), skills[employee], strict=True))
        old |= {slot: reference.skill for slot, reference in reference_line.duties.items()}
        slots = arrays.options.slots_of(chosen[employee]).tolist()
        lines.append([old.get(slot, arrays.listed[employee][0]) for slot in slots])
    return chosen, lines


def _completed(arrays: InstanceArrays, plan: Plan) -> tuple[Ints, list[list[int]]]:
    """Whoever it lacks keeps their current line."""
    lines = {each.employee: each for each in (*current_plan(arrays.instance).assignments, *plan.assignments)}
    return indexed_plan(arrays, Plan.model_construct(assignments=tuple(lines.values())))


def _reference_lines(arrays: InstanceArrays, reference: ReferencePlan[Plan]) -> Iterator[ReferenceLine]:
    instance, options, cost = arrays.instance, arrays.options, reference.change_cost / arrays.cover.point
    skills = {spelt(name): number for number, name in enumerate(instance.skills)}
    days, shifts = options.day.tolist(), [instance.shifts[shift].id for shift in options.shift]
    slots: dict[Key, int] = {key: slot for slot, key in enumerate(zip(days, shifts, strict=True))}
    duties: dict[str | int, list[Key]] = {each.id: [] for each in instance.employees}
    for key in reference.bookings:
        if key[1:]:
            duties[key[0]].append(key)
    for employee, option in zip(
        instance.employees, _completed(arrays, reference.plan)[0].tolist(), strict=True
    ):
        line, formers = reference.bookings[employee.id,], {}
        for key in duties[employee.id]:
            booking, pinned = reference.bookings[key], key in reference.pinned
            if key[1:] in slots and booking.value in skills and (pinned or (cost and booking.counts)):
                formers[slots[key[1:]]] = ReferenceDuty(skills[booking.value], pinned)
            elif pinned:
                raise PinsClash(
                    f"{booking.subject} is pinned to {booking.value}, but the shift or skill is gone"
                )
        known = line.value == line_value(instance.patterns[options.pattern[option]].id, options.week[option])
        # A duty that is pinned but does not count is always kept, so it may be counted here.
        counted = sum(
            reference.bookings[key].counts or key in reference.pinned for key in duties[employee.id]
        )
        yield ReferenceLine(option if known else NOTHING, formers, 1 + counted, cost * line.counts)


def _menu(
    arrays: InstanceArrays,
    reference_plan: ReferencePlan[Plan],
    employee: int,
    reference_line: ReferenceLine,
    working: Callable[[int], Flags],
) -> Ints:
    menu, name = arrays.menus[employee], arrays.instance.employees[employee].id
    if (name,) in reference_plan.pinned:
        if not arrays.allows(employee, reference_line.option):
            line = reference_plan.bookings[name,]
            fault = "is gone" if reference_line.option == NOTHING else "they do not prefer"
            raise PinsClash(f"{line.subject} is pinned to {line.value}, which {fault}")
        return np.array([reference_line.option])
    for slot, reference in reference_line.duties.items():
        if reference.pinned and not len(menu := menu[working(slot)[menu]]):
            raise PinsClash(f"no pattern that {quote(name)} may have works their pinned shifts")
    return menu


def _within_rules(arrays: InstanceArrays, wanted: Ints) -> Ints:
    everybody = np.arange(arrays.staff)
    allowed = np.array([arrays.allows(employee, option) for employee, option in enumerate(wanted)])
    if allowed.all() and arrays.room(everybody, wanted).min() >= 0:
        return wanted
    chosen = _fewest_changes(arrays)
    room = arrays.room(everybody, chosen)
    needs = arrays.changes(everybody, wanted) - arrays.changes(everybody, chosen)
    for employee in np.flatnonzero(allowed):
        if (needs[:, employee] <= room).all():
            chosen[employee], room = wanted[employee], room - needs[:, employee]
    return chosen


def _fewest_changes(arrays: InstanceArrays) -> Ints:
    """Options that keep the caps, if any do. Some may have the choice of a new pattern or a new week."""
    chosen, either = arrays.current.copy(), {}
    for employee, menu in enumerate(arrays.menus):
        if not arrays.allows(employee, chosen[employee]):
            pattern, week = arrays.changes(employee, menu)
            kinds = pattern + 2 * week
            chosen[employee] = menu[kinds.argmin()]
            if kinds.min() == 1 and 2 in kinds:
                either[employee] = menu[kinds == 2][0]
    everybody = np.arange(arrays.staff)
    for employee in list(either)[: max(0, -arrays.room(everybody, chosen)[0])]:
        chosen[employee] = either[employee]
    for rule, left in zip(("pattern", "week"), arrays.room(everybody, chosen), strict=True):
        if left < 0:
            raise PinsClash(f"they need more changes from the current roster than max_{rule}_changes allows")
    return chosen
