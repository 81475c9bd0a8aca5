"""A MIP from a file as a Pyomo model, in the form that users get it."""

import numpy as np

from shiftroute.errors import InputError
from shiftroute.models.general.formulation import formulate
from shiftroute.models.job import Formulation
from shiftroute.problems.mip.checker import values_of
from shiftroute.problems.mip.instance import Instance, Plan


def build_model(instance: Instance, plan: Plan | None = None) -> Formulation[Plan]:
    """`model.x` has the columns, by their positions."""
    formulation = formulate(instance.program, None if plan is None else values_of(instance, plan))
    model = formulation.model
    if instance.sense == "max":
        model.cost.expr, model.cost.sense = -model.cost.expr, -1

    def read_plan() -> Plan:
        if all(variable.value is None for variable in model.x.values()):
            raise InputError("the model holds no solution; solve it first")
        x = formulation.read_plan()
        return Plan(values={instance.columns.names[at]: float(x[at]) for at in np.flatnonzero(x).tolist()})

    return Formulation(model, read_plan)
