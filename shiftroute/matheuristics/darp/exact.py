"""The method `exact`, which is also the command `bound`."""

from shiftroute.heuristics.darp.enumeration import exercise_all_kernels
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.workbench import Workbench
from shiftroute.matheuristics.darp.parameters import ExactParameters
from shiftroute.matheuristics.darp.proof import MOST_ARCS_SOLVED, Prover
from shiftroute.models.door import prestart
from shiftroute.problems.darp import Instance
from shiftroute.search.run import Run


def exact(instance: Instance, parameters: ExactParameters, run: Run[Solution]) -> None:
    if not (opened := open_with_bound(instance, parameters, run, processes=1)):
        return
    bench, prover = opened
    if parameters.initial == "heuristic":
        bench.warm_up()
    prover.relax_fragments(parameters.max_fragments, run.budget.phase(0.8))
    if prover.has_fragments:
        prover.solve_fragments(run.budget.phase())
    if run.budget.out_of_time() or (run.budget.counted and prover.has_fragments):
        return
    if bench.arcs.sum() <= MOST_ARCS_SOLVED:
        prover.solve_compact(run.budget.phase())
    else:
        run.board.notes.append(
            f"a proof needs too many fragments, and the compact model passes its {MOST_ARCS_SOLVED:,} arcs"
        )


def open_with_bound(
    instance: Instance, parameters: RuinParameters, run: Run[Solution], processes: int
) -> tuple[Workbench, Prover] | None:
    """A workbench whose scoreboard has a first plan and a first bound; None if there is no more to do."""
    if not (bench := Workbench.open(instance, run, parameters, exercise_all_kernels)):
        return None
    prestart(processes)
    bench.construct()
    prover = Prover(bench, run.rng)
    prover.bound_quickly()
    return None if run.budget.out_of_time() else (bench, prover)
