"""The methods `lns-mip`, `vns-mip` and `ersr-mip`. Their threads share the best plan."""

from functools import cache, partial

from numpy.random import Generator

from shiftroute.heuristics.patterns.reid.kernels import Rates
from shiftroute.heuristics.patterns.reid.methods import ruined_by_evolution
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.heuristics.patterns.walker import Walker
from shiftroute.heuristics.patterns.workbench import Workbench, smallest_bench
from shiftroute.matheuristics.patterns.exact import open_with_bound
from shiftroute.matheuristics.patterns.parameters import ErsrMipParameters, LnsParameters, RepairParameters
from shiftroute.matheuristics.patterns.relaxation import prove_by_prices
from shiftroute.matheuristics.patterns.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.search.acceptance import Annealing, acceptance_named
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.mip_search import lns_on_all_threads, shakes_by_steps, vns_on_all_threads
from shiftroute.search.run import Run

_SHARE_FOR_THE_BOUND = 0.15
# In demand hours. A shake at this temperature gives an employee a good line, but seldom their best.
_SHAKE_TEMPERATURE = 1.0


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Solution]) -> None:
    bench = _start(instance, parameters, run)
    point = bench.tables.cover.point
    accept = acceptance_named(
        parameters.acceptance, Annealing(point * bench.cooling.first, point * bench.cooling.last)
    )
    lns_on_all_threads(run, lambda budget, _: Repairer(bench, parameters, budget), accept)


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> None:
    bench = _start(instance, parameters, run)
    vns_on_all_threads(
        run,
        lambda rng: shakes_by_steps(partial(_shake, bench.walker(rng))),
        lambda budget, _: Repairer(bench, parameters, budget),
    )


def ersr_mip(instance: Instance, parameters: ErsrMipParameters, run: Run[Solution]) -> None:
    """The MIP may keep every line, so it never does worse, and Monte Carlo acceptance always passes."""

    def search(budget: Budget, rng: Generator) -> None:
        choose = partial(_ruined, bench.walker(rng), rates)
        lns([Repairer(bench, parameters, budget).freeing("ersr-mip", choose)], run.board, budget, rng)

    prestart(run.threads)
    bench = Workbench.open(instance, run, exercise=exercise_ruin)
    rates = Rates(float(parameters.selection), float(parameters.mutation_share), float(parameters.mutation))
    first = bench.best
    run.on_all_threads(search, run.budget.phase())
    if bench.best is first and run.budget.halt.reason is None:
        run.board.notes.append("no repair improved the first plan; allow more time, or use the method auto")


@cache
def exercise_ruin() -> None:
    bench = smallest_bench()
    ruined_by_evolution(bench.walker(bench.run.rng), Rates(1.0, 1.0, 1.0))


def _start(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> Workbench:
    bench = open_with_bound(instance, parameters, run)
    prestart(run.threads)
    if parameters.initial == "heuristic":
        bench.warm_up()
    prove_by_prices(bench, run.budget.phase(_SHARE_FOR_THE_BOUND))
    return bench


def _ruined(walker: Walker, rates: Rates, solution: Solution, _: Generator) -> Ints:
    walker.restart(solution.lines)
    return ruined_by_evolution(walker, rates)


def _shake(walker: Walker, steps: int, solution: Solution, _: Generator) -> Solution:
    walker.restart(solution.lines)
    walker.advance(steps, _SHAKE_TEMPERATURE)
    return walker.current()
