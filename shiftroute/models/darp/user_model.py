"""The model of a whole instance, in the form that users get it."""

from itertools import chain

import numpy as np

from shiftroute.errors import InputError
from shiftroute.models.darp.compact import formulate
from shiftroute.models.darp.exact_helpers import make_helpers_exact
from shiftroute.models.job import Formulation
from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import impossible_requests
from shiftroute.problems.darp.naming import indexed_routes, named_plan

MAX_ARCS = 200_000


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    arrays = InstanceArrays.of(instance)
    if reasons := impossible_requests(arrays):
        raise InputError(f"{reasons[0]}; correct it, or remove it")
    arcs = possible_arcs(arrays)
    if (count := int(arcs.sum())) > MAX_ARCS:
        raise InputError(f"its model would have {count:,} arcs, and the limit is {MAX_ARCS:,}; split it up")
    start = plan or Plan(routes=())
    routes = indexed_routes(arrays.ids, start)
    formulation = formulate(arrays, arcs, routes)
    make_helpers_exact(formulation.model, arrays)

    stops = (stop for route in start.routes for stop in route.stops)
    for node, stop in zip(chain.from_iterable(routes), stops, strict=True):
        formulation.model.time[node].set_value(stop.time, skip_validation=True)

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.arc.values()):
            raise InputError("the model holds no solution; solve it first")
        times = np.array([variable.value for variable in formulation.model.time.values()], dtype=float)
        return named_plan(arrays, formulation.read_plan(), None if np.isnan(times).any() else times)

    return Formulation(formulation.model, read_plan)
