"""The rules of some requests and the fleet, in the compact model, so that those in conflict can be named."""

import math
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote, some
from shiftroute.models.darp.compact_fleet import CompactModel
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import linear
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp import Break, Fleet, Instance, Request, Vehicle, Weights
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import obstacles_alone
from shiftroute.problems.darp.parts import SEAT
from shiftroute.problems.darp.vehicles import Terms
from shiftroute.problems.explanation.reach import MissingLegs, by_way_of
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.travel.roads import Roads

# By rule: a vehicle's field, the words for a fleet of like ones, and those for a named one's limit.
FLEET_RULES = {
    "seats": ("layouts", "a vehicle seats {}", "has {}"),
    "driving": ("max_driving", "a route drives for at most {} minutes", "drives for at most {} minutes"),
    "duration": ("max_duration", "a route lasts at most {} minutes", "is out for at most {} minutes"),
    "hours": ("hours", "every route lies within {}", "works within {}"),
    "breaks": ("breaks", "a driver has a break of {}", "has a break of {}"),
}
_ENDS = ("pickup", "delivery")
# Up to so many requests, a model keeps those that need not be served, for the shortcuts that they give.
_MOST_OPTIONAL = 4


class IisModel:
    def __init__(self, instance: Instance, whole: Instance | None = None) -> None:
        """A leg is as quick as the quickest way through the stops of any requests that a model leaves out."""
        instance, requests = _spelt_out(instance), (whole or instance).requests
        depots = [place for terms in instance.vehicle_types for place in (terms.depot, terms.end)]
        names = list(dict.fromkeys([*depots, *_stops(instance.requests)]))
        number = {name: n for n, name in enumerate(dict.fromkeys([*names, *_stops(requests)]))}
        row = {place.id: n for n, place in enumerate(instance.places)}
        roads = Roads.of(instance.places, instance.travel).among(np.array([row[name] for name in number]))
        here, own = np.arange(len(names)), {each.id for each in instance.requests}

        def minutes_by(others: Iterable[Request]) -> Floats:
            return by_way_of(roads, np.array([number[name] for name in _stops(others)])).minutes(here, here)

        direct, minutes = roads.minutes(here, here), minutes_by(requests)
        self._has_matrix = roads.distance_matrix is not None
        self._keeps_all = self._has_matrix and len(instance.requests) <= _MOST_OPTIONAL
        if self._keeps_all:
            minutes = minutes_by(each for each in requests if each.id not in own)
        self._legs = MissingLegs(minutes, _needed_legs(instance, names), names)
        self.is_exact = np.array_equal(minutes, direct) and (self._keeps_all or not self._legs.rules)
        self._instance = instance.model_copy(
            update={"places": tuple(instance.places[row[name]] for name in names)}
        )
        self.rules = dict(_rules(instance)) | self._legs.rules

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        """The limits prune arcs and bound times, so only `served` has rows."""
        instance = _over(self._instance, self._legs.minutes(kept)) if self._has_matrix else self._instance
        wanted = [each for each in instance.requests if self._keeps_all or ("served", each.id) in kept]
        names = {each.id for each in wanted}
        limits = [
            rule
            for rule in kept
            if rule[0] != "served"
            and (rule[0] not in ("window", "ride_time", "equipment") or rule[1] in names)
        ]
        model = pyo.ConcreteModel("rides")
        if wanted:
            arrays = InstanceArrays.of(relaxed(instance, wanted, kept))
            model = CompactModel(arrays, possible_arcs(arrays)).model
            model.cost.deactivate()
        rows: dict[Rule, list[Row]] = {
            ("served", each.id): [(None, linear([(1, model.declined[n])]), 0.0)]
            for n, each in enumerate(wanted)
            if ("served", each.id) in kept
        }
        return ModelBuilder(model, rows, limits)


def _spelt_out(instance: Instance) -> Instance:
    """Each request is mandatory, and has its own ride limit, which other travel times do not change."""
    requests = tuple(
        each.model_copy(update={"max_ride": instance.ride_limit(each), "optional": None, "tied_to": None})
        for each in instance.requests
    )
    general = {"max_ride": None, "ride_factor": None, "ride_extra": None, "optional": False}
    return instance.model_copy(update={"requests": requests} | general)


