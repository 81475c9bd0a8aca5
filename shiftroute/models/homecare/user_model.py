"""The model of a whole instance, in the form that users get it."""

from shiftroute.errors import InputError
from shiftroute.models.homecare.formulation import formulate
from shiftroute.models.homecare.network import indexed_solution
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning, whole_network
from shiftroute.models.job import Formulation
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import named_plan, users_plan
from shiftroute.problems.side.derivation import bare
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows
from shiftroute.search.budget import Budget


def build_model(
    instance: Instance, plan: Plan | None = None, side: SideRows | None = None
) -> Formulation[Plan]:
    arrays = InstanceArrays(instance, None, side and bare(side))
    if (legs := legs_before_pruning(arrays)) > MAX_LEGS:
        raise InputError(
            f"its model would have up to {legs:,} legs, and the limit is {MAX_LEGS:,}; split it up"
        )
    network = whole_network(arrays, None, Budget(), side and whole_block(side).without_rows())
    assert network is not None, "an unlimited budget cannot run out"
    formulation = formulate(network, indexed_solution(arrays, plan) if plan else None)

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.left_out.values()):
            raise InputError("the model holds no solution; solve it first")
        routes, starts, _, breaks = formulation.read_plan()
        return users_plan(arrays, named_plan(arrays, routes, starts, breaks))

    return Formulation(formulation.model, read_plan)
