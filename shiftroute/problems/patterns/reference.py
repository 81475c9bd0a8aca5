"""Puts pins and the change cost into the tables, and mends the previous plan."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.patterns.arrays import NOTHING, Former, Tables, Tie
from shiftroute.problems.patterns.bookings import line_value
from shiftroute.problems.patterns.lines import current_plan
from shiftroute.problems.patterns.naming import indexed_plan
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning.reference_plan import Anchor, Key, PinsClash, spelt


def tied(tables: Tables, anchor: Anchor[Plan]) -> Tables:
    """Pins shorten the menus. Raises PinsClash if they leave somebody none."""
    if not anchor.binds:
        return tables
    ties = list(_ties(tables, anchor))
    working = cache(tables.options.working)
    menus = [_menu(tables, anchor, employee, tie, working) for employee, tie in enumerate(ties)]
    return replace(tables, ties=ties, menus=menus)


def mended(tables: Tables, plan: Plan) -> tuple[Ints, list[list[int]]]:
    """Its options where the rules allow them, and its skills. Raises PinsClash if the caps are too low."""
    wanted, skills = _completed(tables, plan)
    chosen, lines = _within_rules(tables, wanted), []
    for employee, tie in enumerate(tables.ties):
        old = dict(zip(tables.options.slots_of(wanted[employee]).tolist(), skills[employee], strict=True))
        old |= {slot: former.skill for slot, former in tie.duties.items()}
        slots = tables.options.slots_of(chosen[employee]).tolist()
        lines.append([old.get(slot, tables.listed[employee][0]) for slot in slots])
    return chosen, lines


def _completed(tables: Tables, plan: Plan) -> tuple[Ints, list[list[int]]]:
    """Whoever it lacks keeps their current line."""
    lines = {each.employee: each for each in (*current_plan(tables.instance).assignments, *plan.assignments)}
    return indexed_plan(tables, Plan.model_construct(assignments=tuple(lines.values())))


def _ties(tables: Tables, anchor: Anchor[Plan]) -> Iterator[Tie]:
    instance, options, cost = tables.instance, tables.options, anchor.change_cost / tables.cover.point
    skills = {spelt(name): number for number, name in enumerate(instance.skills)}
    days, shifts = options.day.tolist(), [instance.shifts[shift].id for shift in options.shift]
    slots: dict[Key, int] = {key: slot for slot, key in enumerate(zip(days, shifts, strict=True))}
    duties: dict[str | int, list[Key]] = {each.id: [] for each in instance.employees}
    for key in anchor.bookings:
        if key[1:]:
            duties[key[0]].append(key)
    for employee, option in zip(instance.employees, _completed(tables, anchor.plan)[0].tolist(), strict=True):
        line, formers = anchor.bookings[employee.id,], {}
        for key in duties[employee.id]:
            booking, pinned = anchor.bookings[key], key in anchor.pinned
            if key[1:] in slots and booking.value in skills and (pinned or (cost and booking.counts)):
                formers[slots[key[1:]]] = Former(skills[booking.value], pinned)
            elif pinned:
                raise PinsClash(
                    f"{booking.subject} is pinned to {booking.value}, but the shift or skill is gone"
                )
        known = line.value == line_value(instance.patterns[options.pattern[option]].id, options.week[option])
        # A duty that is pinned but does not count is always kept, so it may be counted here.
        counted = sum(anchor.bookings[key].counts or key in anchor.pinned for key in duties[employee.id])
        yield Tie(option if known else NOTHING, formers, 1 + counted, cost * line.counts)


def _menu(
    tables: Tables, anchor: Anchor[Plan], employee: int, tie: Tie, working: Callable[[int], Flags]
) -> Ints:
    menu, name = tables.menus[employee], tables.instance.employees[employee].id
    if (name,) in anchor.pinned:
        if not tables.allows(employee, tie.option):
            line = anchor.bookings[name,]
            fault = "is gone" if tie.option == NOTHING else "they do not prefer"
            raise PinsClash(f"{line.subject} is pinned to {line.value}, which {fault}")
        return np.array([tie.option])
    for slot, former in tie.duties.items():
        if former.pinned and not len(menu := menu[working(slot)[menu]]):
            raise PinsClash(f"no pattern that {quote(name)} may have works their pinned shifts")
    return menu


def _within_rules(tables: Tables, wanted: Ints) -> Ints:
    everybody = np.arange(tables.staff)
    allowed = np.array([tables.allows(employee, option) for employee, option in enumerate(wanted)])
    if allowed.all() and tables.room(everybody, wanted).min() >= 0:
        return wanted
    chosen = _fewest_changes(tables)
    room = tables.room(everybody, chosen)
    needs = tables.changes(everybody, wanted) - tables.changes(everybody, chosen)
    for employee in np.flatnonzero(allowed):
        if (needs[:, employee] <= room).all():
            chosen[employee], room = wanted[employee], room - needs[:, employee]
    return chosen


def _fewest_changes(tables: Tables) -> Ints:
    """Options that keep the caps, if any do. Some may have the choice of a new pattern or a new week."""
    chosen, either = tables.current.copy(), {}
    for employee, menu in enumerate(tables.menus):
        if not tables.allows(employee, chosen[employee]):
            pattern, week = tables.changes(employee, menu)
            kinds = pattern + 2 * week
            chosen[employee] = menu[kinds.argmin()]
            if kinds.min() == 1 and 2 in kinds:
                either[employee] = menu[kinds == 2][0]
    everybody = np.arange(tables.staff)
    for employee in list(either)[: max(0, -tables.room(everybody, chosen)[0])]:
        chosen[employee] = either[employee]
    for rule, left in zip(("pattern", "week"), tables.room(everybody, chosen), strict=True):
        if left < 0:
            raise PinsClash(f"they need more changes from the current roster than max_{rule}_changes allows")
    return chosen
