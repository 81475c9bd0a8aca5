"""Rounds of the augmented Lagrangian, each polished by annealing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.roster.augmented_lagrangian import Annealer, Market
from shiftroute.heuristics.roster.local_search import Walker
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.problems.roster.arrays import Tables
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Scoreboard

# Prices start far from their level, which a stiff pull finds in few sweeps.
_SETTLING_STIFFNESS = 0.3
_SWEEPS_TO_SETTLE = 100
_SWEEPS_TO_WARM_UP = 300
_SWEEPS_TO_POLISH = 100


@dataclass(frozen=True)
class Rounds:
    tables: Tables
    board: Scoreboard[Roster]
    parameters: SearchParameters
    walker: Callable[[Generator], Walker]

    def search(self, start: Roster, budget: Budget, rng: Generator) -> None:
        market = self._settled_market(start, budget, rng)
        polish = partial(self._polish, self.walker(rng), budget)
        length = self.parameters.round_length * self.tables.staff
        anneal_in_rounds(market, market.stiffening, length, self.board, budget.phase(0.98), polish)

    def warm_up(self, start: Roster, whole: Budget, rng: Generator) -> None:
        """One short round."""
        budget = whole.phase(0.15, iterations=_SWEEPS_TO_WARM_UP * min(self.tables.staff, 50))
        if not budget.exhausted():
            market = self._settled_market(start, budget, rng)
            anneal(market, market.stiffening, self.board, self._sweeps(budget, 0.9, _SWEEPS_TO_WARM_UP))
            self._polish(market.walker, budget, market.best())

    def _settled_market(self, start: Roster, budget: Budget, rng: Generator) -> Market:
        walker, settling = self.walker(rng), self._sweeps(budget, 0.15, _SWEEPS_TO_SETTLE)
        walker.restart(start)
        market = Market(walker, self.parameters, rng)
        anneal(market, Annealing(_SETTLING_STIFFNESS, market.stiffening.first), self.board, settling)
        budget.spent += settling.spent
        market.reheat(market.stiffening.first)
        return market

    def _polish(self, walker: Walker, budget: Budget, roster: Roster) -> None:
        walker.restart(roster)
        cooling = Annealing(0.3 * self.tables.grain, 0.1 * self.tables.grain)
        anneal(Annealer(walker), cooling, self.board, self._sweeps(budget, 1, _SWEEPS_TO_POLISH))

    def _sweeps(self, budget: Budget, share: float, sweeps: int) -> Budget:
        """So many sweeps over the staff, or a share of the budget if that ends first."""
        return budget.phase(share).capped(sweeps * self.tables.staff)
