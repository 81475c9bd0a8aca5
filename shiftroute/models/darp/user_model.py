"""The model of a whole instance, in the form that users get it."""

from itertools import chain

import numpy as np

from shiftroute.errors import InputError
from shiftroute.models.darp.compact_fleet import CompactModel
from shiftroute.models.darp.exact_helpers import make_helpers_exact
from shiftroute.models.job import Formulation
from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.arcs import arc_count, possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import impossible_requests
from shiftroute.problems.darp.naming import indexed_routes, named_plan

MAX_ARCS = 200_000


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    arrays = InstanceArrays.of(instance)
    if reasons := impossible_requests(arrays):
        raise InputError(f"{reasons[0]}; correct it, or remove it")
    arcs = possible_arcs(arrays)
    if (count := arc_count(arrays, arcs)) > MAX_ARCS:
        raise InputError(f"its model would have {count:,} arcs, and the limit is {MAX_ARCS:,}; split it up")
    compact = CompactModel(arrays, arcs)
    for each in compact.blocks:
        make_helpers_exact(each.block, each.arrays)
    if plan and any(route.stops for route in plan.routes):
        _start_from(compact, instance, arrays, plan)

    def read_plan() -> Plan:
        if any(variable.value is None for each in compact.blocks for variable in each.block.arc.values()):
            raise InputError("the model holds no solution; solve it first")
        times = compact.times(routes := compact.routes())
        return named_plan(
            arrays, list(routes), None if np.isnan(times).any() else times, list(routes.values())
        )

    return Formulation(compact.model, read_plan)


def _start_from(compact: CompactModel, instance: Instance, arrays: InstanceArrays, plan: Plan) -> None:
    kind_of = {name: kind for kind, names in enumerate(instance.vehicle_types.values()) for name in names}
    routes = indexed_routes(arrays.ids, plan)
    kinds = [kind_of.get(route.vehicle or "", 0) for route in plan.routes if route.stops]
    typed = dict(zip(routes, kinds, strict=True))
    compact.start_from(typed)
    stops = (stop.time for route in plan.routes for stop in route.stops)
    times = dict(zip(chain.from_iterable(routes), stops, strict=True))
    for node, variable in compact.time_variables(typed):
        variable.set_value(times[node], skip_validation=True)
