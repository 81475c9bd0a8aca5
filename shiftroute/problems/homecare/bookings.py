"""A plan's decisions, for replanning: who takes each role of each visit."""

from shiftroute.errors import quote
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan, Route
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By visit and role."""
    subjects = _subjects(instance)
    return {
        key: Booking(
            subjects[key], spelt(route.worker), stop.start, {"worker": route.worker, "visit": stop.visit}
        )
        for route in plan.routes
        for stop in route.stops
        if (key := (stop.visit, stop.role)) in subjects
    }


def known_part(instance: Instance, plan: Plan) -> Plan:
    subjects, workers = _subjects(instance), {worker.id for worker in instance.workers}
    rules, places = instance.break_rules(), {place.id for place in instance.places}
    routes = (
        Route(
            worker=route.worker,
            stops=tuple(stop for stop in route.stops if (stop.visit, stop.role) in subjects),
            breaks=tuple(each for each in route.breaks if route.worker in rules and each.place in places),
        )
        for route in plan.routes
        if route.worker in workers
    )
    visits = {visit for visit, _ in subjects}
    return Plan(routes=tuple(routes), unassigned=tuple(name for name in plan.unassigned if name in visits))


def _subjects(instance: Instance) -> dict[tuple[str, str], str]:
    return {
        (visit.id, job.id): f"visit {quote(visit.id)}" + (f", role {quote(job.id)}" if visit.roles else "")
        for visit in instance.visits
        for job in visit.jobs
    }
