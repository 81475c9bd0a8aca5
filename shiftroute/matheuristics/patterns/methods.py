"""Roster patterns on the shared engine, and their methods `auto`, `exact` and `ersr-mip`."""

from functools import cache, partial

from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.patterns.baselines.kernels import Rates
from shiftroute.heuristics.patterns.baselines.methods import ruined_by_evolution
from shiftroute.heuristics.patterns.heuristic import Workbench, smallest_bench
from shiftroute.heuristics.patterns.local_search import Walker
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.matheuristics.engine.bounding import bound_beside_search, relax_then_solve
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.engine.repair import MipRepair
from shiftroute.matheuristics.patterns.bounds import PatternsBounds, exercise_all_kernels, prepare
from shiftroute.matheuristics.patterns.parameters import (
    ErsrMipParameters,
    RepairParameters,
    StartParameters,
)
from shiftroute.matheuristics.patterns.subproblems import PatternsSubproblems
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.protocols import MipLimits
from shiftroute.search.run import Run

# Past these, the MIP seldom ends in the time that `auto` would take from the search.
_MOST_EMPLOYEES, _MOST_VARIABLES = 30, 5_000

ENGINE = Engine[Instance, Workbench, PatternsBounds, RepairParameters](
    prepare=prepare,
    bounds=PatternsBounds,
    subproblems=lambda bench, _, parameters, rng: PatternsSubproblems(bench, parameters),
    precompile=exercise_all_kernels,
    relaxes_first=False,
)


def auto(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run):
        bench, bounds = started
        solve = partial(bounds.solve_full_model, most_variables=_MOST_VARIABLES)
        bound_beside_search(bench, bounds, solve if bench.tables.staff <= _MOST_EMPLOYEES else None)


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run, solvers=1):
        relax_then_solve(*started, parameters.initial, share_to_relax=0.6)


def ersr_mip(instance: Instance, parameters: ErsrMipParameters, run: Run[Solution]) -> None:
    """The MIP may keep every line, so it never does worse, and Monte Carlo acceptance always passes."""

    def search(budget: Budget, rng: Generator) -> None:
        free = partial(subproblems.free_first, partial(_ruined, bench.walker(rng), rates))
        repair = MipRepair(
            subproblems, MipLimits(run.solver, parameters.repair_seconds, parameters.repair_nodes, budget)
        )
        lns([repair.operator("ersr-mip", free, subproblems.first_size(None))], run.board, budget, rng)

    prestart(run.threads)
    compile_first(exercise_ruin, run.budget)
    subproblems = PatternsSubproblems(bench := Workbench.prepare(instance, run), parameters)
    rates = Rates(float(parameters.selection), float(parameters.mutation_share), float(parameters.mutation))
    first = bench.best
    run.on_all_threads(search, run.budget.phase())
    if bench.best is first and run.budget.halt.reason is None:
        run.board.notes.append("no repair improved the first plan; allow more time, or use the method auto")


@cache
def exercise_ruin() -> None:
    bench = smallest_bench()
    ruined_by_evolution(bench.walker(bench.run.rng), Rates(1.0, 1.0, 1.0))


def _ruined(walker: Walker, rates: Rates, solution: Solution, _: Generator) -> Ints:
    walker.restart(solution)
    return ruined_by_evolution(walker, rates)
