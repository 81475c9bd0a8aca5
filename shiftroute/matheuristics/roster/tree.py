"""Branch and price for rosters: on the total shortfall of cover, on one cell's, and then on who works when.

The LP gains most by leaving a fraction of a person short, so the first two rules close most of a gap.
"""

import math
from itertools import count
from typing import NamedTuple, Self

import numpy as np

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.roster.branching import LineBranching, heaviest
from shiftroute.models.column_generation.decomposition import (
    Columns,
    Duals,
    Priced,
    Rows,
    Variables,
    evaluate,
)
from shiftroute.models.column_generation.diving import dive
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master, Optimum
from shiftroute.models.column_generation.tree import OnBound, branch_and_price
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.search.budget import Budget

SOURCE = "branch and price"
_FRACTION = 1e-4
_CLOSE = 1e-7
# Whether somebody works at all settles more than which shift they take.
_FOR_A_DAY_OFF = 3
# Columns that are idle in one node often serve the next.
_COLUMNS_A_ROW = 8
_SPLITS_A_DIVE, _DIVE_ROUNDS = 60, (1, 10)
# The tree is given up after this share of its time without a rise, unless the gap is only so many grains.
_PATIENCE, _NEARLY_CLOSED = 0.15, 1.5


def rounded_up(arrays: InstanceArrays, bound: float) -> float:
    """Never down, though the allowance for noise passes 1 beside a large penalty."""
    if not (arrays.whole_costs and math.isfinite(bound)):
        return bound
    return float(math.ceil(bound - min(1e-6 + 1e-9 * abs(bound), 0.5)))


class Node(NamedTuple):
    least: Floats
    most: Floats
    """The range of each counted cell's shortfall, and last of their total."""
    choices: tuple[tuple[int, int, int, bool], ...]
    """An employee, a day and a shift, and whether they work it."""
    duals: Duals
    columns: Columns
    """Those that its parent used."""

    def split_shortfall(self, at: int, value: float) -> tuple[Self, Self]:
        least, most = self.least.copy(), self.most.copy()
        least[at], most[at] = math.ceil(value), math.floor(value)
        return self._replace(most=most), self._replace(least=least)

    def split_choice(self, employee: int, day: int, shift: int) -> tuple[Self, ...]:
        return tuple(
            self._replace(choices=(*self.choices, (employee, day, shift, works))) for works in (True, False)
        )


