"""The model of a whole instance, in the form that users get it."""

from shiftroute.errors import InputError
from shiftroute.models.job import Formulation
from shiftroute.models.roster.formulation import formulate
from shiftroute.models.roster.part import MAX_VARIABLES, variables_of, whole
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.roster import blank_roster, named_plan
from shiftroute.problems.roster.tables import Tables


def build_model(instance: Instance) -> Formulation[Plan]:
    tables = Tables(instance)
    if (count := variables_of(tables)) > MAX_VARIABLES:
        raise InputError(
            f"its model would have {count:,} variables, and the limit is {MAX_VARIABLES:,}; split it up"
        )
    formulation = formulate(whole(blank_roster(tables)))

    def read_plan() -> Plan:
        if any(variable.value is None for variable in formulation.model.works.values()):
            raise InputError("the model holds no solution; solve it first")
        _, shifts, skills = formulation.read_plan()
        return named_plan(tables, shifts, skills)

    return Formulation(formulation.model, read_plan)
