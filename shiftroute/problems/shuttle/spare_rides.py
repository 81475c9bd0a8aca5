"""What a tour saves if one of its rides is no longer needed."""

import math
from functools import cached_property

from shiftroute.problems import darp
from shiftroute.problems.darp.checker import check
from shiftroute.problems.darp.trips import trips_of
from shiftroute.problems.shuttle.diaries import Diary, Ride, day_named
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.plan import Plan
from shiftroute.problems.shuttle.transport import transports_of


class DayOfTours:
    def __init__(self, instance: Instance, plan: Plan, diaries: list[Diary], day: int) -> None:
        self._instance, self._plan, self._diaries, self._day = instance, plan, diaries, day
        self._savings: dict[str, float] = {}

    def saving_without(self, ride: Ride) -> float:
        """The other stops keep their times. Minus infinity if they cannot: a matrix may reward a detour."""
        if (name := str(ride)) not in self._savings:
            stops = self._stops_with[name]
            (before, _), (after, valid) = (
                self._cost(stops),
                self._cost([s for s in stops if s.request != name]),
            )
            self._savings[name] = before - after if valid else -math.inf
        return self._savings[name]

    @cached_property
    def _rides(self) -> tuple[darp.Instance, darp.Plan]:
        instance, day = self._instance, self._day
        tours = tuple(tour for tour in self._plan.tours if day_named(instance, tour.day, "tours") == day)
        diaries = [diary for diary in self._diaries if diary.day == day]
        transport = list(transports_of(instance, Plan.model_construct(tours=tours), diaries))[day]
        return transport.instance, transport.plan

    @cached_property
    def _stops_with(self) -> dict[str, list[darp.Stop]]:
        return {stop.request: list(route.stops) for route in self._rides[1].routes for stop in route.stops}

    @cached_property
    def _requests(self) -> dict[str, darp.Request]:
        return {request.id: request for request in self._rides[0].requests}

    def _cost(self, stops: list[darp.Stop]) -> tuple[float, bool]:
        requests = tuple(self._requests[stop.request] for stop in stops if stop.action == "pickup")
        rides = self._rides[0].model_copy(update={"requests": requests})
        plan = darp.Plan.model_construct(routes=(darp.Route.model_construct(stops=tuple(stops)),))
        driving = sum(sum(trip.drives) for trip in trips_of(rides, plan))
        verdict, weights = check(rides, plan), self._instance.weights
        cost = (
            verdict.terms["vehicles"]
            + weights.driving * driving
            + weights.waiting * verdict.amounts["waiting"]
        )
        return cost, all(fault.rule == "hours" for fault in verdict.violations)
