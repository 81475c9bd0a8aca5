"""Earlier weeks as an instance's history: known carers, rest, runs of days, and last visits."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.formats.homecare import plan_sheets
from shiftroute.formats.native import plan_in_result
from shiftroute.formats.plans.reading import PlanSheet, read_plan_book
from shiftroute.formats.sheets.opening import is_book
from shiftroute.formats.text import naming
from shiftroute.notices import warn
from shiftroute.problems.homecare import Instance, Plan, Route
from shiftroute.problems.homecare.parts import MAX_DAYS
from shiftroute.problems.homecare.rounds import atlases_of, rounds_of
from shiftroute.problems.homecare.week.plans import as_one_day, day_of
from shiftroute.problems.homecare.week.terms import client_of
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.fields import Name, Record, Time, Whole
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.horizon import Date, Horizon

Fields = dict[str, Any]

_CARRY_OVER = "carry_over"


class _CarryOver(Record):
    """What a result knows besides its plan."""

    back: tuple[Time, ...] = ()
    """By route."""
    clients: dict[Name, Name] = Field(default_factory=dict)
    known: dict[Name, tuple[Name, ...]] = Field(default_factory=dict)
    days_in_a_row: dict[Name, Whole] = Field(default_factory=dict)
    last_made: dict[Name, Date] = Field(default_factory=dict)


class _Dates(Record):
    first: Date
    last: Date


class _Earlier(NamedTuple):
    days: range
    """Counted from the instance's first."""
    offset: int
    """What its routes' days count from."""
    routes: Sequence[Route]
    carried: _CarryOver


def carried_over(instance: Instance, plan: Plan) -> Fields:
    if not instance.start:
        return {}
    rounds = zip(plan.routes, rounds_of(*as_one_day(instance, plan)), strict=True)
    carried = _CarryOver(
        back=tuple(each.returns - DAY * (route.day or 0) for route, each in rounds),
        clients={each.id: each.client for each in instance.visits if each.client},
        known={each.id: each.known for each in instance.clients if each.known},
        days_in_a_row={each.id: each.days_in_a_row for each in instance.workers if each.days_in_a_row},
        last_made={each.id: each.last_made for each in instance.visits if each.last_made},
    )
    return {_CARRY_OVER: carried.model_dump(mode="json")}


def with_history(instance: Instance, given: Sequence[Path | Mapping[str, Any]]) -> Instance:
    """Each is a file, or a result's content. A later one replaces an earlier one from its first day on."""
    if not (instance.horizon and instance.start):
        raise InputError("history is matched by date, and the instance has none; give it days and a start")
    earlier = sorted(
        (_read(instance, instance.horizon, each) for each in given), key=lambda each: each.days.start
    )
    if (end := earlier[-1].days.stop) < 0:
        warn(f"The history ends on {instance.horizon.date_of(end - 1)}. Later days are taken as days off.")
    history = _History(instance, instance.horizon)
    for each, until in zip(earlier, [*(each.days.start for each in earlier[1:]), 0], strict=True):
        history.add(each, until)
    return validate(
        Instance, {name: getattr(instance, name) for name in instance.model_fields_set} | history.fields()
    )


def _read(instance: Instance, horizon: Horizon, given: Path | Mapping[str, Any]) -> _Earlier:
    with naming(given if isinstance(given, Path) else "history"):
        if isinstance(given, Path) and is_book(given):
            earlier = _from_book(instance, horizon, given)
        else:
            earlier = _from_result(horizon, Document.open(given).fields if isinstance(given, Path) else given)
        if earlier.days.start >= 0:
            begins = f"begins on {horizon.date_of(earlier.days.start)}"
            raise InputError(
                f"{begins}, not before the instance; give the plan that ends on {horizon.date_of(-1)}"
            )
    return earlier


def _from_result(horizon: Horizon, fields: Mapping[str, Any]) -> _Earlier:
    if "format" not in fields or not fields.get("dates"):
        raise InputError("has no dates; give the result file of the week before, or its plan workbook")
    plan, dates = (
        validate(Plan, plan_in_result(dict(fields), Instance.problem)),
        validate(_Dates, fields["dates"]),
    )
    first, last = (horizon.resolve(day)[0] for day in (dates.first, dates.last))
    carried = details.get(_CARRY_OVER, {}) if isinstance(details := fields.get("details"), dict) else {}
    return _Earlier(range(first, last + 1), first, plan.routes, validate(_CarryOver, carried))


