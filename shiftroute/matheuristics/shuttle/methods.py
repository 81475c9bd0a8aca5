"""Flexible shifts on the shared engine, and their method `exact`."""

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.shuttle.bounds import ShuttleBounds, precompile_all_kernels
from shiftroute.matheuristics.shuttle.parameters import RepairParameters, StartParameters
from shiftroute.matheuristics.shuttle.subproblems import ShuttleSubproblems
from shiftroute.models.shuttle.whole import require_few_offers
from shiftroute.problems.shuttle import Instance
from shiftroute.search.run import Run

_SECONDS_FOR_A_FIRST_BOUND = 0.3

ENGINE = Engine[Instance, ShuttleHeuristic, ShuttleBounds, RepairParameters](
    prepare=ShuttleHeuristic.prepare,
    bounds=ShuttleBounds,
    subproblems=lambda heuristic, _, parameters, rng: ShuttleSubproblems(heuristic, parameters.free_duties),
    precompile=precompile_all_kernels,
)


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    heuristic, bounds = started
    try:
        require_few_offers(heuristic.arrays)
        bounds.relaxation(run.budget.phase(0.1, at_most=_SECONDS_FOR_A_FIRST_BOUND), patient=True)
        if parameters.initial == "heuristic":
            heuristic.warm_up()
        bounds.solve_full_model(run.budget.phase())
    except ModelTooLarge as reason:
        run.incumbent.notes.append(f"{reason}. The bound is a relaxation's")
        bounds.relaxation(run.budget.phase(0.8), patient=True)
        heuristic.improve()
