"""Turns a week's plans into those of its unrolled form, and back."""

from collections import Counter
from dataclasses import replace

from shiftroute.errors import InputError, find, quote
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Break, Plan, Route, Stop
from shiftroute.problems.homecare.week.unrolling import Week, week_of
from shiftroute.problems.memo import remembered
from shiftroute.problems.planning.reference_plan import ReferencePlan, spelt
from shiftroute.problems.schema.clock import DAY


def day_of(route: Route, stop: Stop) -> int:
    """That of the stop's visit."""
    return (route.day if stop.day is None else stop.day) or 0


@remembered
def unrolled_plan(instance: Instance, plan: Plan) -> Plan:
    """Raises InputError where the plan names something that the instance lacks."""
    week = week_of(instance)
    for name in plan.unassigned:
        find("visit", name, week.series, "unassigned")
    routes = (_unrolled_route(week, route, f"routes[{at}]") for at, route in enumerate(plan.routes))
    return Plan.model_construct(routes=tuple(routes))


def _unrolled_route(week: Week, route: Route, where: str) -> Route:
    find("worker", route.worker, week.staff, where)
    if route.day not in range(week.horizon.days) or route.day is None:
        fault = "has no day" if route.day is None else f"has the day {route.day}"
        raise InputError(f"{where}: the route of {quote(route.worker)} {fault}; use {week.horizon.extent}")
    stops, offset = [], DAY * route.day
    for position, stop in enumerate(route.stops, 1):
        here, day = f"{where}, stop {position}", day_of(route, stop)
        if day not in find("visit", stop.visit, week.series, here).days:
            fault = f"visit {quote(stop.visit)} is not asked for on {week.horizon.label(day)}"
            raise InputError(f"{here}: {fault}; move it to one of its days")
        name = week.name(stop.visit, day)
        stops.append(Stop.model_construct(visit=name, role=stop.role, start=stop.start + offset))
    name, breaks = week.name(route.worker, route.day), _shifted(route.breaks, offset)
    return Route.model_construct(worker=name, stops=tuple(stops), breaks=breaks)


def rolled_plan(week: Week, plan: Plan) -> Plan:
    """Only those who go out have a route, and those come day by day."""
    routes = [_rolled_route(week, route) for route in plan.routes if route.stops]
    served = {stop.visit for route in plan.routes for stop in route.stops}
    made = Counter(week.occurrences[name].of for name in served)
    short = (name for name, series in week.series.items() if made[name] < series.times)
    return Plan(routes=tuple(sorted(routes, key=lambda route: route.day or 0)), unassigned=tuple(short))


def _rolled_route(week: Week, route: Route) -> Route:
    duty, stops = week.duties[route.worker], []
    for stop in route.stops:
        own, start = week.occurrences[stop.visit], stop.start - DAY * duty.day
        stops.append(
            Stop(visit=own.of, role=stop.role, start=start, day=None if own.day == duty.day else own.day)
        )
    return Route(
        worker=duty.of, day=duty.day, stops=tuple(stops), breaks=_shifted(route.breaks, -DAY * duty.day)
    )


def _shifted(breaks: tuple[Break, ...], minutes: float) -> tuple[Break, ...]:
    return tuple(each.model_copy(update={"start": each.start + minutes}) for each in breaks)


def unrolled_reference(week: Week, reference: ReferencePlan[Plan]) -> ReferencePlan[Plan]:
    """A booking's value becomes its duty, unless the instance lacks that."""
    plan = unrolled_plan(week.instance, reference.plan)
    duties = {(stop.visit, stop.role): route.worker for route in plan.routes for stop in route.stops}
    keys = {key: (week.name(str(key[0]), int(key[2])), str(key[1])) for key in reference.bookings}
    bookings = {
        keys[key]: each._replace(value=spelt(duties[keys[key]])) if keys[key] in duties else each
        for key, each in reference.bookings.items()
    }
    pinned = frozenset(keys[key] for key in reference.pinned)
    return replace(reference, plan=plan, bookings={**bookings}, pinned=pinned)  # type: ignore[dict-item]


def as_one_day(instance: Instance, plan: Plan) -> tuple[Instance, Plan]:
    """Both unrolled, if there are days."""
    return (week_of(instance).unrolled, unrolled_plan(instance, plan)) if instance.days else (instance, plan)
