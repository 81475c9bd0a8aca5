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
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

_SHAKES = (1, 2, 4, 8)
# Neighbourhoods are drawn at random, so one failure says little: a descent gives each this many.
_DRAWS = 4


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        accept, searches = acceptance_named(parameters.acceptance, bench.cooling), []
        for rng in run.rng.spawn(run.threads):
            own = run.budget.phase()
            searches.append(
                partial(lns, Repairer(bench, parameters, own).operators(), run.board, own, rng, accept)
            )
        run.side_by_side(searches)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Schedule]) -> None:
    if bench := _start(instance, parameters, run):
        searches = []
        for rng in run.rng.spawn(run.threads):
            own, walker = run.budget.phase(), bench.walker()
            shakes = [Operator(f"shake-{steps}", partial(_shake, walker, steps)) for steps in _SHAKES]
            descents = Repairer(bench, parameters, own).operators() * _DRAWS
            searches.append(partial(vns, shakes, descents, run.board, own, rng))
        run.side_by_side(searches)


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
