"""Roster patterns on the shared engine, and their methods `auto`, `exact` and `ersr-mip`."""

from functools import cache, partial

from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.patterns.baselines.kernels import Rates
from shiftroute.heuristics.patterns.baselines.methods import ruined_by_evolution
from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic, smallest_heuristic
from shiftroute.heuristics.patterns.local_search import PatternsSearch
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.matheuristics.engine.bounding import bound_beside_search, relax_then_solve
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.engine.repair import MipRepair
from shiftroute.matheuristics.patterns.bounds import PatternsBounds, precompile_all_kernels, prepare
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

ENGINE = Engine[Instance, PatternsHeuristic, PatternsBounds, RepairParameters](
    prepare=prepare,
    bounds=PatternsBounds,
    subproblems=lambda heuristic, _, parameters, rng: PatternsSubproblems(heuristic, parameters),
    precompile=precompile_all_kernels,
    relaxes_first=False,
)


def auto(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run):
        heuristic, bounds = started
        solve = partial(bounds.solve_full_model, most_variables=_MOST_VARIABLES)
        bound_beside_search(heuristic, bounds, solve if heuristic.arrays.staff <= _MOST_EMPLOYEES else None)


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run, solvers=1):
        relax_then_solve(*started, parameters.initial, share_to_relax=0.6)


def ersr_mip(instance: Instance, parameters: ErsrMipParameters, run: Run[Solution]) -> None:
    """The MIP may keep every line, so it never does worse, and Monte Carlo acceptance always passes."""

    def search(budget: Budget, rng: Generator) -> None:
        free = partial(subproblems.free_first, partial(_ruined, heuristic.local_search(rng), rates))
        repair = MipRepair(
            subproblems,
            MipLimits(run.solver, parameters.repair_seconds, parameters.repair_nodes, budget),
            run.incumbent.tolerance,
        )
        lns([repair.operator("ersr-mip", free, subproblems.first_size(None))], run.incumbent, budget, rng)

    prestart(run.threads)
    compile_first(precompile_ruin, run.budget)
    subproblems = PatternsSubproblems(heuristic := PatternsHeuristic.prepare(instance, run), parameters)
    rates = Rates(float(parameters.selection), float(parameters.mutation_share), float(parameters.mutation))
    first = heuristic.best
    run.on_all_threads(search, run.budget.phase())
    if heuristic.best is first and run.budget.halt.reason is None:
        run.incumbent.notes.append(
            "no repair improved the first plan; allow more time, or use the method auto"
        )


@cache
def precompile_ruin() -> None:
    heuristic = smallest_heuristic()
    ruined_by_evolution(heuristic.local_search(heuristic.run.rng), Rates(1.0, 1.0, 1.0))


def _ruined(local_search: PatternsSearch, rates: Rates, solution: Solution, _: Generator) -> Ints:
    local_search.restart(solution)
    return ruined_by_evolution(local_search, rates)
