"""Rounds of priced lines, each polished by annealing: the method `heuristic`, and the search in `auto`."""

from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.roster.market import Annealer, Market
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.walker import Walker
from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Prices start far from their level, which a stiff pull finds in few sweeps.
_SETTLING_STIFFNESS = 0.3
_SWEEPS_TO_SETTLE = 100
_SWEEPS_TO_WARM_UP = 300
_SWEEPS_TO_POLISH = 100


def heuristic(instance: Instance, parameters: SearchParameters, run: Run[Roster]) -> None:
    if (bench := Workbench.open(instance, run)) and bench.keep_mending():
        run.on_all_threads(partial(search, bench, parameters), run.budget)


def search(bench: Workbench, parameters: SearchParameters, budget: Budget, rng: Generator) -> None:
    """One thread's rounds, from the best roster."""
    if not budget.exhausted():
        market = _settled_market(bench, parameters, budget, rng)
        polish = partial(_polish, bench, bench.walker(rng), budget)
        length = parameters.round_length * bench.tables.staff
        anneal_in_rounds(market, market.stiffening, length, bench.run.board, budget.phase(0.98), polish)


def warm_up(bench: Workbench, parameters: SearchParameters, rng: Generator) -> None:
    """One short round, to give exact methods a good roster to start from."""
    budget = bench.run.budget.phase(0.15, iterations=_SWEEPS_TO_WARM_UP * min(bench.tables.staff, 50))
    if not budget.exhausted():
        market = _settled_market(bench, parameters, budget, rng)
        anneal(market, market.stiffening, bench.run.board, _sweeps(bench, budget, 0.9, _SWEEPS_TO_WARM_UP))
        _polish(bench, market.walker, budget, market.best())


def _settled_market(bench: Workbench, parameters: SearchParameters, budget: Budget, rng: Generator) -> Market:
    walker, settling = bench.walker(rng), _sweeps(bench, budget, 0.15, _SWEEPS_TO_SETTLE)
    walker.restart(bench.best)
    market = Market(walker, parameters, rng)
    anneal(market, Annealing(_SETTLING_STIFFNESS, market.stiffening.first), bench.run.board, settling)
    budget.spent += settling.spent
    market.reheat(market.stiffening.first)
    return market


def _polish(bench: Workbench, walker: Walker, budget: Budget, roster: Roster) -> None:
    walker.restart(roster)
    cooling = Annealing(0.3 * bench.tables.grain, 0.1 * bench.tables.grain)
    anneal(Annealer(walker), cooling, bench.run.board, _sweeps(bench, budget, 1, _SWEEPS_TO_POLISH))


def _sweeps(bench: Workbench, budget: Budget, share: float, sweeps: int) -> Budget:
    """So many sweeps over the staff, or a share of the budget if that ends first."""
    return budget.phase(share).capped(sweeps * bench.tables.staff)
