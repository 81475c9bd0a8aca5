"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.problems.base import warnings_of
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given
from shiftroute.problems.plausibility.travel import warnings_about_travel
from shiftroute.problems.schema.clock import DAY, HOUR

_ENDS = ("pickup", "delivery")


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    yield from warnings_about_travel(instance.places, instance.travel)
    yield from _times(instance)
    yield from _lengths(instance)
    yield from names.warnings_about_ids(instance, "places", "requests")


def _times(instance: Instance) -> Iterator[str]:
    hours = instance.fleet.hours
    windows = [
        Given(window, f"{end} window", "request", request.id)
        for request in instance.requests
        for end in _ENDS
        if (window := getattr(request, end).window)
    ]
    yield from times.warnings_about_times(
        [Given(hours, "fleet.hours"), *windows] if hours else windows, instance.settled
    )
    if hours:
        yield from times.warnings_about_nights(windows, [hours], "the fleet's hours")
    if not hours or hours[0] == 0:
        past_midnight = [
            Given(arrival, "delivery window", "request", each.id)
            for each in instance.requests
            if (departure := each.pickup.window) and (arrival := each.delivery.window)
            if departure[0] - arrival[1] > DAY / 2
        ]
        yield from times.missing_next_day(past_midnight, "These times are over long before their pickups")


def _lengths(instance: Instance) -> Iterator[str]:
    requests, settled = instance.requests, instance.settled
    days = [
        Given(getattr(instance.fleet, key) or 0, f"fleet.{key}") for key in ("max_duration", "max_driving")
    ]
    rides = lengths.lengths("max_ride", "", [instance]) + lengths.lengths("max_ride", "request", requests)
    yield from lengths.like_hours(
        lengths.up_to(lengths.SHORT_CAP, days, settled)
        + lengths.up_to(lengths.SHORT_DURATION, rides, settled)
    )
    stops = [
        Given(service, f"{end} service", "request", request.id)
        for request in requests
        for end in _ENDS
        if (service := getattr(request, end).service) >= HOUR and service not in settled
    ]
    yield from lengths.like_seconds(stops + lengths.long_caps(days + rides))
