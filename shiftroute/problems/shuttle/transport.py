"""A day's rides and tours as a dial-a-ride instance and plan, so that its checker can judge them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from shiftroute.errors import find, quote
from shiftroute.problems import darp
from shiftroute.problems.clock import HOUR, moment
from shiftroute.problems.shuttle.diaries import Diary, Ride, day_named
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.plan import Plan, Stop, Tour


@dataclass(frozen=True)
class Transport:
    day: int
    instance: darp.Instance
    plan: darp.Plan
    strays: list[str]
    """What is wrong with the stops that fit no ride."""


def transports_of(instance: Instance, plan: Plan, diaries: list[Diary]) -> Iterator[Transport]:
    """One for each day. Its routes are that day's tours, in the plan's order."""
    tours: dict[int, list[Tour]] = defaultdict(list)
    workers = {worker.id: worker for worker in instance.workers}
    for index, tour in enumerate(plan.tours):
        tours[day_named(instance, tour.day, f"tours[{index}]")].append(tour)
        for position, stop in enumerate(tour.stops):
            find("worker", stop.worker, workers, f"tours[{index}].stops[{position}]")
    for day in range(instance.days):
        rides = {diary.worker.id: list(diary.rides()) for diary in diaries if diary.day == day}
        strays: list[str] = []
        routes = tuple(
            darp.Route(stops=tuple(_matched(instance, tour, rides, strays))) for tour in tours[day]
        )
        every_ride = [ride for own in rides.values() for ride in own]
        yield Transport(day, _dial_a_ride(instance, every_ride), darp.Plan(routes=routes), strays)


def _matched(
    instance: Instance, tour: Tour, rides: dict[str, list[Ride]], strays: list[str]
) -> Iterator[darp.Stop]:
    """Each stop belongs to its worker's ride that is nearest in time."""
    for stop in tour.stops:
        what = f"the {stop.action} of {quote(stop.worker)} at {moment(stop.time)}"
        if instance.day_starts and stop.time < instance.day_starts - HOUR:
            strays.append(f"{what} is before the working day; after midnight, add +1 to the time")
        elif ride := _nearest(stop, rides.get(stop.worker, [])):
            place = ride.origin if stop.action == "pickup" else ride.destination
            if stop.place not in (None, place):
                strays.append(f"{what} is at {quote(stop.place)}, and their duty has it at {quote(place)}")
            yield darp.Stop.model_construct(request=str(ride), action=stop.action, time=stop.time)
        else:
            strays.append(f"{what} belongs to no ride of their duty")


def _nearest(stop: Stop, rides: list[Ride]) -> Ride | None:
    return min(rides, key=lambda ride: abs((ride.hour + 0.5) * HOUR - stop.time), default=None)


def _dial_a_ride(instance: Instance, rides: list[Ride]) -> darp.Instance:
    """Its parts are valid already, and a matrix is too large to validate for each day."""

    @cache
    def call_at(place: str, hour: int, waits: bool) -> darp.Call:
        return darp.Call(place=place, window=(hour * HOUR, (hour + 1) * HOUR), waiting_cost=float(waits))

    def call(ride: Ride, place: str) -> darp.Call:
        return call_at(place, ride.hour, place != ride.worker.home)

    requests = (
        darp.Request.model_construct(
            id=str(ride), pickup=call(ride, ride.origin), delivery=call(ride, ride.destination)
        )
        for ride in rides
    )
    return darp.Instance.model_construct(
        places=instance.places,
        travel=instance.travel,
        fleet=darp.Fleet(**instance.fleet.model_dump()),
        requests=tuple(requests),
    )