def relaxed(instance: Instance, requests: list[Request], kept: Collection[Rule]) -> Instance:
    """With these requests, all optional, and only the limits that are kept."""

    def loosened(request: Request) -> Request:
        dropped = (end for end in _ENDS if ("window", request.id, end) not in kept)
        changes: dict[str, Any] = {
            end: getattr(request, end).model_copy(update={"window": None}) for end in dropped
        }
        changes["max_ride"] = instance.ride_limit(request) if ("ride_time", request.id) in kept else None
        changes["equipment"] = request.equipment if ("equipment", request.id) in kept else ()
        return request.model_copy(update=changes)

    vehicles, breaks = [], []
    for number, (terms, names) in enumerate(instance.vehicle_types.items()):
        count = (len(names) or instance.fleet.vehicles) if ("fleet_size",) in kept else None
        held = {
            field: getattr(terms, field)
            for rule, (field, *_) in FLEET_RULES.items()
            if (rule, *names[:1]) in kept
        }
        ample = dict.fromkeys((SEAT, *(each.id for each in instance.spaces)), math.inf)
        breaks += [
            Break(duration=d, window=(a, b), vehicles=(f"{number}:",)) for a, b, d in held.pop("breaks", ())
        ]
        held["layouts"] = tuple(map(dict, held.get("layouts", [ample])))
        own = {"depot": terms.depot, "end": terms.end, "equipment": tuple(terms.equipment)}
        vehicles.append(
            Vehicle(id=f"{number}:").model_copy(update=own | held | {"count": count or len(requests)})
        )
    fleet = {"fleet": Fleet(), "vehicles": tuple(vehicles), "breaks": tuple(breaks)}
    rest = {"max_ride": None, "optional": True, "weights": Weights(declined=1.0)}
    return instance.model_copy(update={"requests": tuple(map(loosened, requests))} | fleet | rest)


def _fleet_rules(instance: Instance) -> Iterator[tuple[Rule, str]]:
    """A type of named vehicles has its own, under its first name."""
    for terms, names in instance.vehicle_types.items():
        whose = f"{'each of ' * (len(names) > 1)}{some([quote(name) for name in names])}" if names else ""
        for rule, (field, of_any, of_named) in FLEET_RULES.items():
            if limit := _limit_in_words(terms, field, plainly=not (names or instance.spaces)):
                yield (
                    (rule, *names[:1]),
                    f"{whose} {of_named.format(limit)}" if names else of_any.format(limit),
                )
    if count := len(instance.named_vehicles) or instance.fleet.vehicles:
        yield ("fleet_size",), f"the number of vehicles is {count}"


def _limit_in_words(terms: Terms, field: str, plainly: bool) -> str:
    """Empty if there is none."""
    if field == "breaks":
        return " and ".join(
            f"{rule.duration:g} minutes that starts within {_span(rule[:2])}" for rule in terms.breaks
        )
    if field == "layouts" and plainly:
        return f"{terms.capacity}" * (terms.capacity < math.inf)
    if field == "layouts":
        layouts = (
            " and ".join(f"{count:g} of {quote(kind)}" for kind, count in each) for each in terms.layouts
        )
        return ", or ".join(each or "no space" for each in layouts).replace("inf of ", "any number of ")
    limit = getattr(terms, field)
    return "" if limit is None else _span(limit) if field == "hours" else f"{limit:g}"


def _rules(instance: Instance) -> Iterator[tuple[Rule, str]]:
    alone = obstacles_alone(InstanceArrays.of(instance))
    for number, request in enumerate(instance.requests):
        load = f"{request.passengers} " * bool(request.passengers)
        load += f"({', '.join(request.spaces)}) " * bool(request.spaces)
        way = f"{load}from {quote(request.pickup.place)} to {quote(request.delivery.place)}"
        way += f" (on its own, {alone[number].message})" if number in alone else ""
        yield ("served", request.id), f"request {quote(request.id)} must be served: {way}"
    yield from _fleet_rules(instance)
    for request in (each for each in instance.requests if each.equipment):
        yield (
            ("equipment", request.id),
            f"{quote(request.id)} needs {' and '.join(map(quote, request.equipment))}",
        )
    for request in instance.requests:
        if (limit := instance.ride_limit(request)) is not None:
            yield ("ride_time", request.id), f"{quote(request.id)} rides for at most {limit:g} minutes"
    for request in instance.requests:
        for end in _ENDS:
            if window := getattr(request, end).window:
                yield (
                    ("window", request.id, end),
                    f"the {end} of {quote(request.id)} starts within {_span(window)}",
                )


def _stops(requests: Iterable[Request]) -> list[str]:
    return [getattr(each, end).place for each in requests for end in _ENDS]


def _needed_legs(instance: Instance, names: list[str]) -> Flags:
    """From the depot or a stop, to a stop or the end."""
    is_stop = np.isin(names, _stops(instance.requests))
    needed = np.outer(is_stop, is_stop)
    for terms in instance.vehicle_types:
        needed[names.index(terms.depot)] |= is_stop
        needed[:, names.index(terms.end)] |= is_stop
    return needed


def _over(instance: Instance, minutes: Floats) -> Instance:
    """With these minutes between its places."""
    matrix = np.where(np.isinf(minutes), np.array(None), minutes).tolist()
    travel = instance.travel.model_copy(update={"minutes": matrix, "distances": None})
    return instance.model_copy(update={"travel": travel})


def _span(window: tuple[float, float]) -> str:
    return "-".join(map(format_clock, window))
