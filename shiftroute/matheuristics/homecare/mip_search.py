"""The methods `lns-mip` and `vns-mip`. Their threads share the best plan and the pool of routes."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.homecare.walker import Walker
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.exact import open_with_bound
from shiftroute.matheuristics.homecare.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.homecare.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.acceptance import acceptance_named
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        accept = acceptance_named(parameters.acceptance, bench.cooling)
        lns_on_all_threads(run, lambda budget, _: Repairer(bench, parameters, budget), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        vns_on_all_threads(
            run,
            lambda _: shakes_by_steps(partial(_shake, bench.walker())),
            lambda budget, _: Repairer(bench, parameters, budget),
        )


def _start(instance: Instance, parameters: RepairParameters, run: Run[Schedule]) -> Workbench | None:
    bench = open_with_bound(instance, parameters, run)
    if bench is not None:
        prestart(run.threads)
        if parameters.initial == "heuristic":
            bench.warm_up()
    return bench


def _shake(walker: Walker, steps: int, schedule: Schedule, _: Generator) -> Schedule:
    """A few steps of ruin and recreate, accepted whatever they cost."""
    walker.restart(schedule)
    walker.advance(steps, np.inf)
    return walker.current()
