"""The rules of some requests and the fleet, in the compact model, so that those in conflict can be named."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote
from shiftroute.models.darp import compact
from shiftroute.models.elastic import Draft, Row, Rule
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.clock import format_clock
from shiftroute.problems.darp import Instance, Request
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.diagnosis import obstacles
from shiftroute.problems.darp.tables import Tables
from shiftroute.problems.roads import Roads

# By rule: the fleet's field, and its words.
FLEET_RULES = {
    "seats": ("seats", "a vehicle seats {}"),
    "driving": ("max_driving", "a route drives for at most {:g} minutes"),
    "duration": ("max_duration", "a route lasts at most {:g} minutes"),
    "hours": ("hours", "every route lies within {}"),
    "fleet_size": ("vehicles", "the number of vehicles is {}"),
}
_ENDS = ("pickup", "delivery")


class Rulebook:
    def __init__(self, instance: Instance) -> None:
        """Travel is taken at its quickest, so that no request outside these could help them."""
        roads = Roads.of(instance.places, instance.travel)
        quickest = roads.with_shortcuts()
        self.is_exact = quickest is roads
        self._instance = instance if self.is_exact else _over(instance, quickest)
        self.rules = dict(_rules(instance))

    def draft(self, kept: Collection[Rule]) -> Draft:
        """The limits prune arcs and bound times, so only `served` has rows."""
        wanted = [each for each in self._instance.requests if ("served", each.id) in kept]
        names = {each.id for each in wanted}
        limits = [rule for rule in kept if rule[0] != "served" and (len(rule) == 1 or rule[1] in names)]
        model = pyo.ConcreteModel("rides")
        model.serves = pyo.Var(range(len(wanted)), within=pyo.Binary)
        if wanted:
            _add_routes(model, Tables.of(relaxed(self._instance, wanted, kept)))
        rows: dict[Rule, list[Row]] = {
            ("served", each.id): [(1.0, linear([(1, model.serves[n])]), None)]
            for n, each in enumerate(wanted)
        }
        return Draft(model, rows, limits)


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


def _add_routes(model: Any, tables: Tables) -> None:
    """The compact model, with each request visited only if it is served."""
    impossible = obstacles(tables)
    add_rows(model, "impossible", (model.serves[request] <= 0 for request in impossible))
    possible = np.array(
        [request for request in range(tables.requests) if request not in impossible], dtype=np.int64
    )
    if not len(possible):
        return
    part = tables.part(possible, tables.limits.vehicles)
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
    for request in instance.requests:
        way = f"{request.load} from {quote(request.pickup.place)} to {quote(request.delivery.place)}"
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


def _over(instance: Instance, roads: Roads) -> Instance:
    """With only the places that it uses, and these roads' minutes between them."""
    fleet, calls = instance.fleet, (getattr(each, end) for each in instance.requests for end in _ENDS)
    used = {fleet.depot, fleet.end, *(call.place for call in calls)}
    rows = np.array([row for row, place in enumerate(instance.places) if place.id in used])
    travel = instance.travel.model_copy(
        update={"minutes": roads.minutes(rows, rows).tolist(), "distances": None}
    )
    return instance.model_copy(
        update={"places": tuple(instance.places[row] for row in rows), "travel": travel}
    )


def _span(window: tuple[float, float]) -> str:
    return "-".join(map(format_clock, window))
