"""The methods `lns-mip` and `vns-mip`. Their threads share the best plan and the pool of routes."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.walker import Walker
from shiftroute.heuristics.darp.workbench import Workbench
from shiftroute.matheuristics.darp.exact import open_with_bound
from shiftroute.matheuristics.darp.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.darp.repair import Repairer
from shiftroute.problems.darp import Instance
from shiftroute.search.acceptance import acceptance_named
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run

# These methods are for the plan, so the fragment LP bounds it only where that is quick.
_FRAGMENTS_FOR_A_BOUND = 50_000


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        accept = acceptance_named(parameters.acceptance, bench.cooling)
        lns_on_all_threads(run, lambda budget, rng: Repairer(bench, parameters, budget, rng), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        vns_on_all_threads(
            run,
            lambda rng: shakes_by_steps(partial(_shake, bench.walker(rng))),
            lambda budget, rng: Repairer(bench, parameters, budget, rng),
        )


def _start(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> Workbench | None:
    if not (opened := open_with_bound(instance, parameters, run, processes=run.threads)):
        return None
    bench, prover = opened
    prover.relax_fragments(_FRAGMENTS_FOR_A_BOUND, run.budget.phase(0.15))
    if parameters.initial == "heuristic":
        bench.warm_up()
    return bench


def _shake(walker: Walker, steps: int, solution: Solution, _: Generator) -> Solution:
    """A few steps of ruin and recreate, accepted whatever they cost, short of losing a request or a pin."""
    walker.restart(solution)
    walker.advance(steps, np.inf)
    shaken = walker.current()
    harmed = len(shaken.left_out) > len(solution.left_out) or len(shaken.unpinned) > len(solution.unpinned)
    return solution if harmed else shaken
