"""The definition of flexible shifts with transport: every rule and every cost, written to be obvious."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from shiftroute.errors import find, quote
from shiftroute.problems.darp import checker as ride_checker
from shiftroute.problems.darp.trips import Trip
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY
from shiftroute.problems.shuttle.diaries import (
    Crews,
    Diary,
    at,
    crews_of,
    diaries_of,
    hours_staffed,
    persons_short,
)
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Worker
from shiftroute.problems.shuttle.plan import Plan
from shiftroute.problems.shuttle.transport import Transport, transports_of
from shiftroute.problems.travel.atlas import Atlas, without_route
from shiftroute.problems.verdict import Verdict, Violation

_NOISE = 1e-9


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    diaries, atlas = diaries_of(instance, plan), Atlas(instance.places, instance.travel)
    crews, transports = crews_of(diaries), transports_of(instance, plan, diaries)
    violations = [fault for diary in diaries for fault in duty_faults(instance, atlas, diary)]
    for rule in (max_persons, max_hours):
        violations += [Violation(rule.__name__, message) for message in rule(instance, crews)]
    violations += [Violation("staffing", message) for message in staffing(instance, plan, crews)]
    violations += [fault for transport in transports for fault in _transport_faults(instance, transport)]
    trips = [trip for transport in transports for trip in transport.trips]
    amounts = _schedule_amounts(instance, diaries, crews) | _transport_amounts(trips)
    terms = _weighted(instance, amounts)
    return Verdict(terms, amounts, tuple(violations), worst=_worst(instance, atlas, diaries))


def _weighted(instance: Instance, amounts: dict[str, float]) -> dict[str, float]:
    weights = instance.weights.model_dump() | {"vehicles": instance.fleet.fixed_cost}
    return {name: weights[name] * amount for name, amount in amounts.items()}


def _schedule_amounts(instance: Instance, diaries: list[Diary], crews: Crews) -> dict[str, float]:
    hours = Counter(diary.worker.id for diary in diaries for _ in diary.worked())
    pairs = [pair for diary in diaries for pair in diary.successions()]
    capped = [(worker.id, worker.max_hours) for worker in instance.workers if worker.max_hours is not None]
    amounts = {
        "worker_under": sum(max(0, worker.min_hours - hours[worker.id]) for worker in instance.workers),
        "worker_over": sum(max(0, hours[name] - most) for name, most in capped),
        "breaks": sum(doing.activity == "break" for diary in diaries for doing in diary.away.values()),
        "skill_changes": sum(before.skill != after.skill for before, after in pairs),
        "place_changes": sum(before.place != after.place for before, after in pairs),
        "persons_short": sum(persons_short(shift, crews) for shift in instance.shifts),
        "hours_short": sum(max(0, each.min_hours - hours_staffed(each, crews)) for each in instance.shifts),
    }
    return {name: float(amount) for name, amount in amounts.items()}


def _transport_amounts(trips: list[Trip]) -> dict[str, float]:
    return {
        "vehicles": float(len(trips)),
        "driving": sum((sum(trip.drives) for trip in trips), 0.0),
        "waiting": sum((h.waited for trip in trips for h in trip.halts if h.call.waiting_cost), 0.0),
    }


def _worst(instance: Instance, atlas: Atlas, diaries: list[Diary]) -> float:
    """The thesis's yardstick: an empty schedule's penalties, and a vehicle for each ride of this plan."""
    rides = [ride for diary in diaries for ride in diary.rides()]
    driving = sum(_tour_alone(instance, atlas, ride.origin, ride.destination) for ride in rides)
    amounts = _schedule_amounts(instance, [], crews_of([])) | {"vehicles": len(rides), "driving": driving}
    return sum(_weighted(instance, amounts).values())


def _tour_alone(instance: Instance, atlas: Atlas, origin: str, destination: str) -> float:
    depot = instance.fleet.depot
    return sum(atlas.minutes(*leg) for leg in pairwise((depot, origin, destination, depot)))


def duty_faults(instance: Instance, atlas: Atlas, diary: Diary) -> Iterator[Violation]:
    rules = (one_place, availability, skill, shift_times, daily_hours, travel_hour, needless_ride)
    faults = [(rule.__name__, message) for rule in rules for message in rule(instance, diary)]
    for name, message in faults + [("reach", message) for message in reach(instance, atlas, diary)]:
        yield Violation(name, f"{quote(diary.worker.id)} on {instance.horizon.label(diary.day)} {message}")


def one_place(instance: Instance, diary: Diary) -> Iterator[str]:
    return (f"has more than one spell at {at(hour)}" for hour in sorted(set(diary.clashes)))


def availability(instance: Instance, diary: Diary) -> Iterator[str]:
    available, working_day = _available_hours(instance, diary.worker), instance.hours
    for hour in sorted(diary.away):
        if hour not in working_day:
            hint = "; after midnight, add +1 to the time" * (hour < instance.hours.start)
            yield f"is away at {at(hour)}, outside the working day from {at(instance.hours.start)}{hint}"
        elif diary.day * HOURS_A_DAY + hour not in available:
            yield f"is not available in the hour from {at(hour)}"


@remembered
def _available_hours(instance: Instance, worker: Worker) -> set[int]:
    return instance.available_hours(worker)


def skill(instance: Instance, diary: Diary) -> Iterator[str]:
    for shift in {shift.id: shift for _, shift in diary.worked()}.values():
        if shift.skill not in diary.worker.skills:
            yield f"works in {quote(shift.id)} without the skill {quote(shift.skill)}"


def shift_times(instance: Instance, diary: Diary) -> Iterator[str]:
    for hour, shift in diary.worked():
        if instance.day_of(shift) != diary.day or hour not in shift.hours:
            yield f"works in {quote(shift.id)} at {at(hour)}, when that shift is not on"


def daily_hours(instance: Instance, diary: Diary) -> Iterator[str]:
    if (hours := len(diary.worked())) > instance.max_hours_a_day:
        yield f"works {hours} hours, and the limit is {instance.max_hours_a_day}"


def travel_hour(instance: Instance, diary: Diary) -> Iterator[str]:
    for hour in sorted({*diary.away, *(hour + 1 for hour in diary.away)}):
        before, now = diary[hour - 1].place, diary[hour].place
        if before is None and now is None:
            yield f"is still travelling at {at(hour)}, and a ride takes one hour"
        elif before and now and before != now:
            yield f"goes from {quote(before)} to {quote(now)} at {at(hour)} without an hour of travel"


def needless_ride(instance: Instance, diary: Diary) -> Iterator[str]:
    for hour in diary.travel_hours():
        if (place := diary[hour - 1].place) and place == diary[hour + 1].place:
            yield f"travels at {at(hour)} from {quote(place)} to the same place"
    for place, stay in groupby(sorted(diary.away.items()), lambda entry: entry[1].place):
        if place and not any(doing.shift for _, doing in stay):
            yield f"goes to {quote(place)} and does no work there"


def reach(instance: Instance, atlas: Atlas, diary: Diary) -> Iterator[str]:
    """A workplace needs a possible ride from and to home, even for a worker who comes from another."""
    home, limit = diary.worker.home, min(instance.fleet.max_duration, instance.fleet.max_driving)
    depot = instance.fleet.depot
    legs = {(ride.origin, ride.destination) for ride in diary.rides()}
    legs |= {leg for _, shift in diary.worked() for leg in ((home, shift.place), (shift.place, home))}
    for origin, destination in sorted(legs):
        if not atlas.has_route(origin, destination):
            why = "there is no route"
        elif missing := atlas.missing_legs((depot, origin, destination, depot)):
            why = f"needs a tour that {without_route(missing[0])}"
        elif (minutes := atlas.minutes(origin, destination)) > HOUR + _NOISE:
            why = f"takes {minutes:.10g} minutes, and the limit is {HOUR}"
        elif (minutes := _tour_alone(instance, atlas, origin, destination)) > limit + _NOISE:
            why = f"needs a tour of {minutes:.10g} minutes, and the limit is {limit:g}"
        else:
            continue
        yield f"is out of reach: from {quote(origin)} to {quote(destination)} {why}"


def max_persons(instance: Instance, crews: Crews) -> Iterator[str]:
    for shift in instance.shifts:
        for hour, crew in sorted(crews[shift.id].items()):
            if shift.max_persons is not None and len(crew) > shift.max_persons:
                yield f"{quote(shift.id)} has {len(crew)} at {at(hour)}, and the limit is {shift.max_persons}"


def max_hours(instance: Instance, crews: Crews) -> Iterator[str]:
    for shift in instance.shifts:
        if shift.max_hours is not None and (hours := hours_staffed(shift, crews)) > shift.max_hours:
            yield f"{quote(shift.id)} has {hours} hours of work, and the limit is {shift.max_hours}"


def staffing(instance: Instance, plan: Plan, crews: Crews) -> Iterator[str]:
    shifts = {shift.id: shift for shift in instance.shifts}
    for index, listed in enumerate(plan.staffing):
        name = find("shift", listed.shift, shifts, f"staffing[{index}]").id
        claimed = sorted((each.start // HOUR, worker) for each in listed.hours for worker in each.workers)
        if claimed != sorted((hour, worker) for hour, crew in crews[name].items() for worker in crew):
            yield f"the staffing of {quote(name)} is not what the duties give; correct it, or remove it"


def _transport_faults(instance: Instance, transport: Transport) -> Iterator[Violation]:
    """The dial-a-ride rules, except that a tour may leave the depot before midnight."""
    day = instance.horizon.label(transport.day)
    yield from (Violation("needless_ride", f"{day}: {message}") for message in transport.strays)
    for fault in ride_checker.violations_in(transport.instance, transport.trips):
        if fault.rule != "hours":
            yield Violation(fault.rule, f"{day}: {fault.message}")
