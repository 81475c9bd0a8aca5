"""The default home-care method: ruin and recreate for the plan, and a proof beside it."""

from functools import partial

from shiftroute.heuristics.homecare.heuristic import Workbench
from shiftroute.matheuristics.homecare.bounds import HomecareBounds
from shiftroute.matheuristics.homecare.methods import ENGINE
from shiftroute.matheuristics.homecare.parameters import AutoParameters, RepairParameters
from shiftroute.matheuristics.homecare.subproblems import HomecareSubproblems
from shiftroute.models.homecare.whole import legs_before_pruning
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits
from shiftroute.search.run import Run

_ITERATIONS_A_PRICING = 100
_SHARE_TO_WARM_UP, _SHARE_TO_PROVE_ALONE = 0.05, 0.3
# The MIP is tried if the time left has a second for this many legs: enough to reach a bound.
_LEGS_A_SECOND = 2800
_LEGS_ALWAYS_TRIED = 2_000
_LEGS_IN_A_COUNTED_RUN = 15_000
_MOST_LEGS = 200_000
# Past this size there is one round of annealing a thread, and so nothing to recombine.
_MOST_ROLES_RECOMBINED = 200


def auto(instance: Instance, parameters: AutoParameters, run: Run[Schedule]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    bench, bounds = started
    if run.threads > 1:
        search = partial(_search, bench, run.threads - 1, parameters.repairs)
        run.side_by_side([search, partial(_prove_then_search, bench, bounds)])
    else:
        _prove(bench, bounds, _SHARE_TO_PROVE_ALONE)
        _search(bench, 1, parameters.repairs)


def _prove_then_search(bench: Workbench, bounds: HomecareBounds) -> None:
    _prove(bench, bounds, 0.97)
    bench.on_threads(bench.polish, bench.run.budget.phase(0.97), 1)


def _prove(bench: Workbench, bounds: HomecareBounds, share: float) -> None:
    """The MIP takes over if there is no plan yet, or if the tree ends without a proof."""
    bench.warm_up(_SHARE_TO_WARM_UP, threads=1)
    whole = bench.run.budget
    budget = whole.phase(share, iterations=1 + (whole.iterations or 0) // _ITERATIONS_A_PRICING)
    if bench.best.feasible or not _mip_pays(bench, budget):
        bounds.relaxation(budget)
    if not budget.exhausted() and _mip_pays(bench, budget):
        with bench.run.despite_solver_errors():
            bounds.solve_full_model(budget.phase())


def _mip_pays(bench: Workbench, budget: Budget) -> bool:
    affordable = _LEGS_IN_A_COUNTED_RUN if budget.counted else _LEGS_A_SECOND * budget.seconds_left()
    return legs_before_pruning(bench.tables) <= min(max(affordable, _LEGS_ALWAYS_TRIED), _MOST_LEGS)


def _search(bench: Workbench, threads: int, repairs: bool) -> None:
    budget = bench.run.budget
    if not repairs or bench.tables.roles > _MOST_ROLES_RECOMBINED:
        bench.on_threads(bench.search, budget.phase(), threads)
        return
    prestart(1)
    bench.on_threads(bench.explore, budget.phase(0.88), threads)
    recombining = budget.phase(0.7)
    defaults = RepairParameters()
    limits = MipLimits(bench.run.solver, recombining.seconds, defaults.repair_nodes, recombining)
    if recombined := HomecareSubproblems(bench, defaults.free_roles).recombine(bench.best, limits):
        bench.run.board.offer(recombined, "set-partitioning")
    bench.on_threads(bench.polish, budget.phase(0.12 if budget.counted else 1), threads)
