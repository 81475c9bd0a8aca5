"""The bounds that need no MIP: by resources' minutes at any size, and by their routes where time allows."""

import math
from functools import partial

import numpy as np

from shiftroute.heuristics.tasks.workbench import Workbench
from shiftroute.matheuristics.tasks.market import Capacity, Routing
from shiftroute.models.columns.ascent import ascend
from shiftroute.models.columns.decomposition import Columns, Duals
from shiftroute.problems.tasks.tables import Tables
from shiftroute.search.budget import Budget

K = dict(cs=600, c0=0.03, c1=0.001, cm=0.9, slots=120, nb=20, rs=300, r0=0.03, r1=0.003, rm=0.7)


class Relaxer:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._capacity, self._grain = bench, Capacity(bench), grain(bench.tables)
        tables = bench.tables
        self._unit = float(tables.priority[bench.possible].sum() / tables.crew_size[bench.possible].sum())
        self._duals = np.zeros(len(self._capacity.rows.least))
        self.prove(-float(tables.priority[bench.possible].sum()), "all priorities")

    def prove(self, cost: float, source: str) -> None:
        """Where every plan's value is a multiple of the grain, a bound can be rounded to one."""
        if self._grain:
            cost = self._grain * math.ceil(cost / self._grain - 1e-6 - 1e-9 * abs(cost / self._grain))
        self._bench.run.board.prove(cost, source)

    def by_capacity(self, budget: Budget) -> None:
        """The minutes' prices then guide the search."""
        start = self._duals.copy()
        start[: self._bench.tables.resources] = -0.5 * self._unit
        lengths = K['c0'] * self._unit, K['c1'] * self._unit
        steps = budget.iterations or int(K['cs'])
        self._duals = ascend(self._capacity, start, steps, lengths, budget, partial(self._report, "capacity"), K['cm']).values
        self.prices = self._capacity.minute_prices(self._duals)

    def by_routes(self, budget: Budget) -> None:
        routing = Routing(self._bench, int(K['slots']), int(K['nb']), budget)
        lengths = K['r0'] * self._unit, K['r1'] * self._unit
        steps, start = budget.iterations or int(K['rs']), self._capacity.as_prizes(self._duals)
        ascend(routing, start, steps, lengths, budget, partial(self._report, "routes"), K['rm'])

    def _report(self, name: str, duals: Duals, _: Columns) -> None:
        self.prove(duals.bound, f"Lagrangian relaxation by {name}")


def grain(tables: Tables) -> float:
    """The greatest common divisor of all priorities, if they are whole and nothing costs. Otherwise 0."""
    windows = (*tables.start_windows, *tables.working_windows)
    if tables.per_minute or any(window.cost for own in windows for window in own) or (tables.priority % 1).any():
        return 0.0
    return float(np.gcd.reduce(tables.priority.astype(np.int64)))
