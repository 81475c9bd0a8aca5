"""A MIP repair of some of a roster's choices: on the whole model's arrays, or else on a model of its own."""

import numpy as np

from shiftroute.matheuristics.engine.whole_model import WholeModel
from shiftroute.models.job import IndexedProgram, deferred
from shiftroute.models.roster.subproblem import SubproblemSolution, subproblem_of, variables_of, whole
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.protocols import MipLimits


def whole_model(arrays: InstanceArrays, threads: int) -> WholeModel:
    return WholeModel(variables_of(arrays), threads, ("assign", "works"))


def repair_choices(
    shared: WholeModel, roster: Roster, is_open: Flags, limits: MipLimits
) -> tuple[SubproblemSolution | None, float | None]:
    """`is_open` is by employee, day and shift. A cell without any open choice stays as it is."""
    side, all_integer, model = roster.arrays.side, roster.arrays.has_integral_side, None
    if roster.feasible and not (side and side.free.any()):  # the whole model has no elastic rows
        model = shared.get(lambda: deferred("roster.formulation:formulate", whole(roster)), limits.budget)
    if model is None or not len(model.columns["assign"]):
        subproblem = subproblem_of(roster, np.logical_or.reduce(is_open, axis=2), is_open)
        return solve_repair(
            deferred("roster.formulation:formulate", subproblem), limits, all_integer=all_integer
        )
    x, fixed = _values_of(model, roster), np.zeros(len(model.program.cost), dtype=bool)
    fixed[model.columns["assign"]] = ~is_open[*model.indices["assign"][:3]]
    fixed[model.columns["works"]] = ~is_open[*model.indices["works"], 0]
    rest = model.program.fixing(fixed, x)
    found, used = shared.solve(rest.lower, rest.upper, x, limits, all_integer=all_integer)
    return None if found is None else _lines_of(model, found, roster), used


def _values_of(model: IndexedProgram, roster: Roster) -> Floats:
    """NaN for the variables that follow from the cells."""
    x, (employee, day, shift, skill) = np.full(len(model.program.cost), np.nan), model.indices["assign"]
    x[model.columns["assign"]] = (roster.shifts[employee, day] == shift) & (
        roster.skills[employee, day] == skill
    )
    x[model.columns["works"]] = roster.shifts[*model.indices["works"]] > 0
    return x


def _lines_of(model: IndexedProgram, x: Floats, roster: Roster) -> SubproblemSolution:
    shifts, skills = np.zeros_like(roster.shifts), np.zeros_like(roster.skills)
    employee, day, shift, skill = model.indices["assign"][:, x[model.columns["assign"]] > 0.5]
    shifts[employee, day], skills[employee, day] = shift, skill
    return SubproblemSolution(list(range(len(shifts))), shifts, skills)
