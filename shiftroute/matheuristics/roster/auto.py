"""The default rostering method: priced lines for the roster, and beside them the bound and exact repairs."""

from functools import partial

from numpy.random import Generator

from shiftroute.errors import SolverError
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.rounds import search, warm_up
from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.matheuristics.roster.exact import open_with_lines, solve_whole, tighten
from shiftroute.matheuristics.roster.parameters import AutoParameters, RepairParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.matheuristics.roster.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.models.roster.part import variables_of
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.run import Run

# The whole MIP is tried if the time limit has a second for this many variables.
_VARIABLES_A_SECOND = 20
_VARIABLES_ALWAYS_TRIED, _MOST_VARIABLES = 500, 5_000
_ITERATIONS_A_NODE = 100
_ITERATIONS_A_REPAIR = 2_000
_SHARE_TO_REPAIR = 0.2


def auto(instance: Instance, parameters: AutoParameters, run: Run[Roster]) -> None:
    if not (bench := open_with_lines(instance, run)):
        return
    relaxation, budget, (own_rng, *other_rngs) = Relaxation(bench), run.budget, run.rng.spawn(run.threads)
    dives_help = parameters.repairs and not bench.tables.weights.headcount
    searching = budget.phase(1 - _SHARE_TO_REPAIR if dives_help else 1)

    def prove_then_search() -> None:
        _prove(bench, parameters, relaxation, searching, own_rng)
        search(bench, parameters, searching.phase(), own_rng)

    others = [partial(search, bench, parameters, searching.phase(), rng) for rng in other_rngs]
    run.side_by_side([prove_then_search, *others])
    if dives_help:
        repairs = budget.phase(iterations=(budget.iterations or 0) // _ITERATIONS_A_REPAIR)
        run.on_all_threads(partial(_repair, bench, relaxation), repairs)


def _prove(
    bench: Workbench, parameters: SearchParameters, relaxation: Relaxation, budget: Budget, rng: Generator
) -> None:
    share = 0.7 if bench.run.threads > 1 else 0.35
    affordable = 0 if budget.counted else min(_VARIABLES_A_SECOND * budget.seconds_left(), _MOST_VARIABLES)
    mip_pays = variables_of(bench.tables) <= max(_VARIABLES_ALWAYS_TRIED, affordable)
    prestart(int(mip_pays))
    warm_up(bench, parameters, rng)
    tighten(relaxation, bench, budget.phase(share))
    if mip_pays:
        nodes = 1 + (budget.iterations or 0) // _ITERATIONS_A_NODE
        try:
            solve_whole(bench, budget.phase(share, iterations=nodes))
        except SolverError as error:  # the search does not need it
            bench.run.board.notes.append(str(error))


def _repair(bench: Workbench, relaxation: Relaxation, budget: Budget, rng: Generator) -> None:
    if not budget.exhausted():
        repairer = Repairer(bench, relaxation, RepairParameters(repair="dive", free_cells=300), budget, rng)
        lns(repairer.operators(), bench.run.board, budget, rng)
