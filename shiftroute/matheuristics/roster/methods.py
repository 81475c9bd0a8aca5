"""Rostering on the shared engine, and its method `exact`."""

from functools import cache

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.mip.slicing import precompile_slicing
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.roster.bounds import RosterBounds
from shiftroute.matheuristics.roster.parameters import RepairParameters, StartParameters
from shiftroute.matheuristics.roster.subproblems import RosterSubproblems
from shiftroute.models.roster.subproblem import MAX_VARIABLES, variables_of
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.run import Run


@cache
def precompile_repairs() -> None:
    RosterHeuristic.precompile()
    precompile_slicing()


ENGINE = Engine[Instance, RosterHeuristic, RosterBounds, RepairParameters](
    prepare=RosterHeuristic.prepare,
    bounds=RosterBounds,
    subproblems=lambda heuristic, bounds, parameters, rng: RosterSubproblems(
        heuristic, bounds.lagrangian, bounds.whole_model, parameters, rng
    ),
    precompile=RosterHeuristic.precompile,
    precompile_repairs=precompile_repairs,
    relaxation_share=0.2,
    relaxes_with_repairs=True,
    needs_solver=lambda parameters: parameters.repair != "dive",
    draws=1,
    refute=RosterBounds.refute,
)


def exact(instance: Instance, parameters: StartParameters, run: Run[Roster]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    heuristic, bounds = started
    prestart(fits := variables_of(heuristic.arrays) <= MAX_VARIABLES)
    if warmed_up := parameters.initial == "heuristic":
        heuristic.warm_up()
    bounds.tighten(run.budget.phase(0.6 if fits else 1))
    bounds.branch(run.budget.phase(0.5 if fits else 1))
    try:
        bounds.solve_full_model(run.budget.phase(), warmed_up)
    except ModelTooLarge as reason:
        run.incumbent.notes.append(f"{reason}, so no MIP was solved")
