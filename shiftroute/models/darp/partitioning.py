"""Set partitioning over a pool of routes."""

from collections.abc import Collection, Mapping

import pyomo.environ as pyo

from shiftroute.models.darp.columns import Column, Demand
from shiftroute.models.job import Formulation
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.darp.arrays import Route


def formulate(
    costs: Mapping[Column, float], demand: Demand, start: Collection[Column]
) -> Formulation[list[Route]]:
    model = pyo.ConcreteModel(name="darp_partitioning")
    model.route = pyo.Var(range(len(costs)), within=pyo.Binary)
    model.declined = pyo.Var(range(len(demand.declines)), within=pyo.Binary)
    chosen = dict(zip(costs, model.route.values(), strict=True))
    declined = dict(zip(demand.declines, model.declined.values(), strict=True))
    serving: list[list[Term]] = [[] for _ in range(demand.requests)]
    driving: list[list[Term]] = [[] for _ in demand.vehicles]
    for (route, kind), variable in chosen.items():
        variable.value = int((route, kind) in start) if start else None
        driving[kind].append((1, variable))
        for pickup in (node for node in route if node < demand.requests):
            serving[pickup].append((1, variable))
    for group, variable in declined.items():
        variable.value = int(not any(group[0] in route for route, _ in start)) if start else None
        for request in group:
            serving[request].append((1, variable))
    add_rows(model, "served", (linear(terms) == 1 for terms in serving))
    limits = zip(driving, demand.vehicles, strict=True)
    add_rows(model, "fleet_size", (linear(terms) <= vehicles for terms, vehicles in limits if terms))
    penalties = zip(demand.declines.values(), declined.values(), strict=True)
    model.cost = pyo.Objective(expr=linear([*zip(costs.values(), chosen.values(), strict=True), *penalties]))
    return Formulation(model, lambda: [route for (route, _), used in chosen.items() if used.value > 0.5])
