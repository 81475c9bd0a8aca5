"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.problems.base import warnings_of
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given, warning
from shiftroute.problems.plausibility.travel import warnings_about_travel
from shiftroute.problems.schema.clock import DAY, HOUR

_ENDS = ("pickup", "delivery")
_CAPS = ("max_duration", "max_driving")


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    yield from warnings_about_travel(instance.places, instance.travel)
    yield from _times(instance)
    yield from _lengths(instance)
    yield from names.warnings_about_labels(
        "equipment name",
        names.labels("equipment", "vehicle", instance.vehicles),
        names.labels("equipment", "request", instance.requests),
    )
    yield from names.warnings_about_ids(instance, "places", "requests", "vehicles", "spaces")
    yield from _without_capacity(instance)
    yield from _without_effect(instance)


def _times(instance: Instance) -> Iterator[str]:
    hours = [Given(instance.fleet.hours, "fleet.hours")] if instance.fleet.hours else []
    hours += [Given(each.hours, "hours", "vehicle", each.id) for each in instance.vehicles if each.hours]
    windows = [
        Given(window, f"{end} window", "request", request.id)
        for request in instance.requests
        for end in _ENDS
        if (window := getattr(request, end).window)
    ]
    windows += [Given(each.window, "window", "break", str(at)) for at, each in enumerate(instance.breaks, 1)]
    yield from times.warnings_about_times(hours + windows, instance.settled)
    on_duty = [terms.hours for terms in instance.vehicle_types if terms.hours]
    is_limited = len(on_duty) == len(instance.vehicle_types)
    if is_limited:
        yield from times.warnings_about_nights(windows, on_duty, "the fleet's hours")
    if not is_limited or min(on_duty)[0] == 0:
        past_midnight = [
            Given(arrival, "delivery window", "request", each.id)
            for each in instance.requests
            if (departure := each.pickup.window) and (arrival := each.delivery.window)
            if departure[0] - arrival[1] > DAY / 2
        ]
        yield from times.missing_next_day(past_midnight, "These times are over long before their pickups")


def _lengths(instance: Instance) -> Iterator[str]:
    requests, settled = instance.requests, instance.settled
    days = [Given(getattr(instance.fleet, key) or 0, f"fleet.{key}") for key in _CAPS]
    days += [each for key in _CAPS for each in lengths.lengths(key, "vehicle", instance.vehicles)]
    breaks = [
        Given(each.duration, "duration", "break", str(at)) for at, each in enumerate(instance.breaks, 1)
    ]
    rides = lengths.lengths("max_ride", "", [instance]) + lengths.lengths("max_ride", "request", requests)
    yield from lengths.like_hours(
        lengths.up_to(lengths.SHORT_CAP, days, settled)
        + lengths.up_to(lengths.SHORT_DURATION, rides + breaks, settled)
    )
    stops = [
        Given(service, f"{end} service", "request", request.id)
        for request in requests
        for end in _ENDS
        if (service := getattr(request, end).service) >= HOUR and service not in settled
    ]
    yield from lengths.like_seconds(stops + lengths.long_caps(days + rides + breaks))


def _without_capacity(instance: Instance) -> Iterator[str]:
    """A sheet of layouts that was left out, or lost a row, would go unnoticed."""
    unlimited = [
        each.id for each in instance.vehicles if not (each.layouts or each.seats or instance.fleet.seats)
    ]
    yield from warning(
        unlimited if instance.spaces or len(unlimited) < len(instance.vehicles) else [],
        quote,
        "These vehicles have any number of seats, and no other kind of space",
        "Give each its seats, or its layouts.",
    )


def _without_effect(instance: Instance) -> Iterator[str]:
    yield from warning(
        [] if instance.may_decline else [r.id for r in instance.requests if r.priority != 1 or r.tied_to],
        quote,
        "These requests have a priority or a tie, which has no effect, as every request must be served",
        'To let requests be declined, switch on the setting "optional".',
    )
