"""Checks that the keys for several days fit the instance's days, and each other."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.problems.homecare.parts import BreakRule, Client, Visit, Worker
from shiftroute.problems.homecare.week_days import last_day_made, quotas_of, timetable_by_day
from shiftroute.problems.schema.fields import Location, Record, passes, report, require_known
from shiftroute.problems.time.horizon import Horizon

# An id gets the name of a day appended.
_LONGEST_ID = 170
_HOURS = ("min_hours", "max_hours", "hours_count", "under_hours_cost", "over_hours_cost")
NEEDS_DAYS = {
    "workers": ("on", "leave", "timetable", "days_in_a_row", "days_off", "last_back"),
    "visits": ("on", "times_a_week", "min_days_apart", "same_time_within", "all_or_none", "last_made"),
    "contracts": (*_HOURS, "min_rest_hours", "max_days", "max_days_in_a_row"),
}
_SETTINGS_NEED_DAYS = {"rules": ("max_carers", "max_new_carers"), "weights": ("new_carers",)}
_REMEDY = 'needs days; say how many to plan (in sheets, the setting "days planned"), or leave this out'


class Tables(NamedTuple):
    workers: Sequence[Worker]
    visits: Sequence[Visit]
    clients: Sequence[Client]
    breaks: Sequence[BreakRule]


def check_one_day(instance: Record) -> None:
    if location := next(_keys_for_days(instance), None):
        report(location, _REMEDY)


def check_week(instance: Tables, horizon: Horizon, most_roles: int, most_rounds: int) -> None:
    workers = dict.fromkeys(worker.id for worker in instance.workers)
    for at, client in enumerate(instance.clients):
        for name in client.known:
            require_known("worker", name, workers, "clients", at, "known")
    for at in (at for at, rule in enumerate(instance.breaks) if rule.detour):
        report(("breaks", at, "detour"), "cannot go with days; leave it out")
    for key in ("workers", "visits"):
        for at in (at for at, each in enumerate(getattr(instance, key)) if len(each.id or "") > _LONGEST_ID):
            report((key, at, "id"), f"with days, an id has at most {_LONGEST_ID} characters; shorten it")
    wrong: set[Location] = set()  # a range of dates is one cell, and one fault
    for day, where in _days_named(instance):
        if where not in wrong and not passes(horizon.require_inside, day, *where):
            wrong.add(where)
    if not wrong:
        _check_timetables(instance, horizon)
        roles = sum(
            _check_visit(horizon, each, at) * len(each.jobs) for at, each in enumerate(instance.visits)
        )
        sizes = ("roles", roles, most_roles), ("rounds", horizon.days * len(workers), most_rounds)
        for noun, count, most in (each for each in sizes if each[1] > each[2]):
            report(
                ("days",), f"make {count:,} possible {noun}, and the limit is {most:,}; plan fewer at once"
            )


def _keys_for_days(instance: Record) -> Iterator[Location]:
    def given(record: Record, *keys: str) -> Iterator[str]:
        fields, used = type(record).model_fields, (key for key in keys if key in record.model_fields_set)
        return (key for key in used if getattr(record, key) != fields[key].default)

    yield from ((key,) for key in given(instance, "start", "clients"))
    for name, keys in _SETTINGS_NEED_DAYS.items():
        yield from ((name, key) for key in given(getattr(instance, name), *keys))
    for table, keys in NEEDS_DAYS.items():
        for at, record in enumerate(getattr(instance, table)):
            yield from ((table, at, key) for key in given(record, *keys))


def _days_named(instance: Tables) -> Iterator[tuple[int | str, Location]]:
    for at, worker in enumerate(instance.workers):
        for key in ("on", "leave"):
            yield from ((day, ("workers", at, key)) for day in getattr(worker, key) or ())
        for number, row in enumerate(worker.timetable):
            yield from ((day, ("workers", at, "timetable", number, "on")) for day in row.on or ())
    for at, visit in enumerate(instance.visits):
        yield from ((day, ("visits", at, "on")) for day in visit.on or ())


def _check_timetables(instance: Tables, horizon: Horizon) -> None:
    for at, worker in enumerate(instance.workers):
        for day, rows in timetable_by_day(horizon, worker).items():
            if len({row.shift for row in rows} - {None}) > 1:
                remedy = "give one shift that spans both, and each part as available"
                where = "workers", at, "timetable", worker.timetable.index(rows[-1]), "shift"
                report(where, f"{quote(worker.id)} has two shifts on {horizon.label(day)}; {remedy}")
                break


def _check_visit(horizon: Horizon, visit: Visit, at: int) -> int:
    """Returns the number of days that it may be made on."""
    if visit.last_made and (horizon.start is None or last_day_made(horizon, visit) >= 0):
        remedy = f"give a date before {horizon.start}" if horizon.start else "add start"
        report(("visits", at, "last_made"), f"{quote(visit.last_made)} is not before the first day; {remedy}")
    quotas, last = quotas_of(horizon, visit), -visit.min_days_apart
    if not visit.times_a_week:
        if visit.min_days_apart > 1:
            report(("visits", at, "min_days_apart"), "needs times_a_week; add that, or leave this out")
        return sum(len(each.days) for each in quotas)
    for days, times in quotas:
        made = 0
        for day in days:  # the earliest days leave the most room
            if made < times and day >= last + visit.min_days_apart:
                made, last = made + 1, day
        if made < times:
            apart = f", {visit.min_days_apart} days apart," * (visit.min_days_apart > 1)
            room = f"only {made} can be from {horizon.label(days[0])} to {horizon.label(days[-1])}"
            fault = f"{visit.times_a_week} times a week{apart} do not fit: {room}"
            report(("visits", at, "times_a_week"), f"{fault}; ask for fewer, or allow more days")
            break
    return sum(len(each.days) for each in quotas)
