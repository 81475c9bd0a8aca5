"""The compact home-care model: a binary for each leg that each worker could travel."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.homecare.moves import Move, Moves, count, is_set
from shiftroute.models.homecare.network import HOME, Network, SubproblemSolution, legs_of
from shiftroute.models.homecare.rules import add_rules_and_cost, read_solution, set_start
from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.homecare.schedule import Routes


def formulate(network: Network, start: SubproblemSolution | None = None) -> Formulation[SubproblemSolution]:
    model = pyo.ConcreteModel(name="homecare")
    model.leg = pyo.Var(list(network.legs), within=pyo.Binary)
    moves = Moves(
        Move(model.leg[worker, tail, head], worker, tail, head, leg.gap + _earliest(network, tail))
        for (worker, tail, head), leg in network.legs.items()
    )
    add_rows(model, "one_route", one_route(moves))
    add_rules_and_cost(model, network, moves)
    if start is not None:
        used = {(worker, *leg) for worker, route in start.rounds().items() for leg in legs_of(route)}
        for key, chosen in model.leg.items():
            chosen.value = int(key in used)
        set_start(model, network, start)
    return Formulation(model, lambda: read_solution(model, network, _routes(moves)))


def one_route(moves: Moves) -> Iterator[Any]:
    """A worker leaves home at most once, and leaves every role that they take."""
    leaving: dict[tuple[int, int], list[Move]] = defaultdict(list)
    for move in moves.all:
        leaving[move.tail, move.worker].append(move)
    for tail, worker in dict.fromkeys([*leaving, *moves.taking]):
        if tail == HOME:
            yield count(leaving[tail, worker]) <= 1
        else:
            flows = ((1, moves.taking[tail, worker]), (-1, leaving[tail, worker]))
            yield linear((sign, move.chosen) for sign, own in flows for move in own) == 0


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
