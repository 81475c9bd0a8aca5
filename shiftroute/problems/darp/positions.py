"""Where in a route a request might go, as far as windows tell, and the least that each place would cost."""

import math
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import NamedTuple

from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Call, Request
from shiftroute.problems.darp.timing import NOISE
from shiftroute.problems.darp.trips import Trip
from shiftroute.problems.travel.atlas import Atlas


class Position(NamedTuple):
    added: float
    """The cost of its distance, and of its vehicle if that is idle."""
    route: int
    """The route's number."""
    pickup: int
    delivery: int
    """How many of the present stops come before each."""
    own_waiting: float = 0.0
    """The least that the request's own waiting would cost."""
    is_shortcut: bool = False
    """Whether it makes a leg quicker, which only a matrix can."""
    is_seated: bool = True
    """False if there would be more passengers than any layout holds."""


class Positions:
    def __init__(self, instance: Instance, atlas: Atlas, requests: Mapping[str, Request], trip: Trip) -> None:
        """`requests` have the windows that count."""
        self._instance, self._atlas, self._trip = instance, atlas, trip
        self._calls = calls = [getattr(requests[halt.request.id], halt.action) for halt in trip.halts]
        self._depot, end = (
            Call(place=at, window=trip.terms.hours) for at in (trip.terms.depot, trip.terms.end)
        )
        self._stops = [self._depot, *calls, end]
        self._on_board = list(accumulate((halt.boarding for halt in trip.halts), initial=0))
        self._latest = latest = [_span(call)[1] for call in calls]
        for at in reversed(range(len(calls) - 1)):
            latest[at] = min(latest[at], latest[at + 1] - self._gap(calls[at], calls[at + 1]))

    def alone(self, request: Request) -> Position:
        """For an idle vehicle, whatever the windows."""
        added = self._trip.terms.fixed_cost + self._detours(request, 0, 0)[0]
        return Position(added, self._trip.number, 0, 0)

    def in_windows(self, request: Request) -> Iterator[Position]:
        """Those with a route for each leg, at which every stop can be reached before its window closes."""
        calls, before = self._calls, (self._depot, _span(self._depot)[0])
        for pickup in range(len(calls) + 1):
            aboard, most = self._then(before, request.pickup), 0
            waiting = self._waiting(request, request.pickup, aboard[1] - _span(request.pickup)[0])
            for delivery in range(pickup, len(calls) + 1):
                if aboard[1] == math.inf:
                    break
                most = max(most, self._on_board[delivery] + request.passengers)
                if (latest := self._latest_delivery(request, aboard, delivery)) is not None:
                    added, is_shortcut = self._detours(request, pickup, delivery)
                    own = waiting + self._waiting(
                        request, request.delivery, _span(request.delivery)[1] - latest
                    )
                    is_seated = most <= self._trip.terms.capacity
                    if added < math.inf:
                        yield Position(
                            added, self._trip.number, pickup, delivery, own, is_shortcut, is_seated
                        )
                aboard = self._then(aboard, calls[delivery]) if delivery < len(calls) else aboard
            before = self._then(before, calls[pickup]) if pickup < len(calls) else before

    def _latest_delivery(self, request: Request, last: tuple[Call, float], position: int) -> float | None:
        """None if it, or a later stop, would be too late."""
        done, closes = self._then(last, request.delivery), _span(request.delivery)[1]
        if position == len(self._calls):
            return closes if done[1] < math.inf else None
        following, latest = self._calls[position], self._latest[position]
        if (time := self._then(done, following)[1]) == math.inf or time > latest + NOISE:
            return None
        return min(closes, latest - self._gap(request.delivery, following))

    def _waiting(self, request: Request, call: Call, minutes: float) -> float:
        rate = request.passengers * self._instance.waiting_rate(call)
        return rate * minutes if rate else 0.0

    def _then(self, last: tuple[Call, float], call: Call) -> tuple[Call, float]:
        """The call with its earliest time, which is infinite if that is too late."""
        opens, closes = _span(call)
        time = max(opens, last[1] + self._gap(last[0], call))
        return call, time if time <= closes + NOISE else math.inf

    def _gap(self, one: Call, other: Call) -> float:
        return one.service + self._atlas.minutes(one.place, other.place)

    def _detours(self, request: Request, pickup: int, delivery: int) -> tuple[float, bool]:
        """Their cost, which is infinite if a leg has no route, and whether one of them saves time."""
        on, off, distance, is_shortcut = request.pickup, request.delivery, 0.0, False
        for at, calls in (
            [(pickup, (on, off))] if pickup == delivery else [(pickup, (on,)), (delivery, (off,))]
        ):
            way = [self._stops[at], *calls, self._stops[at + 1]]
            places = [call.place for call in way]
            if self._atlas.missing_legs(places):
                return math.inf, False
            distance += sum(self._atlas.distance(*leg) for leg in pairwise(places))
            distance -= self._atlas.distance(places[0], places[-1]) if self._calls else 0.0
            minutes = sum(self._gap(*leg) for leg in pairwise(way))
            is_shortcut |= minutes < self._gap(way[0], way[-1]) - NOISE
        return self._trip.terms.distance_cost * distance, is_shortcut


def _span(call: Call) -> tuple[float, float]:
    return call.window or (0.0, math.inf)
