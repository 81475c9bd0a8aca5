"""Home care on the shared engine, and its method `exact`."""

from collections.abc import Callable
from functools import partial

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.homecare.bounds import HomecareBounds, precompile_all_kernels
from shiftroute.matheuristics.homecare.parameters import ExactParameters, RepairParameters
from shiftroute.matheuristics.homecare.subproblems import HomecareSubproblems
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.run import Run

# Past this, the compact MIP is tried only if the tree ends without a proof.
_MOST_LEGS_RACED = 3_000
_SHARE_FOR_ROUNDS = 0.8

ENGINE = Engine[Instance, HomecareHeuristic, HomecareBounds, RepairParameters](
    prepare=HomecareHeuristic.prepare,
    bounds=HomecareBounds,
    subproblems=lambda heuristic, _, parameters, rng: HomecareSubproblems(heuristic, parameters.free_roles),
    precompile=precompile_all_kernels,
    precompile_repairs=HomecareHeuristic.precompile,
    relaxation_share=0,
    refute=HomecareBounds.refute,
)


def exact(instance: Instance, parameters: ExactParameters, run: Run[Schedule]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    (heuristic, bounds), warmed_up = started, parameters.initial == "heuristic"

    def compact() -> None:
        try:
            bounds.solve_full_model(run.budget.phase(), warmed_up)
        except ModelTooLarge as reason:
            run.incumbent.notes.append(f"{reason}, so no MIP was solved")

    def by_rounds(share: float, then_compact: bool) -> None:
        bounds.relaxation(run.budget.phase(share))
        if then_compact and not run.budget.out_of_time():
            compact()

    if warmed_up:
        heuristic.warm_up()
    both, legs = parameters.formulation == "both", legs_before_pruning(heuristic.arrays)
    racing = both and legs <= _MOST_LEGS_RACED
    if parameters.formulation == "compact" or (both and legs <= MAX_LEGS and not heuristic.best.feasible):
        compact()
    elif run.threads == 1:
        by_rounds(min(bounds.share_for_rounds, _SHARE_FOR_ROUNDS) if racing else 1, both)
    else:
        tasks: list[Callable[[], None]] = [partial(by_rounds, 1, both and not racing), *[compact] * racing]
        if idle := run.threads - len(tasks):
            tasks.append(partial(heuristic.on_threads, heuristic.search, run.budget.phase(), idle))
        run.side_by_side(tasks)