def _from_book(instance: Instance, horizon: Horizon, path: Path) -> _Earlier:
    """It is read as a plan for the weeks around the instance's first day."""
    before, found = 2 * MAX_DAYS, list[Route]()

    def read(sheet: PlanSheet) -> Plan:
        wide = Horizon(before + MAX_DAYS, horizon.date_of(-before))
        found[:] = (plan := plan_sheets.read_days(instance, sheet, wide)).routes
        return plan

    read_plan_book(path, read, earlier=True)
    if not (days := [(route.day or 0) - before for route in found]):
        raise InputError(
            f"has no round in the {before} days before the instance; give the week just before it"
        )
    return _Earlier(range(min(days), max(days) + 1), -before, found, _CarryOver())


class _History:
    def __init__(self, instance: Instance, horizon: Horizon) -> None:
        self._instance, self._horizon, self._atlases = instance, horizon, atlases_of(instance)
        self._workers = {each.id: each for each in instance.workers}
        self._visits = {each.id: each for each in instance.visits}
        self._known = defaultdict[str, set[str]](set, {each.id: set(each.known) for each in instance.clients})
        self._worked, self._back = defaultdict[str, set[int]](set), dict[str, float]()
        self._last_made: dict[str, str] = {}

    def add(self, earlier: _Earlier, until: int) -> None:
        carried = earlier.carried
        self._last_made = carried.last_made | self._last_made
        for client, carers in carried.known.items():
            self._known[client].update(carers)
        for name, count in carried.days_in_a_row.items():
            self._worked[name].update(range(earlier.days.start - min(count, 10_000), earlier.days.start))
        backs = carried.back if len(carried.back) == len(earlier.routes) else [None] * len(earlier.routes)
        for route, back in zip(earlier.routes, backs, strict=True):
            if (
                (day := earlier.offset + (route.day or 0)) < until
                and route.stops
                and route.worker in self._workers
            ):
                self._worked[route.worker].add(day)
                back = DAY * day + (self._back_from(route) if back is None else back)
                self._back[route.worker] = max(back, self._back.get(route.worker, back))
                self._add_stops(route, earlier)

    def _add_stops(self, route: Route, earlier: _Earlier) -> None:
        for stop in route.stops:
            own = client_of(self._visits[stop.visit]) if stop.visit in self._visits else stop.visit
            self._known[earlier.carried.clients.get(stop.visit, own)].add(route.worker)
            made = str(self._horizon.date_of(min(-1, earlier.offset + day_of(route, stop))))
            self._last_made[stop.visit] = max(made, self._last_made.get(stop.visit, made))

    def _back_from(self, route: Route) -> float:
        """By today's durations and travel, as a workbook has only the starts."""
        worker, stop = self._workers[route.worker], route.stops[-1]
        if (visit := self._visits.get(stop.visit)) is None:
            return stop.start
        way_home = self._atlases[worker.profile].minutes(visit.place, worker.end or worker.start)
        return stop.start + max(job.duration for job in visit.jobs) + (way_home if way_home < DAY else 0)

    def fields(self) -> Fields:
        instance, listed = self._instance, {each.id: each.model_dump() for each in self._instance.clients}
        clients = dict.fromkeys([*listed, *map(client_of, instance.visits)])
        known = {
            name: {"id": name, "known": sorted(self._known[name] & self._workers.keys())} for name in clients
        }
        made = {
            each.id: self._last_made.get(each.id, each.last_made)
            for each in instance.visits
            if each.times_a_week
        }
        return {
            "workers": [each.model_copy(update=self._of_worker(each.id)) for each in instance.workers],
            "visits": [each.model_copy(update={"last_made": made.get(each.id)}) for each in instance.visits],
            "clients": [
                listed.get(name, {}) | own for name, own in known.items() if own["known"] or name in listed
            ],
        }

    def _of_worker(self, name: str) -> Fields:
        run = next(
            count for count in range(10_001) if -1 - count not in self._worked[name] or count == 10_000
        )
        back = self._back.get(name, -math.inf)
        if back < -max(DAY, week_of(self._instance).staff[name].rest):
            return {"days_in_a_row": run, "days_off": 0, "last_back": None}
        days_off = max(0, math.ceil(-back / DAY) - 1)
        return {"days_in_a_row": run, "days_off": days_off, "last_back": back + DAY * (1 + days_off)}
