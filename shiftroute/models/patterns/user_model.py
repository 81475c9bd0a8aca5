"""The model of a whole instance, in the form that users get it."""

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import InputError, ModelTooLarge
from shiftroute.models.job import Formulation
from shiftroute.models.patterns.formulation import formulate
from shiftroute.models.patterns.subproblem import MOST_VARIABLES, Subproblem, merged
from shiftroute.problems.patterns import Instance, Plan
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.naming import indexed_plan, named_plan


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    """It has every linear piece and every skill, so it stays exact under any row that a user adds."""
    arrays = InstanceArrays.of(instance)
    start = arrays.current, np.zeros((arrays.staff, np.diff(arrays.options.ends).max()), dtype=np.int64)
    if plan is not None:
        chosen, skills = indexed_plan(arrays, plan)
        for row, own in zip(start[1], skills, strict=True):
            row[: len(own)] = own
        start = chosen, start[1]
    try:
        formulation = formulate(
            Subproblem.whole(arrays, start, MOST_VARIABLES, pruned=False), warm=plan is not None
        )
    except ModelTooLarge as reason:
        raise InputError(f"{reason}; split the region up, or give fewer patterns") from None
    objective = formulation.model.objective
    objective.expr, objective.sense = arrays.fitness(0.0) - arrays.cover.point * objective.expr, pyo.maximize

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.works.values()):
            raise InputError("the model holds no solution; solve it first")
        chosen, skills = merged(arrays, start, formulation.read_plan())
        return named_plan(arrays, chosen, skills.tolist())

    return Formulation(formulation.model, read_plan)
