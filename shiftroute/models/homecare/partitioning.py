"""Set partitioning over a pool of routes. Starts stay variables, so mates on different routes stay in step."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.homecare.network import HOME, Draft, Network, NetworkBuilder
from shiftroute.models.homecare.part import start_ranges
from shiftroute.models.homecare.rules import (
    Move,
    Moves,
    add_rows,
    add_rules_and_cost,
    is_set,
    linear,
    read_draft,
    set_start,
)
from shiftroute.models.job import Formulation
from shiftroute.problems.homecare.schedule import Column, Schedule


def pool_network(schedule: Schedule, pool: Iterable[Column]) -> tuple[Network, list[Column]]:
    """The network of the pool's legs, and the columns that fit it, the schedule's own among them."""
    tables = schedule.tables
    columns = list(
        dict.fromkeys([*((worker, tuple(route)) for worker, route in schedule.routes.items()), *pool])
    )
    builder = NetworkBuilder(tables, *start_ranges(schedule, list(range(tables.roles)), {}))
    builder.add_roles(range(tables.roles))
    legs_of = defaultdict(set)
    for worker, route in columns:
        legs_of[worker].update(_legs(route))
    for worker, legs in legs_of.items():
        roles = sorted({head for _, head in legs} - {HOME})
        position = {role: index for index, role in enumerate([*roles, HOME])}
        allowed = np.zeros((len(position),) * 2, dtype=bool)
        for tail, head in legs:
            allowed[position[tail], position[head]] = True
        builder.add_worker(worker, np.array(roles), allowed)
    network = builder.network
    network.optional = [] if tables.must_serve else list(range(tables.visits))
    return network, [
        (w, route) for w, route in columns if all((w, *leg) in network.legs for leg in _legs(route))
    ]


def formulate_partitioning(network: Network, columns: list[Column], start: Draft) -> Formulation[Draft]:
    model = pyo.ConcreteModel(name="homecare_partitioning")
    model.route = pyo.Var(range(len(columns)), within=pyo.Binary)
    chosen = dict(zip(columns, model.route.values(), strict=True))
    moves = Moves(move for column, variable in chosen.items() for move in _moves(network, column, variable))
    add_rows(model, "one_route", one_route(chosen))
    add_rules_and_cost(model, network, moves)
    for (worker, route), variable in chosen.items():
        variable.value = int(tuple(start.routes.get(worker, ())) == route)
    set_start(model, network, start)

    def read() -> Draft:
        routes = {worker: list(route) for (worker, route), variable in chosen.items() if is_set(variable)}
        return read_draft(model, network, routes)

    return Formulation(model, read)


def one_route(chosen: dict[Column, Any]) -> Iterator[Any]:
    by_worker = defaultdict(list)
    for (worker, _), variable in chosen.items():
        by_worker[worker].append((1, variable))
    for terms in by_worker.values():
        yield linear(terms) <= 1


def _legs(route: tuple[int, ...]) -> Iterable[tuple[int, int]]:
    return pairwise((HOME, *route, HOME))


def _moves(network: Network, column: Column, chosen: Any) -> Iterator[Move]:
    """A whole route knows its arrivals better than a single leg does."""
    (worker, route), time = column, 0.0
    for tail, head in _legs(route):
        time += network.legs[worker, tail, head].gap
        if head != HOME:
            time = max(time, network.calls[head].earliest)
        yield Move(chosen, worker, tail, head, time)
