"""The model of a whole instance, in the form that users get it."""

from dataclasses import replace

from shiftroute.errors import InputError
from shiftroute.models.job import Formulation
from shiftroute.models.roster.exact_helpers import make_helpers_exact
from shiftroute.models.roster.formulation import formulate
from shiftroute.models.roster.subproblem import MAX_VARIABLES, variables_of, whole
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster, blank_roster, grids_of, named_plan
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows


def build_model(
    instance: Instance, plan: Plan | None = None, side: SideRows | None = None
) -> Formulation[Plan]:
    arrays = InstanceArrays(instance)
    if (count := variables_of(arrays)) > MAX_VARIABLES:
        raise InputError(
            f"its model would have {count:,} variables, and the limit is {MAX_VARIABLES:,}; split it up"
        )
    start = blank_roster(arrays) if plan is None else Roster(arrays, *grids_of(arrays, plan), cost=0.0)
    subproblem = replace(whole(start), side=side and whole_block(side).without_rows())
    subproblem = replace(subproblem, linear_rules=arrays.own_side and whole_block(arrays.own_side))
    formulation = formulate(subproblem)
    make_helpers_exact(formulation.model, subproblem)

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.works.values()):
            raise InputError("the model holds no solution; solve it first")
        _, shifts, skills, _ = formulation.read_plan()
        return named_plan(arrays, shifts, skills)

    return Formulation(formulation.model, read_plan)
