"""The main search: each employee in turn takes their best line at the going prices, and prices follow cover.

It is an augmented Lagrangian method on whole lines. While the pull of a cell is weak, lines follow prices and
the roster moves freely. As it stiffens, cover settles. Prices remember where it is hard to find people, so a
line gives up an easy cell for a hard one, and leaves the easy one to a colleague.
"""

import math

import numpy as np

from shiftroute.heuristics.roster.headcount_targets import Aims
from shiftroute.heuristics.roster.local_search import RIGID, Walker
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.acceptance import Annealing

_TOLL_RATE = 0.2
_TIE_BREAKING = 0.01
# How far into a round the headcounts' ranges are fixed.
_FIX_AIMS_AT = 0.55


class Market:
    """An annealing kernel, whose temperature is the stiffness and whose iteration rebuilds one line."""

    name = "priced-lines"

    def __init__(self, walker: Walker, parameters: SearchParameters, rng: np.random.Generator) -> None:
        self.walker, self._parameters, self._rng = walker, parameters, rng
        self._tables = tables = walker.tables
        self._scope = Scope(0, tables.days, parameters.corridor, math.ceil(parameters.corridor / 2))
        self._aims = Aims(tables, walker.sheet) if tables.weights.headcount else None
        # Where some costs are far below cover's, a round starts softly enough for them to count.
        softening = 100 * tables.grain / tables.unit
        self.stiffening = Annealing(parameters.first_stiffness * softening, parameters.last_stiffness)
        self._fixing_stiffness = self.stiffening.temperature(_FIX_AIMS_AT)
        self._waiting = np.zeros(0, dtype=np.int64)

    def advance(self, iterations: int, temperature: float) -> None:
        toll_step, noise = _TOLL_RATE * temperature * self._tables.unit, _TIE_BREAKING * self._tables.grain
        self.walker.steer(temperature, aiming=True)
        while iterations > 0:
            if not len(self._waiting):
                self._start_sweep(temperature)
            turn, self._waiting = self._waiting[:iterations], self._waiting[iterations:]
            self.walker.rebuild(turn, self._scope, worsening=1e-9, toll_step=toll_step, noise=noise)
            iterations -= len(turn)

    def _start_sweep(self, stiffness: float) -> None:
        tables, sheet, rate = self._tables, self.walker.sheet, self._parameters.price_rate
        pull = stiffness * (tables.under + tables.over) * (tables.demand - sheet.supply)
        np.clip(sheet.worth + rate * pull, -tables.over, tables.under, out=sheet.worth)
        if self._aims:
            self._aims.update(stiffness * tables.unit, rate, fix=stiffness > self._fixing_stiffness)
        self._waiting = self._rng.permutation(tables.staff)

    def reheat(self, temperature: float) -> None:
        if self._aims:
            self._aims.release()
        self.advance(1, temperature)
        self.walker.forget_best(even_the_current=True)

    def best_cost(self) -> float:
        return self.walker.best_cost()

    def best(self) -> Roster:
        return self.walker.best()


class Annealer:
    """An annealing kernel on the true cost, whose iteration is a random move for each cell of a line."""

    name = "annealing"

    def __init__(self, walker: Walker) -> None:
        self._walker = walker

    def advance(self, iterations: int, temperature: float) -> None:
        self._walker.steer(RIGID, aiming=False)
        self._walker.anneal(iterations * self._walker.tables.days, temperature)

    def best_cost(self) -> float:
        return self._walker.best_cost()

    def best(self) -> Roster:
        return self._walker.best()
