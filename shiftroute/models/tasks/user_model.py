"""The model of a whole instance, in the form that users get it."""

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import InputError, ModelTooLarge, quote
from shiftroute.models.job import Formulation
from shiftroute.models.tasks.exact_helpers import make_helpers_exact
from shiftroute.models.tasks.formulation import formulate
from shiftroute.models.tasks.subproblem import MOST_LEGS, Subproblem
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.problems.tasks.naming import indexed_plan, named_plan
from shiftroute.problems.tasks.rounds import jobs_of


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    arrays = InstanceArrays.of(instance)
    never = np.zeros(arrays.tasks)
    routes, starts = indexed_plan(arrays, plan or Plan(assignments=()))
    finish = {job.task.id: job.end for job in jobs_of(instance, plan)} if plan else {}
    ends = np.array([finish.get(task.id, 0.0) for task in instance.tasks])
    try:
        subproblem = Subproblem.whole(arrays, routes, (starts, ends), MOST_LEGS)
    except ModelTooLarge as reason:
        raise InputError(f"{reason}; split it up") from None
    for task in np.flatnonzero(arrays.required).tolist():
        if not subproblem.has_offers_for([task]):
            name = quote(instance.tasks[task].id)
            raise InputError(
                f"task {name} has to be done and cannot be, so there is no model; solve says why"
            )
    if not subproblem.gaps:
        raise InputError("no resource can do any of its tasks, so there is no model; solve says why")
    formulation = formulate(subproblem, warm=plan is not None)
    make_helpers_exact(formulation.model, subproblem)
    for task, start in subproblem.current[1].items():
        formulation.model.start[task].set_value(float(start), skip_validation=True)
    objective = formulation.model.objective
    objective.expr, objective.sense = -subproblem.unit * objective.expr - arrays.offset, pyo.maximize

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.leg.values()):
            raise InputError("the model holds no solution; solve it first")
        return named_plan(arrays, *subproblem.merged(formulation.read_plan(), never))

    return Formulation(formulation.model, read_plan)
