"""The master's rows, and rounds as its columns.

The rows are: each role served once; if it costs anything, each role no later than the worst; and the cuts.
A team's column is its round once for each of its workers. One more block chooses the worst lateness.
"""

import numpy as np

from shiftroute.heuristics.homecare.pricing.data import CALL, NONE, STEP, STOP, Terms
from shiftroute.heuristics.homecare.pricing.pricer import Pricer, Rounds
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget


def late_rows(arrays: InstanceArrays) -> slice:
    return slice(arrays.roles, 2 * arrays.roles if arrays.weight.worst_lateness else arrays.roles)


class RoundPricing:
    def __init__(
        self, pricer: Pricer, limits: Limits, cuts: Records, dear: float, budget: Budget, each: int = 1
    ) -> None:
        """Missing a hard row costs `dear`. A team offers up to `each` rounds at a time."""
        self.pricer, self._budget, self._each, self._late = pricer, budget, each, late_rows(pricer.arrays)
        self.rows, self.blocks = _rows(limits, cuts, dear), len(pricer.teams) + 1
        self.terms = _terms(pricer, limits, cuts)
        self._worst = self._worst_columns(np.array(limits.worst))

    def price(self, duals: Floats) -> Priced | None:
        if (found := self.pricer.price(self.terms, duals, self._each, self._budget)) is None:
            return None
        (rounds, lower_bound), worst = found, self._worst.priced(duals)
        return Priced(
            self.columns_of(rounds).joined(self._worst.take(worst.argmin(0, keepdims=True))),
            lower_bound + worst.min(),
        )

    def columns_of(self, rounds: Rounds) -> Columns:
        rows, amounts = self.pricer.entries(self.terms, rounds.stops, len(self.rows.least))
        sizes = self.pricer.sizes[rounds.team]
        return Columns(rounds.team, sizes * rounds.paid, rows, sizes[:, None] * amounts, rounds.stops)

    def rounds_of(self, columns: Columns) -> Rounds:
        """Those that have stops."""
        busy = columns.take(columns.content["used"][:, 0] > 0)
        return Rounds(busy.block, busy.cost / self.pricer.sizes[busy.block], busy.content)

    def first_columns(self, rounds: Rounds) -> Columns:
        """These rounds, and enough besides to give every block a column."""
        teams = len(self.pricer.teams)
        idle = Rounds(np.arange(teams), np.zeros(teams), np.zeros((teams, 1), STOP))
        return self._worst.joined(self.columns_of(idle), self.columns_of(rounds))

    def _worst_columns(self, minutes: Floats) -> Columns:
        rows = np.tile(np.arange(self._late.start, self._late.stop), (len(minutes), 1))
        cost, amounts = (
            self.pricer.arrays.weight.worst_lateness * minutes,
            -minutes[:, None] * np.ones(rows.shape),
        )
        return Columns(
            np.full(len(rows), self.blocks - 1), cost, rows, amounts, np.zeros((len(rows), 1), STOP)
        )


class SharedWorstPricing(RoundPricing):
    """For first-order steps, which cannot hit the sum that the duals of the worst lateness must have.

    It reads them as shares of that sum. The worst is then the mean lateness by those shares.
    """

    def true_duals(self, duals: Floats) -> Floats:
        true, total = duals.copy(), -duals[self._late].sum()
        true[self._late] *= self.pricer.arrays.weight.worst_lateness / total if total else 1
        return true

    def price(self, duals: Floats) -> Priced | None:
        if (found := self.pricer.price(self.terms, true := self.true_duals(duals), 1, self._budget)) is None:
            return None
        columns, shares = self.columns_of(found[0]), -duals[self._late]
        mean = columns.activity(len(duals))[self._late] @ shares / max(shares.sum(), 1e-12)
        return Priced(
            columns.joined(self._worst_columns(np.array([mean]))), found[1] + self._worst.priced(true).min()
        )


def _rows(limits: Limits, cuts: Records, dear: float) -> Rows:
    """A row with only an upper limit gets a lower one that is free to miss."""
    arrays, late = limits.arrays, late_rows(limits.arrays).stop - limits.arrays.roles
    leaving_out = np.where(limits.required, dear, arrays.share_of_leaving_out)
    once, rigid = np.ones(arrays.roles), cuts["rigid"]
    return Rows(
        least=np.r_[once, np.full(late, -1.0), rigid - 1.0],
        most=np.r_[once, np.zeros(late + len(cuts))],
        under=np.r_[leaving_out, np.zeros(late), dear * rigid],
        over=np.r_[dear * once, np.full(late, dear), np.full(len(cuts), dear)],
    )


def _terms(pricer: Pricer, limits: Limits, cuts: Records) -> Terms:
    arrays, late = pricer.arrays, late_rows(pricer.arrays)
    roles, cut_rows = np.arange(arrays.roles), late.stop + np.arange(len(cuts))
    steps = np.zeros(arrays.roles + 2 * len(cuts), STEP)
    steps["role"] = np.r_[roles, cuts["role"], cuts["mate"]]
    steps["time"] = np.r_[np.full(arrays.roles, -np.inf), cuts["time"], cuts["time"] + cuts["lag"]]
    steps["row"] = np.r_[roles, cut_rows, cut_rows]
    steps["amount"] = np.repeat([1.0, -1.0], [arrays.roles + len(cuts), len(cuts)])
    steps = steps[np.lexsort((steps["time"], steps["role"]))]
    calls = np.zeros(arrays.roles, CALL)
    calls["first_step"], calls["end_step"] = (np.searchsorted(steps["role"], roles + k) for k in (0, 1))
    calls["late_row"] = late.start + roles if late.stop > late.start else NONE
    calls["opens"], calls["deadline"] = limits.opens, limits.deadline
    calls["needless_from"] = pricer.needless_from
    return Terms(calls, steps, pricer.leaders, limits.least_price(), pricer.neighbours)
