"""The rules of some requests and the fleet, in the compact model, so that those in conflict can be named."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote
from shiftroute.models.darp import compact
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp import Instance, Request
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import obstacles, obstacles_alone
from shiftroute.problems.explanation.reach import MissingLegs, by_way_of
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.travel.roads import Roads

# By rule: the fleet's field, and its words.
FLEET_RULES = {
    "seats": ("seats", "a vehicle seats {}"),
    "driving": ("max_driving", "a route drives for at most {:g} minutes"),
    "duration": ("max_duration", "a route lasts at most {:g} minutes"),
    "hours": ("hours", "every route lies within {}"),
    "fleet_size": ("vehicles", "the number of vehicles is {}"),
}
_ENDS = ("pickup", "delivery")
# Up to so many requests, a model keeps those that need not be served, for the shortcuts that they give.
_MOST_OPTIONAL = 4


class IisModel:
    def __init__(self, instance: Instance, whole: Instance | None = None) -> None:
        """A leg is as quick as the quickest way through the stops of any requests that a model leaves out."""
        fleet, requests, own = instance.fleet, (whole or instance).requests, _stops(instance.requests)
        names = list(dict.fromkeys([fleet.depot, fleet.end or fleet.depot, *own]))
        number = {name: n for n, name in enumerate(dict.fromkeys([*names, *_stops(requests)]))}
        row = {place.id: n for n, place in enumerate(instance.places)}
        roads = Roads.of(instance.places, instance.travel).among(np.array([row[name] for name in number]))
        here = np.arange(len(names))

        def minutes_by(others: Iterable[Request]) -> Floats:
            return by_way_of(roads, np.array([number[name] for name in _stops(others)])).minutes(here, here)

        direct, minutes = roads.minutes(here, here), minutes_by(requests)
        self._has_matrix = roads.distance_matrix is not None
        self._keeps_all = self._has_matrix and len(instance.requests) <= _MOST_OPTIONAL
        if self._keeps_all:
            minutes = minutes_by(each for each in requests if each not in instance.requests)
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
            if rule[0] != "served" and (rule[0] not in ("window", "ride_time") or rule[1] in names)
        ]
        model = pyo.ConcreteModel("rides")
        model.serves = pyo.Var(range(len(wanted)), within=pyo.Binary)
        if wanted:
            _add_routes(model, InstanceArrays.of(relaxed(instance, wanted, kept)))
        rows: dict[Rule, list[Row]] = {
            ("served", each.id): [(1.0, linear([(1, model.serves[n])]), None)]
            for n, each in enumerate(wanted)
            if ("served", each.id) in kept
        }
        return ModelBuilder(model, rows, limits)


def relaxed(instance: Instance, requests: list[Request], kept: Collection[Rule]) -> Instance:
    """With these requests, and only the limits that are kept."""

    def loosened(request: Request) -> Request:
        dropped = (end for end in _ENDS if ("window", request.id, end) not in kept)
        calls = {end: getattr(request, end).model_copy(update={"window": None}) for end in dropped}
        limit = instance.ride_limit(request) if ("ride_time", request.id) in kept else None
        return request.model_copy(update=calls | {"max_ride": limit})

    lifted = {field: None for rule, (field, _) in FLEET_RULES.items() if (rule,) not in kept}
    fleet = instance.fleet.model_copy(update=lifted)
    return instance.model_copy(
        update={"requests": tuple(map(loosened, requests)), "fleet": fleet, "max_ride": None}
    )


def _add_routes(model: Any, arrays: InstanceArrays) -> None:
    """The compact model, with each request visited only if it is served."""
    impossible = obstacles(arrays)
    add_rows(model, "impossible", (model.serves[request] <= 0 for request in impossible))
    possible = np.array(
        [request for request in range(arrays.requests) if request not in impossible], dtype=np.int64
    )
    if not len(possible):
        return
    part = arrays.part(possible, arrays.limits.vehicles)
    model.routes = routes = compact.formulate(part, possible_arcs(part), []).model
    routes.cost.deactivate()
    routes.served.deactivate()
    into, out_of = defaultdict(list), defaultdict(list)
    for (tail, head), used in routes.arc.items():
        out_of[tail].append((1, used))
        into[head].append((1, used))
    stops = enumerate(model.serves[request] for request in np.tile(possible, 2).tolist())
    add_rows(
        model,
        "visited",
        (linear([*arcs[stop], (-1, serves)]) == 0 for stop, serves in stops for arcs in (into, out_of)),
    )


def _rules(instance: Instance) -> Iterator[tuple[Rule, str]]:
    alone = obstacles_alone(InstanceArrays.of(instance))
    for number, request in enumerate(instance.requests):
        load = f"{request.load} " * bool(request.load)
        way = f"{load}from {quote(request.pickup.place)} to {quote(request.delivery.place)}"
        way += f" (on its own, {alone[number].message})" if number in alone else ""
        yield ("served", request.id), f"request {quote(request.id)} must be served: {way}"
    for rule, (field, words) in FLEET_RULES.items():
        if (limit := getattr(instance.fleet, field)) is not None:
            yield (rule,), words.format(_span(limit) if rule == "hours" else limit)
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
    fleet, is_stop = instance.fleet, np.isin(names, _stops(instance.requests))
    needed = np.outer(is_stop, is_stop)
    needed[names.index(fleet.depot)] |= is_stop
    needed[:, names.index(fleet.end or fleet.depot)] |= is_stop
    return needed


def _over(instance: Instance, minutes: Floats) -> Instance:
    """With these minutes between its places."""
    matrix = np.where(np.isinf(minutes), np.array(None), minutes).tolist()
    travel = instance.travel.model_copy(update={"minutes": matrix, "distances": None})
    return instance.model_copy(update={"travel": travel})


def _span(window: tuple[float, float]) -> str:
    return "-".join(map(format_clock, window))
