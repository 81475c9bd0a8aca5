"""The methods `lns-mip` and `vns-mip`. Their threads share the best roster and the LP's advice."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.rounds import warm_up
from shiftroute.heuristics.roster.walker import Walker
from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.matheuristics.roster.exact import open_with_lines
from shiftroute.matheuristics.roster.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.matheuristics.roster.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing, acceptance_named
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run

# Random moves tried for each cell of the roster.
_SHAKES = (0.5, 2, 8, 32)


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Roster]) -> None:
    if started := _start(instance, parameters, run):
        grain = started[0].tables.grain
        accept = acceptance_named(parameters.acceptance, Annealing(5 * grain, 0.2 * grain))
        lns_on_all_threads(run, lambda budget, rng: Repairer(*started, parameters, budget, rng), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Roster]) -> None:
    if started := _start(instance, parameters, run):
        vns_on_all_threads(
            run,
            lambda rng: shakes_by_steps(partial(_shake, started[0].walker(rng)), _SHAKES),
            lambda budget, rng: Repairer(*started, parameters, budget, rng),
            draws=1,
        )


def _start(
    instance: Instance, parameters: RepairParameters, run: Run[Roster]
) -> tuple[Workbench, Relaxation] | None:
    if not (bench := open_with_lines(instance, run)):
        return None
    prestart(run.threads * (parameters.repair != "dive"))
    relaxation = Relaxation(bench)
    if parameters.initial == "heuristic":
        warm_up(bench, parameters, run.rng)
    relaxation.ascend(run.budget.phase(0.2, iterations=300))
    return bench, relaxation


def _shake(walker: Walker, moves_a_cell: float, roster: Roster, _: Generator) -> Roster:
    """Random moves, at a temperature that passes a request or two but seldom a loss of cover."""
    walker.restart(roster)
    walker.anneal(min(10**6, int(np.ceil(moves_a_cell * roster.shifts.size))), roster.tables.grain)
    return walker.current()
