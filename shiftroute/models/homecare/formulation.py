"""The compact home-care model: a binary for each leg that each worker could travel."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from shiftroute.errors import InputError
from shiftroute.models.homecare.network import HOME, Draft, Network
from shiftroute.models.homecare.rules import (
    Move,
    Moves,
    add_rows,
    add_rules_and_cost,
    count,
    is_set,
    read_draft,
    set_start,
)
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning, whole_network
from shiftroute.models.job import Formulation
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.schedule import Routes, named_plan
from shiftroute.problems.homecare.tables import Tables
from shiftroute.search.budget import Budget


def build_model(instance: Instance) -> Formulation[Plan]:
    """The model of a whole instance, for a user to inspect, extend or export."""
    tables = Tables(instance)
    if (legs := legs_before_pruning(tables)) > MAX_LEGS:
        raise InputError(
            f"its model would have up to {legs:,} legs, and the limit is {MAX_LEGS:,}; split it up"
        )
    network = whole_network(tables, None, Budget())
    assert network is not None, "an unlimited budget cannot run out"
    formulation = formulate(network)

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.left_out.values()):
            raise InputError("the model holds no solution; solve it first")
        return named_plan(tables, *formulation.read_plan())

    return Formulation(formulation.model, read_plan)


def formulate(network: Network, start: Draft | None = None) -> Formulation[Draft]:
    model = pyo.ConcreteModel(name="homecare")
    model.leg = pyo.Var(list(network.legs), within=pyo.Binary)
    moves = Moves(
        Move(model.leg[worker, tail, head], worker, tail, head, leg.gap + _earliest(network, tail))
        for (worker, tail, head), leg in network.legs.items()
    )
    add_rows(model, "one_route", one_route(moves))
    add_rules_and_cost(model, network, moves)
    if start is not None:
        used = {
            (worker, *leg) for worker, route in start.routes.items() for leg in pairwise([HOME, *route, HOME])
        }
        for key, chosen in model.leg.items():
            chosen.value = int(key in used)
        set_start(model, network, start)
    return Formulation(model, lambda: read_draft(model, network, _routes(moves)))


def one_route(moves: Moves) -> Iterator[Any]:
    """A worker leaves home at most once, and leaves every role that they take."""
    leaving: dict[tuple[int, int], list[Move]] = defaultdict(list)
    for move in moves.all:
        leaving[move.tail, move.worker].append(move)
    for tail, worker in dict.fromkeys([*leaving, *moves.taking]):
        if tail == HOME:
            yield count(leaving[tail, worker]) <= 1
        else:
            yield count(moves.taking[tail, worker]) - count(leaving[tail, worker]) == 0


def _earliest(network: Network, node: int) -> float:
    return 0.0 if node == HOME else network.calls[node].earliest


def _routes(moves: Moves) -> Routes:
    following = {(move.worker, move.tail): move.head for move in moves.all if is_set(move.chosen)}
    routes: Routes = {}
    for worker in [worker for worker, tail in following if tail == HOME]:
        role = following.pop((worker, HOME))
        while role != HOME:
            routes.setdefault(worker, []).append(role)
            role = following.pop((worker, role), HOME)
    return routes
