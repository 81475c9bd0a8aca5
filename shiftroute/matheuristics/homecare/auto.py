"""The default home-care method: ruin and recreate for the plan, and a MIP beside it where that pays."""

from functools import partial

from shiftroute.errors import SolverError
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.exact import open_with_bound, solve_whole
from shiftroute.matheuristics.homecare.parameters import RepairParameters
from shiftroute.matheuristics.homecare.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.models.homecare.whole import legs_before_pruning
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# The MIP gets a core if the time limit has a second for this many legs: enough to reach a bound.
_LEGS_A_SECOND = 2800
_LEGS_ALWAYS_TRIED = 2_000
_LEGS_IN_A_COUNTED_RUN = 15_000
_MOST_LEGS = 200_000
_ITERATIONS_A_NODE = 100
# Past this size there is one round of annealing a thread, and so nothing to recombine.
_MOST_ROLES_RECOMBINED = 200


def auto(instance: Instance, parameters: RuinParameters, run: Run[Schedule]) -> None:
    bench = open_with_bound(instance, parameters, run)
    if bench is None:
        return
    budget, search = run.budget, partial(_search, bench)
    if not _mip_pays(bench):
        search(budget, run.threads)
        return
    prestart(1)
    bench.warm_up()
    if run.threads > 1:
        run.side_by_side([partial(search, budget, run.threads - 1), partial(_prove, bench, 0.97)])
    else:
        _prove(bench, 0.5)
        search(budget, 1)


def _mip_pays(bench: Workbench) -> bool:
    budget, cores = bench.run.budget, 1 if bench.run.threads > 1 else 0.5
    affordable = _LEGS_IN_A_COUNTED_RUN if budget.counted else _LEGS_A_SECOND * cores * budget.seconds_left()
    return legs_before_pruning(bench.tables) <= min(max(affordable, _LEGS_ALWAYS_TRIED), _MOST_LEGS)


def _prove(bench: Workbench, share: float) -> None:
    budget = bench.run.budget
    nodes = 1 + (budget.iterations or 0) // _ITERATIONS_A_NODE
    try:
        solve_whole(bench, budget.phase(share, iterations=nodes), warmed_up=True)
    except SolverError as error:  # the search does not need it
        bench.run.board.notes.append(str(error))


def _search(bench: Workbench, budget: Budget, threads: int) -> None:
    if bench.tables.roles > _MOST_ROLES_RECOMBINED:
        bench.search(budget.phase(), threads)
        return
    prestart(1)
    bench.explore(budget.phase(0.88), threads)
    recombining = budget.phase(0.7)
    repairer = Repairer(bench, RepairParameters(), recombining)
    if recombined := repairer.recombine(bench.best, recombining.seconds):
        bench.run.board.offer(recombined, "set-partitioning")
    bench.polish(budget.phase(0.12 if budget.counted else 1), threads)
