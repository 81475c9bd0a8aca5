"""How much to believe of what a solver says."""

import numpy as np

from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Answer, Formulation, Outcome
from shiftroute.models.solver_process.interfaces.claims import LOOSEST, Claim, is_solution
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import TOLERANCE


def vetted(claim: Claim, linear: LinearModel, formulation: Formulation[Answer]) -> Outcome[Answer]:
    """A plan is read only from a solution, and is optimal only if a bound meets it."""
    program, (status, point, bound, nodes) = linear.program, claim
    if status in ("infeasible", "unbounded"):
        return Outcome(status, nodes=nodes)
    if point is not None:
        point = np.where(linear.idle, np.zeros(len(point)).clip(program.lower, program.upper), point)
    if point is None or not is_solution(program, point):
        return Outcome("stopped", bound=None if status == "optimal" else bound, nodes=nodes)
    for column in np.flatnonzero(~linear.idle).tolist():
        linear.variables[column].set_value(float(point[column]), skip_validation=True)
    value = program.value(point)
    if not program.whole[~linear.idle].any():  # an LP has no bound until it is solved
        bound = value if status == "optimal" else None
    elif bound is not None:
        bound = min(bound, value)
    allowance = LOOSEST + TOLERANCE * float(abs(program.cost) @ abs(point))
    is_proven = status == "optimal" and bound is not None and bound >= value - allowance
    return Outcome("optimal" if is_proven else "stopped", formulation.read_plan(), bound, nodes)


def loaded_point(linear: LinearModel) -> Floats:
    """Some solvers leave out their zeros."""
    return np.nan_to_num(linear.values(), nan=0.0, posinf=np.inf, neginf=-np.inf)
