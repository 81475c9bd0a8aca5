"""A plan's decisions, for replanning: each worker's duty on each day, and each day's tours."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import TypeVar

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.fields import FieldError
from shiftroute.problems.shuttle.diaries import at
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.plan import Duty, Plan, Spell, StaffedHour, Staffing, Tour

OFF = "off"
_OnADay = TypeVar("_OnADay", Duty, Tour)


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By worker and day, and for tours by day alone. Tours have no names, so only `pin_before` holds them."""
    spells = defaultdict[tuple[str, int | None], list[Spell]](list)
    for duty in plan.duties:
        spells[duty.worker, day_in(instance, duty.day)] += duty.spells
    days = [instance.horizon.label(day) for day in range(instance.days)]
    found: Bookings = {}
    for worker in instance.workers:
        who, names = quote(worker.id), {"worker": worker.id}
        for day, label in enumerate(days):
            value = _in_words(spells[worker.id, day])
            found[worker.id, day] = Booking(f"{who} on {label}", value, DAY * day, names)
    stops = defaultdict[int | None, set[object]](set)
    for tour in _known_tours(instance, plan):
        if tour.stops:
            stops[day_in(instance, tour.day)].add(tuple((s.worker, s.action, s.time) for s in tour.stops))
    for day, label in enumerate(days):
        subject = f"the transport on {label}"
        found[day,] = Booking(subject, "its tours", DAY * day, {}, frozenset(stops[day]), counts=False)
    return found


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    """The shifts' schedules are left out, as they follow from the duties."""

    def moved(items: tuple[_OnADay, ...]) -> tuple[_OnADay, ...]:
        renumbered = (
            each.model_copy(update={"day": each.day + days}) if isinstance(each.day, int) else each
            for each in items
        )
        return tuple(each for each in renumbered if day_in(instance, each.day) is not None)

    return Plan(duties=moved(plan.duties), tours=moved(plan.tours))


def known_part(instance: Instance, plan: Plan) -> Plan:
    workers = {worker.id for worker in instance.workers}
    places = {shift.id: shift.place for shift in instance.shifts}
    workplaces = {None, *places.values()}
    duties = (
        Duty(worker=duty.worker, day=duty.day, spells=tuple(_known_spells(duty, places, workplaces)))
        for duty in plan.duties
        if duty.worker in workers and day_in(instance, duty.day) is not None
    )
    staffing = (_known_staff(each, workers) for each in plan.staffing if each.shift in places)
    return Plan(duties=tuple(duties), staffing=tuple(staffing), tours=tuple(_known_tours(instance, plan)))


def day_in(instance: Instance, day: int | str) -> int | None:
    """None if the instance lacks it."""
    try:
        return instance.horizon.one_day(day)
    except FieldError:
        return None


def _in_words(spells: list[Spell]) -> str:
    """Travel follows from the rest. How the hours are cut into spells makes no difference."""
    doing = {
        hour: f"break at {spelt(str(spell.place))}" if spell.shift is None else spelt(spell.shift)
        for spell in spells
        if spell.activity != "travel"
        for hour in spell.hours
    }
    words, end = [], min(doing, default=0)
    for what, hours in groupby(map(doing.get, range(end, max(doing, default=0) + 1))):
        start, end = end, end + len(list(hours))
        words += [f"{at(start)}-{at(end)} {what}"] * bool(what)
    return ", ".join(words) or OFF


def _known_spells(duty: Duty, places: dict[str, str], workplaces: Collection[str | None]) -> Iterator[Spell]:
    for spell in duty.spells:
        if spell.shift in places:
            has_moved = spell.place not in (None, places[spell.shift])
            yield spell.model_copy(update={"place": None}) if has_moved else spell
        elif spell.shift is None and spell.place in workplaces:
            yield spell


def _known_staff(staffing: Staffing, workers: set[str]) -> Staffing:
    hours = (
        StaffedHour(start=hour.start, workers=tuple(name for name in hour.workers if name in workers))
        for hour in staffing.hours
    )
    return Staffing(shift=staffing.shift, hours=tuple(hours))


def _known_tours(instance: Instance, plan: Plan) -> Iterator[Tour]:
    workers = {worker.id for worker in instance.workers}
    for tour in plan.tours:
        if day_in(instance, tour.day) is not None:
            yield Tour(day=tour.day, stops=tuple(stop for stop in tour.stops if stop.worker in workers))
