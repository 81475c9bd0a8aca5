"""The methods `lns-mip` and `vns-mip`. Their threads share the best plan."""

from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.heuristics.shuttle.workbench import Workbench
from shiftroute.matheuristics.shuttle.exact import open_with_bound
from shiftroute.matheuristics.shuttle.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.shuttle.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.shuttle import Instance
from shiftroute.search.acceptance import acceptance_named
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run

_SHAKES = (2, 4, 8, 16)
_SHARE_FOR_THE_BOUND = 0.15


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        accept = acceptance_named(parameters.acceptance, bench.cooling)
        lns_on_all_threads(run, lambda budget, _: Repairer(bench, parameters, budget), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> None:
    if bench := _start(instance, parameters, run):
        vns_on_all_threads(
            run,
            lambda _: shakes_by_steps(partial(_shake, bench), _SHAKES),
            lambda budget, _: Repairer(bench, parameters, budget),
        )


def _start(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> Workbench | None:
    if bench := open_with_bound(instance, parameters, run, _SHARE_FOR_THE_BOUND):
        prestart(run.threads)
        if parameters.initial == "heuristic":
            bench.warm_up()
    return bench


def _shake(bench: Workbench, steps: int, solution: Solution, rng: Generator) -> Solution:
    """A few steps of ruin and recreate on one day, so hot that nearly all are accepted."""
    walker = bench.walker(solution, rng)
    walker.busy_days[rng.integers(len(walker.busy_days))].advance(steps, 3 * bench.hour_cost)
    return walker.best()
