"""A plan's decisions, for replanning: who takes each role of each visit."""

from shiftroute.errors import quote
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit
from shiftroute.problems.homecare.plan import Plan, Route, Stop
from shiftroute.problems.homecare.week.plans import day_of
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.planning.reference_plan import Booking, Bookings, Key, spelt
from shiftroute.problems.schema.clock import DAY


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By visit and role and, if there are days, the visit's."""
    subjects, found = _subjects(instance), {}
    clients = {visit.id: visit.client for visit in instance.visits if instance.days}
    for route in plan.routes:
        for stop in route.stops:
            if (key := _key(instance, route, stop)) in subjects:
                names = {"worker": route.worker, "visit": stop.visit}
                if (client := clients.get(stop.visit)) not in (None, stop.visit):
                    names["client"] = str(client)
                start = stop.start + DAY * (route.day or 0)
                found[key] = Booking(subjects[key], spelt(route.worker), start, names)
    return found


def known_part(instance: Instance, plan: Plan) -> Plan:
    subjects, workers = _subjects(instance), {worker.id for worker in instance.workers}
    rules, places = instance.break_rules(), {place.id for place in instance.places}
    days = range(instance.days) if instance.days else (None, 0)
    routes = (
        Route(
            worker=route.worker,
            day=route.day,
            stops=tuple(stop for stop in route.stops if _key(instance, route, stop) in subjects),
            breaks=tuple(each for each in route.breaks if route.worker in rules and each.place in places),
        )
        for route in plan.routes
        if route.worker in workers and route.day in days
    )
    visits = {visit.id for visit in instance.visits}
    return Plan(routes=tuple(routes), unassigned=tuple(name for name in plan.unassigned if name in visits))


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    def moved(stop: Stop) -> Stop:
        return stop if stop.day is None else stop.model_copy(update={"day": stop.day + days})

    routes = (
        route.model_copy(update={"day": day, "stops": tuple(map(moved, route.stops))})
        for route in plan.routes
        if (day := (route.day or 0) + days) in range(instance.days or 0)
    )
    return Plan(routes=tuple(routes), unassigned=plan.unassigned)


def _key(instance: Instance, route: Route, stop: Stop) -> Key:
    if instance.days:
        return (stop.visit, stop.role, day_of(route, stop)) if route.day is not None else ()
    return () if route.day else (stop.visit, stop.role)


def _subjects(instance: Instance) -> dict[Key, str]:
    def subject(visit: Visit, role: str) -> str:
        return f"visit {quote(visit.id)}" + (f", role {quote(role)}" if visit.roles else "")

    if not instance.days:
        return {(visit.id, job.id): subject(visit, job.id) for visit in instance.visits for job in visit.jobs}
    week = week_of(instance)
    return {
        (each.of, job.id, each.day): subject(each, job.id)
        for each in week.occurrences.values()
        for job in each.jobs
    }
