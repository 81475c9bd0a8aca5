"""The methods `lns-mip` and `vns-mip`. Their threads share the best plan."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.walker import Walker
from shiftroute.heuristics.tasks.workbench import Workbench
from shiftroute.matheuristics.tasks.exact import open_with_bound
from shiftroute.matheuristics.tasks.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.tasks.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.tasks import Instance
from shiftroute.search.acceptance import acceptance_named
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run

_SHARE_FOR_THE_BOUND = 0.15


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        accept = acceptance_named(parameters.acceptance, bench.cooling)
        lns_on_all_threads(run, lambda budget, _: Repairer(bench, parameters, budget), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        vns_on_all_threads(
            run,
            lambda rng: shakes_by_steps(partial(_shake, bench.walker(rng))),
            lambda budget, _: Repairer(bench, parameters, budget),
        )


def _start(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> Workbench | None:
    if not (opened := open_with_bound(instance, parameters, run)):
        return None
    bench, relaxer = opened
    prestart(run.threads)
    relaxer.by_routes(run.budget.phase(_SHARE_FOR_THE_BOUND))
    if parameters.initial == "heuristic":
        bench.warm_up()
    return bench


def _shake(walker: Walker, steps: int, solution: Solution, _: Generator) -> Solution:
    """A few steps of ruin and recreate, accepted whatever they cost."""
    walker.restart(solution)
    walker.advance(steps, np.inf)
    return walker.current()
