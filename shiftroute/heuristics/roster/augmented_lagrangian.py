"""An augmented Lagrangian on the cover rows, minimised one employee's line at a time.

Multipliers are updated after each sweep, and the penalty parameter grows over a round. While it is small,
lines follow the multipliers and the roster moves freely. The multipliers remember where people are hard to
find, so a line gives up an easy cell for a hard one, and leaves the easy one to a colleague.
"""

import math

import numpy as np

from shiftroute.heuristics.roster.headcount_targets import HeadcountTargets
from shiftroute.heuristics.roster.kernels.data import NO_CAP, RIGID, SmallInts
from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing

_MULTIPLIER_RATE = 0.2
_TIE_BREAKING = 0.01
# How far into a round the headcounts' ranges are fixed.
_FIX_AIMS_AT = 0.55
# Between these points of a round, the multipliers have settled, and are still close to the LP's duals.
_NEAR_THE_DUALS = (0.2, 0.6)
# Side rows: their multipliers' step beside cover's, and what a sweep does to the weight of one that is missed
# and of one that is kept.
_SIDE_RATE, _GROWTH, _DECAY = 0.4, 1.02, 0.95
# From this far into a round their multipliers rest, and a missed row's weight outgrows the penalty parameter.
_ENFORCE_AT, _LAST_GROWTH_POWER, _LEAST_LAST_GROWTH = 0.8, 12, 1.05
_MOVES_A_CELL = 2


class MeanMultipliers:
    """Of cover, tallies and side rows, over the sweeps of all threads. The bound starts from them."""

    def __init__(self) -> None:
        self.means: list[Floats] = []
        self._sweeps = 0

    def add(self, *latest: Floats) -> None:
        self._sweeps += 1
        pairs = zip(self.means or latest, latest, strict=True)
        self.means = [mean + 1 / self._sweeps * (each - mean) for mean, each in pairs]


class AugmentedLagrangian:
    """A local search whose temperature is the penalty parameter, and whose iteration rebuilds one line."""

    name = "priced-lines"

    def __init__(
        self, local_search: RosterSearch, parameters: SearchParameters, rng: np.random.Generator
    ) -> None:
        self.means: MeanMultipliers | None = None
        self.local_search, self._parameters, self._rng = local_search, parameters, rng
        self._arrays = arrays = local_search.arrays
        self._scope = Scope(0, arrays.days, parameters.corridor, math.ceil(parameters.corridor / 2))
        self._targets = HeadcountTargets(arrays, local_search.state) if arrays.weights.headcount else None
        # Where some costs are far below cover's, a round starts softly enough for them to count.
        softening = 100 * arrays.grain / arrays.unit if arrays.typical_cost is None else 1
        self.penalties = Annealing(parameters.first_stiffness * softening, parameters.last_stiffness)
        self._fixing_penalty = self.penalties.temperature(_FIX_AIMS_AT)
        self._near_the_duals = [self.penalties.temperature(each) for each in _NEAR_THE_DUALS]
        self._enforcing_penalty, self._last_penalty = self.penalties.temperature(_ENFORCE_AT), math.inf
        self._waiting = np.zeros(0, dtype=np.int64)

    def advance(self, iterations: int, temperature: float) -> None:
        step, noise = _MULTIPLIER_RATE * temperature * self._arrays.unit, _TIE_BREAKING * self._arrays.grain
        self.local_search.set_penalty(temperature, targeting=True)
        while iterations > 0:
            if not len(self._waiting):
                self._start_sweep(temperature)
            turn, self._waiting = self._waiting[:iterations], self._waiting[iterations:]
            self.local_search.rebuild(turn, self._scope, worsening=1e-9, step=step, noise=noise)
            iterations -= len(turn)

    def _start_sweep(self, penalty: float) -> None:
        arrays, state, rate = self._arrays, self.local_search.state, self._parameters.price_rate
        state.worth[:] = _moved(arrays, state.worth, state.supply, rate, penalty)
        if self._targets:
            self._targets.update(penalty * arrays.unit, rate, fix=penalty > self._fixing_penalty)
        if arrays.side:
            self._steer_side_rows(penalty)
        if self.means and self._near_the_duals[0] < penalty < self._near_the_duals[1]:
            self.means.add(state.worth, self.local_search.multipliers, self.local_search.side_duals())
        self._waiting = self._rng.permutation(arrays.staff)

    def _steer_side_rows(self, penalty: float) -> None:
        """A few random moves then free the lines whose paths all pass a cap."""
        local_search, rise = self.local_search, penalty / self._last_penalty
        local_search.trial.side.totals["softening"] = min(1.0, penalty / self._enforcing_penalty)
        if penalty > self._enforcing_penalty:
            local_search.adapt_side(growth=max(_LEAST_LAST_GROWTH, rise**_LAST_GROWTH_POWER))
        else:
            local_search.adapt_side(_SIDE_RATE * self._parameters.price_rate, _GROWTH, _DECAY)
        local_search.anneal(
            _MOVES_A_CELL * local_search.state.shifts.size, _TIE_BREAKING * self._arrays.grain
        )
        self._last_penalty = penalty

    def reheat(self, temperature: float) -> None:
        if self._targets:
            self._targets.release()
        side = self.local_search.trial.side
        side.rows["weight"] = side.totals["lightest"]
        self.advance(1, temperature)
        self.local_search.forget_best(even_the_current=True)

    def best_cost(self) -> float:
        return self.local_search.best_cost()

    def best(self) -> Roster:
        return self.local_search.best()


def _moved(arrays: InstanceArrays, worth: Floats, supply: SmallInts, rate: float, penalty: float) -> Floats:
    """Only a hard limit takes a multiplier past its cell's weights."""

    def towards(people: Floats) -> Floats:
        return worth + rate * (penalty * arrays.stiffness * (people - supply))

    moved = np.clip(towards(arrays.demand), -arrays.over, arrays.under)
    if arrays.has_hard_cover:
        up, down = towards(arrays.least), towards(np.minimum(arrays.most, NO_CAP))
        moved = np.where((up > arrays.under) & (arrays.least > 0), np.minimum(up, arrays.hard_cost), moved)
        moved = np.where(down < -arrays.over, np.maximum(down, -arrays.hard_cost), moved)
    return moved


class Annealer:
    """An annealing kernel on the true cost, whose iteration is a random move for each cell of a line."""

    name = "annealing"

    def __init__(self, local_search: RosterSearch) -> None:
        self._local_search = local_search

    def advance(self, iterations: int, temperature: float) -> None:
        self._local_search.set_penalty(RIGID, targeting=False)
        self._local_search.anneal(iterations * self._local_search.arrays.days, temperature)

    def best_cost(self) -> float:
        return self._local_search.best_cost()

    def best(self) -> Roster:
        return self._local_search.best()
