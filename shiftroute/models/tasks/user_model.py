"""The model of a whole instance, in the form that users get it."""

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import InputError, ModelTooLarge
from shiftroute.models.job import Formulation
from shiftroute.models.tasks.exact_helpers import make_helpers_exact
from shiftroute.models.tasks.formulation import formulate
from shiftroute.models.tasks.subproblem import MOST_LEGS, Part
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.arrays import Tables
from shiftroute.problems.tasks.naming import indexed_plan, named_plan
from shiftroute.problems.tasks.rounds import jobs_of


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    tables = Tables.of(instance)
    never = np.zeros(tables.tasks)
    routes, starts = indexed_plan(tables, plan or Plan(assignments=()))
    finish = {job.task.id: job.end for job in jobs_of(instance, plan)} if plan else {}
    ends = np.array([finish.get(task.id, 0.0) for task in instance.tasks])
    try:
        part = Part.whole(tables, routes, (starts, ends), MOST_LEGS)
    except ModelTooLarge as reason:
        raise InputError(f"{reason}; split it up") from None
    if not part.gaps:
        raise InputError("no resource can do any of its tasks, so there is no model; solve says why")
    formulation = formulate(part, warm=plan is not None)
    make_helpers_exact(formulation.model, part)
    for task, start in part.current[1].items():
        formulation.model.start[task].set_value(float(start), skip_validation=True)
    objective = formulation.model.objective
    objective.expr, objective.sense = -part.unit * objective.expr, pyo.maximize

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.leg.values()):
            raise InputError("the model holds no solution; solve it first")
        return named_plan(tables, *part.merged(formulation.read_plan(), never))

    return Formulation(formulation.model, read_plan)
