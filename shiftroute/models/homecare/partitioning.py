"""Set partitioning over a pool of routes. Starts stay variables, so that mates stay in step."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.homecare.moves import Move, Moves, is_set
from shiftroute.models.homecare.network import HOME, Network, SubproblemSolution, legs_of
from shiftroute.models.homecare.rules import add_rules_and_cost, read_solution, set_start
from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.homecare.schedule import Column


def formulate_partitioning(
    network: Network, columns: list[Column], start: SubproblemSolution
) -> Formulation[SubproblemSolution]:
    model = pyo.ConcreteModel(name="homecare_partitioning")
    model.route = pyo.Var(range(len(columns)), within=pyo.Binary)
    chosen = dict(zip(columns, model.route.values(), strict=True))
    moves = Moves(move for column, variable in chosen.items() for move in _moves(network, column, variable))
    add_rows(model, "one_route", one_route(chosen))
    add_rules_and_cost(model, network, moves)
    rounds = start.rounds()
    for (worker, route), variable in chosen.items():
        variable.value = int(rounds.get(worker) == list(route))
    set_start(model, network, start)

    def read() -> SubproblemSolution:
        routes = {
            worker: list(route) for (worker, route), variable in chosen.items() if route and is_set(variable)
        }
        return read_solution(model, network, routes)

    return Formulation(model, read)


def one_route(chosen: dict[Column, Any]) -> Iterator[Any]:
    by_worker = defaultdict(list)
    for (worker, _), variable in chosen.items():
        by_worker[worker].append((1, variable))
    for terms in by_worker.values():
        yield linear(terms) <= 1


def _moves(network: Network, column: Column, chosen: Any) -> Iterator[Move]:
    """A whole route knows its arrivals better than a single leg does."""
    (worker, route), time = column, 0.0
    for tail, head in legs_of(route):
        time += network.legs[worker, tail, head].gap
        if head != HOME:
            time = max(time, network.calls[head].earliest)
        yield Move(chosen, worker, tail, head, time)
