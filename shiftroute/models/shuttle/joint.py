"""One model of schedule and tours together, and the form in which users get it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import InputError
from shiftroute.models.job import Formulation
from shiftroute.models.linear import linear
from shiftroute.models.penalties import make_exact
from shiftroute.models.shuttle.schedule_rules import add_schedule, arcs_taken
from shiftroute.models.shuttle.subproblem import Subproblem
from shiftroute.models.shuttle.tour_rules import TourModel
from shiftroute.models.shuttle.whole import Limits, Whole
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.timing import Lead, Slot, cheapest_times
from shiftroute.problems.shuttle import Instance, Plan
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.naming import indexed_days, named_plan
from shiftroute.problems.shuttle.rides import Rides, routing_arrays

# The grids, and each day's routes.
Answer = tuple[Ints, list[list[Route]]]


def formulate(
    arrays: InstanceArrays, whole: Whole, grids: Ints, routes: Sequence[Sequence[Route]]
) -> Formulation[Answer]:
    """The grids and routes are the warm start."""
    model = pyo.ConcreteModel(name="shuttle")
    for_schedule, tours = add_schedule(model, whole.subproblem), TourModel(model, arrays, whole)
    model.cost = pyo.Objective(expr=for_schedule + tours.cost())
    tours.start_from(whole.tours(arrays, grids, routes))

    def read() -> Answer:
        chosen = whole.subproblem.network.written(grids, arcs_taken(model))
        return chosen, whole.routes(arrays, chosen, tours.tours())

    return Formulation(model, read)


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    arrays = InstanceArrays.of(instance)
    start = indexed_days(arrays, plan or Plan(duties=()))
    grids = np.array([grid for grid, _ in start])
    whole = Whole.of(arrays, grids, Limits())
    formulation = formulate(arrays, whole, grids, [routes for _, routes in start])
    _name_the_work(formulation.model, arrays, whole.subproblem)
    _make_penalties_exact(formulation.model)
    if plan is None:
        for variable in formulation.model.component_data_objects(pyo.Var):
            variable.value = None

    def read_plan() -> Plan:
        decisions = (*formulation.model.step.values(), *formulation.model.link.values())
        if any(variable.value is None for variable in decisions):
            raise InputError("the model holds no solution; solve it first")
        days = zip(*formulation.read_plan(), strict=True)
        return named_plan(arrays, [(grid, routes, _times(arrays, grid, routes)) for grid, routes in days])

    return Formulation(formulation.model, read_plan)


def _make_penalties_exact(model: Any) -> None:
    for name in ("persons_short", "hours_short", "worker_under", "worker_over"):
        make_exact(model, model.component(name), model.component(f"counting_{name}"))


def _name_the_work(model: Any, arrays: InstanceArrays, subproblem: Subproblem) -> None:
    """For constraints of the user's own."""
    instance, network, steps = arrays.instance, subproblem.network, defaultdict(list)
    for arc in subproblem.working.tolist():
        duty, hour, _, code, _, _ = (int(field[network.heads[arc]]) for field in network.nodes)
        worker = instance.workers[network.duties[duty, 0]]
        steps[worker.id, instance.shifts[code].id, instance.hours[hour]].append((1.0, model.step[arc]))
    model.works = pyo.Expression(list(steps), rule=lambda _, *key: linear(steps[key]))


def _times(arrays: InstanceArrays, grid: Ints, routes: Sequence[Route]) -> Floats:
    routing = routing_arrays(arrays, Rides.of(arrays, grid))
    times = np.zeros(routing.nodes)
    for route in routes:
        nodes = np.array([routing.start, *route, routing.end])
        slots = [
            Slot((routing.opens[node], routing.closes[node]), routing.price[node])
            for node in (routing.start, *route, routing.end)
        ]
        whole_tour = Lead(0, len(nodes) - 1, routing.limits.duration)
        times[nodes] = cheapest_times(slots, routing.gap(nodes[:-1], nodes[1:]).tolist(), [whole_tour])[0]
    return times
