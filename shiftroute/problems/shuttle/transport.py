"""A day's rides and tours as a dial-a-ride instance and plan, so that its checker can judge them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from shiftroute.errors import find, quote
from shiftroute.problems import darp
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.bulk import records
from shiftroute.problems.schema.clock import HOUR, moment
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

    @cached_property
    def trips(self) -> list[Trip]:
        return trips_of(self.instance, self.plan)


@remembered
def transports_of(instance: Instance, plan: Plan, diaries: list[Diary]) -> list[Transport]:
    """One for each day. Its routes are that day's tours, in the plan's order."""
    tours: dict[int, list[Tour]] = defaultdict(list)
    workers = {worker.id: worker for worker in instance.workers}
    for index, tour in enumerate(plan.tours):
        tours[day_named(instance, tour.day, f"tours[{index}]")].append(tour)
        for position, stop in enumerate(tour.stops):
            find("worker", stop.worker, workers, f"tours[{index}].stops[{position}]")
    return [_transport(instance, day, tours[day], diaries) for day in range(instance.days)]


def _transport(instance: Instance, day: int, tours: list[Tour], diaries: list[Diary]) -> Transport:
    rides = {diary.worker.id: list(diary.rides()) for diary in diaries if diary.day == day}
    strays: list[str] = []
    routes = tuple(
        darp.Route.model_construct(stops=records(darp.Stop, _matched(instance, tour, rides, strays)))
        for tour in tours
    )
    every_ride = [ride for own in rides.values() for ride in own]
    return Transport(day, _dial_a_ride(instance, every_ride), darp.Plan(routes=routes), strays)


def _matched(
    instance: Instance, tour: Tour, rides: dict[str, list[Ride]], strays: list[str]
) -> Iterator[dict[str, Any]]:
    """Each stop belongs to its worker's ride that is nearest in time."""
    for stop in tour.stops:
        if instance.day_starts and stop.time < instance.day_starts - HOUR:
            strays.append(f"{_words(stop)} is before the working day; after midnight, add +1 to the time")
        elif ride := _nearest(stop, rides.get(stop.worker, [])):
            place = ride.origin if stop.action == "pickup" else ride.destination
            if stop.place not in (None, place):
                where = f"is at {quote(stop.place)}, and their duty has it at {quote(place)}"
                strays.append(f"{_words(stop)} {where}")
            yield {"request": str(ride), "action": stop.action, "time": stop.time}
        else:
            strays.append(f"{_words(stop)} belongs to no ride of their duty")


def _words(stop: Stop) -> str:
    return f"the {stop.action} of {quote(stop.worker)} at {moment(stop.time)}"


def _nearest(stop: Stop, rides: list[Ride]) -> Ride | None:
    return min(rides, key=lambda ride: abs((ride.hour + 0.5) * HOUR - stop.time), default=None)


def _dial_a_ride(instance: Instance, rides: list[Ride]) -> darp.Instance:
    """Its parts are valid already, and a matrix is too large to validate for each day."""

    any_call = darp.Call(place=instance.fleet.depot)
    any_request = darp.Request(id="any", pickup=any_call, delivery=any_call)

    def calls(places: list[str]) -> tuple[darp.Call, ...]:
        fields = (
            {
                "place": place,
                "window": (float(ride.hour * HOUR), float((ride.hour + 1) * HOUR)),
                "waiting_cost": float(place != ride.worker.home),
            }
            for ride, place in zip(rides, places, strict=True)
        )
        return records(darp.Call, (vars(any_call) | each for each in fields))

    pickups, deliveries = calls([ride.origin for ride in rides]), calls([ride.destination for ride in rides])
    requests = (
        vars(any_request) | {"id": str(ride), "pickup": pickup, "delivery": delivery}
        for ride, pickup, delivery in zip(rides, pickups, deliveries, strict=True)
    )
    return darp.Instance.model_construct(
        places=instance.places,
        travel=instance.travel,
        fleet=darp.Fleet(**instance.fleet.model_dump()),
        requests=records(darp.Request, requests),
    )
