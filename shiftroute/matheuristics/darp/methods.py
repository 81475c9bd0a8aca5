"""Dial-a-ride on the shared engine, and its method `exact`."""

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.matheuristics.darp.bounds import DarpBounds, precompile_all_kernels
from shiftroute.matheuristics.darp.parameters import ExactParameters, RepairParameters
from shiftroute.matheuristics.darp.subproblems import DarpSubproblems
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.problems.darp import Instance
from shiftroute.search.run import Run

ENGINE = Engine[Instance, DarpHeuristic, DarpBounds, RepairParameters](
    prepare=DarpHeuristic.prepare,
    bounds=DarpBounds,
    subproblems=lambda heuristic, _, parameters, rng: DarpSubproblems(
        heuristic, parameters.free_requests, rng
    ),
    precompile=precompile_all_kernels,
)


def exact(instance: Instance, parameters: ExactParameters, run: Run[Solution]) -> None:
    if not (started := ENGINE.start(instance, parameters, run, solvers=1)):
        return
    heuristic, bounds = started
    if parameters.initial == "heuristic":
        heuristic.warm_up()
    bounds.relax_fragments(run.budget.phase(0.8), parameters.max_fragments)
    bounds.relax_routes(run.budget.phase(0.6))
    if bounds.has_fragments:
        bounds.solve_fragments(run.budget.phase())
    if run.budget.out_of_time() or (run.budget.counted and bounds.has_fragments):
        return
    try:
        bounds.solve_full_model(run.budget.phase())
    except ModelTooLarge as reason:
        run.incumbent.notes.append(f"a proof needs too many fragments, and {reason}")