class RosterTree:
    """The cells that cost most to leave short are counted: each gets a variable, and their total a row."""

    def __init__(self, heuristic: RosterHeuristic, lines: LineBranching) -> None:
        self._heuristic, self._arrays, self._lines = heuristic, heuristic.arrays, lines
        self.rows, self.blocks, cells = lines.rows, lines.blocks, np.count_nonzero(lines.cells)
        weights = np.where(lines.rows.under[:cells] < self._arrays.hard_cost, lines.rows.under[:cells], 0)
        self._counted = np.flatnonzero((weights > 0) & (weights == weights.max(initial=0)))

    def prove(self, duals: Duals, columns: Columns, whole: Budget) -> None:
        """From the duals and the columns of the root's master."""
        most = self._lines.rows.least[self._counted].clip(0)
        most, duals = np.r_[most, most.sum()], duals._replace(values=np.r_[duals.values, 0])
        self._confine(root := Node(0 * most, most, (), duals, columns.none()))
        master, budget = Master(self.rows, self.blocks, columns), whole.until(lambda: has_stalled())
        incumbent, last_rise, splits = self._heuristic.run.incumbent, 0.0, count()

        def has_stalled() -> bool:
            gap = self._heuristic.best.cost - (incumbent.bound or 0)
            return budget.progress() > last_rise + _PATIENCE and gap > _NEARLY_CLOSED * self._arrays.grain

        def on_bound(bound: float) -> None:
            nonlocal last_rise
            if (bound := min(bound, self._heuristic.best.cost)) > (incumbent.bound or 0):
                last_rise = budget.progress()
                incumbent.prove(bound, SOURCE)

        def explore(node: Node, _: OnBound) -> tuple[float, tuple[Node, ...]]:
            node, optimum = self._solved(node, master, budget)
            parts = self._parts(node, optimum) if optimum else ()
            if parts and parts[0].choices and not next(splits) % _SPLITS_A_DIVE:
                self._dive(node, budget)
            return rounded_up(self._arrays, node.duals.bound), parts

        branch_and_price(root, duals.bound, explore, budget, on_bound)

    def price(self, duals: Floats) -> Priced | None:
        return self._lines.price(duals)

    def decide(self, columns: Columns, weights: Floats) -> Flags:
        return self._lines.decide(columns, weights)

    def _dive(self, node: Node, budget: Budget) -> None:
        """The tree itself takes too many nodes to reach a roster."""
        master = Master(self.rows, self.blocks, node.columns)
        if found := dive(master, self, node.duals.values, budget, rounds=_DIVE_ROUNDS, cutoff=self._cutoff):
            self._offer(found)

    @property
    def _cutoff(self) -> float:
        """A bound above this shows that a node holds nothing better than the best roster."""
        cost, tolerance = self._heuristic.best.cost, self._heuristic.run.incumbent.tolerance
        return (
            cost - 1 + 1e-3 + 1e-9 * abs(cost) if self._arrays.whole_costs else cost - tolerance.at(cost) / 2
        )

    def _solved(self, node: Node, master: Master, budget: Budget) -> tuple[Node, Optimum | None]:
        """With no optimum if the budget ends first, or the bound passes the cutoff."""
        if node.duals.bound > self._cutoff:
            return node, None
        self._confine(node)
        if not (found := evaluate(self, node.duals.values)):
            return node, None
        duals = found[0]._replace(bound=max(found[0].bound, node.duals.bound))
        if duals.bound > self._cutoff:
            return node._replace(duals=duals), None
        master.relimit(self.rows)
        master.surcharge(self._barred(master.columns), self._arrays.hard_cost)
        master.add(node.columns.take(~self._barred(node.columns)).joined(found[1]))
        optimum, duals = generate_columns(
            master,
            self,
            duals,
            budget,
            columns_a_row=_COLUMNS_A_ROW,
            cutoff=self._cutoff,
            close_enough=lambda bound, value: rounded_up(self._arrays, bound) >= value - _CLOSE * abs(value),
        )
        if optimum is None or duals.bound > self._cutoff or budget.exhausted():
            return node._replace(duals=duals), None
        used = (optimum.weights > 0) & ~self._barred(master.columns)
        return node._replace(duals=duals, columns=master.columns.take(used)), optimum._replace(
            weights=optimum.weights[used]
        )

    def _barred(self, columns: Columns) -> Flags:
        days = np.arange(self._arrays.days)
        return self._lines.closed[columns.block[:, None], days, columns.content[:, 0]].any(axis=1)

    def _confine(self, node: Node) -> None:
        closed, rows, hard = self._lines.closed, self._lines.rows, np.full(1, self._arrays.hard_cost)
        self._lines.reopen()
        for employee, day, shift, works in node.choices:
            closed[employee, day] |= (np.arange(closed.shape[2]) == shift) != works
        cells, under = len(self._counted), rows.under.copy()
        under[self._counted] = hard
        total = Rows(node.least[-1:], node.most[-1:], hard, hard)
        self.rows = rows._replace(under=under).joined(total)
        entries = (
            np.c_[self._counted, np.full(cells, len(under))].ravel(),
            np.arange(cells).repeat(2),
            np.ones(2 * cells),
        )
        shortfalls = Variables(rows.under[self._counted], node.least[:-1], node.most[:-1], *entries)
        self.rows = self.rows._replace(
            variables=rows.variables.joined(shortfalls) if rows.variables else shortfalls
        )

    def _parts(self, node: Node, optimum: Optimum) -> tuple[Node, ...]:
        shortfalls = optimum.variables[len(optimum.variables) - len(self._counted) :]
        shortfalls = np.r_[shortfalls, shortfalls.sum()].clip(node.least, node.most)
        doubt = abs(shortfalls - shortfalls.round())
        if doubt.max() > _FRACTION:
            at = len(doubt) - 1 if doubt[-1] > _FRACTION else int(doubt.argmax())
            return node.split_shortfall(at, shortfalls[at])
        shares = self._lines.shares(node.columns, optimum.weights)
        doubt = np.minimum(shares, 1 - shares)
        if doubt.max() > _FRACTION:
            urgency = doubt * np.where(np.arange(doubt.shape[2]), 1, _FOR_A_DAY_OFF)
            return node.split_choice(*map(int, np.unravel_index(urgency.argmax(), doubt.shape)))
        self._offer(node.columns.take(heaviest(node.columns.block, optimum.weights)))  # only skills are split
        return ()

    def _offer(self, columns: Columns) -> None:
        heuristic, lines = self._heuristic, self._lines.answer(columns)
        heuristic.run.incumbent.offer(heuristic.local_search().load(*lines.laid_over(heuristic.best)), SOURCE)
