"""Rounds of the augmented Lagrangian, each polished by annealing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.roster.augmented_lagrangian import Annealer, AugmentedLagrangian, MeanMultipliers
from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent

# Multipliers start far from their level, which a large penalty finds in few sweeps.
_SETTLING_PENALTY = 0.3
_SWEEPS_TO_SETTLE = 100
_SWEEPS_TO_WARM_UP = 300
_SWEEPS_TO_POLISH = 100


@dataclass(frozen=True)
class Rounds:
    arrays: InstanceArrays
    incumbent: Incumbent[Roster]
    parameters: SearchParameters
    local_search: Callable[[Generator], RosterSearch]
    means: MeanMultipliers

    def search(self, start: Roster, budget: Budget, rng: Generator) -> None:
        lagrangian = self._settled(start, budget, rng)
        polish = partial(self._polish, self.local_search(rng), budget)
        length = self.parameters.round_length * self.arrays.staff
        anneal_in_rounds(lagrangian, lagrangian.penalties, length, self.incumbent, budget.phase(0.98), polish)

    def warm_up(self, start: Roster, whole: Budget, rng: Generator) -> None:
        """One short round."""
        budget = whole.phase(0.15, iterations=_SWEEPS_TO_WARM_UP * min(self.arrays.staff, 50))
        if not budget.exhausted():
            lagrangian = self._settled(start, budget, rng)
            anneal(
                lagrangian,
                lagrangian.penalties,
                self.incumbent,
                self._sweeps(budget, 0.9, _SWEEPS_TO_WARM_UP),
            )
            self._polish(lagrangian.local_search, budget, lagrangian.best())

    def _settled(self, start: Roster, budget: Budget, rng: Generator) -> AugmentedLagrangian:
        local_search, settling = self.local_search(rng), self._sweeps(budget, 0.15, _SWEEPS_TO_SETTLE)
        local_search.restart(start)
        lagrangian = AugmentedLagrangian(local_search, self.parameters, rng)
        anneal(lagrangian, Annealing(_SETTLING_PENALTY, lagrangian.penalties.first), self.incumbent, settling)
        budget.spent += settling.spent
        lagrangian.reheat(lagrangian.penalties.first)
        lagrangian.means = self.means
        return lagrangian

    def _polish(self, local_search: RosterSearch, budget: Budget, roster: Roster) -> None:
        local_search.restart(roster)
        cooling = Annealing(0.3 * self.arrays.grain, 0.1 * self.arrays.grain)
        anneal(Annealer(local_search), cooling, self.incumbent, self._sweeps(budget, 1, _SWEEPS_TO_POLISH))

    def _sweeps(self, budget: Budget, share: float, sweeps: int) -> Budget:
        """So many sweeps over the staff, or a share of the budget if that ends first."""
        return budget.phase(share).capped(sweeps * self.arrays.staff)
