"""The master's rows, and rounds as its columns.

The rows are: each role served once; if it costs anything, each role no later than the worst; any side rows;
and the cuts. A team's column is its round once for each of its workers. One more block chooses the worst
lateness.
"""

import numpy as np

from shiftroute.heuristics.homecare.pricing.data import CALL, NONE, STEP, STOP, Terms
from shiftroute.heuristics.homecare.pricing.pricer import Pricer, Rounds
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.models.column_generation.side_rows import NOT_NAMED, SideMaster
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget


def late_rows(arrays: InstanceArrays) -> slice:
    return slice(arrays.roles, 2 * arrays.roles if arrays.weight.worst_lateness else arrays.roles)


class RoundPricing:
    def __init__(
        self,
        pricer: Pricer,
        limits: Limits,
        cuts: Records,
        dear: float,
        budget: Budget,
        each: int = 1,
        side: SideMaster | None = None,
    ) -> None:
        """Missing a hard row costs `dear`. A team offers up to `each` rounds at a time."""
        self.pricer, self._budget, self._each, self._late = pricer, budget, each, late_rows(pricer.arrays)
        self.rows, self.blocks, self._side = _rows(limits, cuts, dear, side), len(pricer.teams) + 1, side
        self.terms = _terms(pricer, limits, cuts, len(self.rows.least) - len(cuts))
        self._worst = self._worst_columns(np.array(limits.worst))

    def price(self, duals: Floats) -> Priced | None:
        if (found := self._best_rounds(duals, self._each)) is None:
            return None
        (rounds, lower_bound), worst = found, self._worst.priced(duals)
        return Priced(
            self.columns_of(rounds).joined(self._worst.take(worst.argmin(0, keepdims=True))),
            lower_bound + worst.min(),
        )

    def _best_rounds(self, duals: Floats, each: int) -> tuple[Rounds, float] | None:
        if (side := self._side) is None:
            return self.pricer.price(self.terms, duals, each, self._budget)
        extra, prices = (
            np.zeros(self.pricer.arrays.price.shape),
            side.prices(duals[self._late.stop :][: len(side.numbers)]),
        )
        extra.ravel()[side.decisions] = prices
        if (found := self.pricer.price(self.terms, duals, each, self._budget, extra)) is None:
            return None
        rounds, lower_bound = found
        return rounds._replace(
            paid=rounds.paid - side.surcharges(self._taken(side, rounds), prices)
        ), lower_bound

    def _taken(self, side: SideMaster, rounds: Rounds) -> Ints:
        """A team's workers are alike to the side rows, so its leader stands for them."""
        decisions = (
            rounds.stops["role"] * np.int64(self.pricer.arrays.workers)
            + self.pricer.leaders[rounds.team, None]
        )
        return np.where(rounds.stops["used"] > 0, side.positions(decisions), NOT_NAMED)

    def columns_of(self, rounds: Rounds) -> Columns:
        rows, amounts = self.pricer.entries(self.terms, rounds.stops, len(self.rows.least))
        sizes = self.pricer.sizes[rounds.team]
        columns = Columns(rounds.team, sizes * rounds.paid, rows, sizes[:, None] * amounts, rounds.stops)
        side = self._side
        return side.extended(columns, self._taken(side, rounds), self._late.stop, sizes) if side else columns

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
        if (found := self._best_rounds(true := self.true_duals(duals), 1)) is None:
            return None
        columns, shares = self.columns_of(found[0]), -duals[self._late]
        mean = columns.activity(len(duals))[self._late] @ shares / max(shares.sum(), 1e-12)
        return Priced(
            columns.joined(self._worst_columns(np.array([mean]))), found[1] + self._worst.priced(true).min()
        )


def _rows(limits: Limits, cuts: Records, dear: float, side: SideMaster | None) -> Rows:
    """A row with only an upper limit gets a lower one that is free to miss."""
    arrays, late = limits.arrays, late_rows(limits.arrays).stop - limits.arrays.roles
    leaving_out = np.where(limits.required, dear, arrays.share_of_leaving_out)
    once, rigid = np.ones(arrays.roles), cuts["rigid"]
    of_roles = Rows(
        least=np.r_[once, np.full(late, -1.0)],
        most=np.r_[once, np.zeros(late)],
        under=np.r_[leaving_out, np.zeros(late)],
        over=np.full(arrays.roles + late, dear),
    )
    of_cuts = Rows(rigid - 1.0, np.zeros(len(cuts)), dear * rigid, np.full(len(cuts), dear))
    return of_roles.joined(*[side.rows] if side else [], of_cuts)


def _terms(pricer: Pricer, limits: Limits, cuts: Records, first_cut: int) -> Terms:
    arrays, late = pricer.arrays, late_rows(pricer.arrays)
    roles, cut_rows = np.arange(arrays.roles), first_cut + np.arange(len(cuts))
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
