"""The model of a whole instance, in the form that users get it."""

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import InputError
from shiftroute.models.job import Formulation
from shiftroute.models.tasks.formulation import formulate
from shiftroute.models.tasks.part import MOST_LEGS, Part, TooLarge
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.naming import named_plan
from shiftroute.problems.tasks.tables import Tables


def build_model(instance: Instance) -> Formulation[Plan]:
    tables = Tables.of(instance)
    never = np.zeros(tables.tasks)
    try:
        part = Part.whole(tables, [[] for _ in instance.resources], (never, never), MOST_LEGS)
    except TooLarge as reason:
        raise InputError(f"{reason}; split it up") from None
    if not part.gaps:
        raise InputError("no resource can do any of its tasks, so there is no model; solve says why")
    formulation = formulate(part, warm=False)
    objective = formulation.model.objective
    objective.expr, objective.sense = -part.unit * objective.expr, pyo.maximize

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.leg.values()):
            raise InputError("the model holds no solution; solve it first")
        return named_plan(tables, *part.merged(formulation.read_plan(), never))

    return Formulation(formulation.model, read_plan)
