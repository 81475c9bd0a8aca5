"""Set partitioning over a pool of routes."""

from collections.abc import Mapping, Sequence

import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.darp.arrays import Route


def formulate(
    costs: Mapping[Route, float], requests: int, vehicles: int, start: Sequence[Route]
) -> Formulation[list[Route]]:
    model = pyo.ConcreteModel(name="darp_partitioning")
    model.route = pyo.Var(range(len(costs)), within=pyo.Binary)
    chosen = dict(zip(costs, model.route.values(), strict=True))
    serving: list[list[Term]] = [[] for _ in range(requests)]
    for route, variable in chosen.items():
        variable.value = int(route in start) if start else None
        for pickup in (node for node in route if node < requests):
            serving[pickup].append((1, variable))
    add_rows(model, "served", (linear(terms) == 1 for terms in serving))
    add_rows(model, "fleet_size", [linear((1, variable) for variable in chosen.values()) <= vehicles])
    model.cost = pyo.Objective(expr=linear((costs[route], variable) for route, variable in chosen.items()))
    return Formulation(model, lambda: [route for route, variable in chosen.items() if variable.value > 0.5])
