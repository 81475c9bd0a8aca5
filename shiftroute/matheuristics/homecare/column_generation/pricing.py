"""The master's rows, and rounds as its columns.

The rows are: each role served once; where they cost anything, each role no later than the worst, and each
team no more idle than the worst; any side rows; and the cuts. A team's column is its round once for each of
its workers. One more block chooses each of the two worsts.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.homecare.pricing.data import CALL, NONE, STEP, STOP, Terms
from shiftroute.heuristics.homecare.pricing.pricer import Pricer, Rounds
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.models.column_generation.side_rows import NOT_NAMED, SideMaster
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget

_WIDEST_PIECE = 50


def late_rows(arrays: InstanceArrays) -> slice:
    return slice(arrays.roles, 2 * arrays.roles if arrays.weight.worst_lateness else arrays.roles)


def idle_rows(pricer: Pricer) -> slice:
    first = late_rows(pricer.arrays).stop
    return slice(first, first + len(pricer.teams) * bool(pricer.arrays.weight.worst_idle))


def decisions_of(pricer: Pricer, rounds: Rounds) -> tuple[Ints, Flags]:
    """By round, padded: its assignments and, on a week, that it has any. A leader stands for the team."""
    arrays, roles, used = pricer.arrays, rounds.stops["role"], rounds.stops["used"] > 0
    if arrays.week:
        roles, used = np.c_[roles, np.full(len(roles), arrays.roles)], np.c_[used, used[:, :1]]
    return roles * np.int64(arrays.workers) + pricer.leaders[rounds.team, None], used


class Worst(NamedTuple):
    """A block that pays for the largest of some amounts, which have a row each."""

    block: int
    rows: slice
    sizes: Floats
    """By row: how many amounts it adds up."""
    weight: float
    limits: tuple[float, float]
    may_be_negative: bool = False
    """Whether the relaxed amounts may all be below 0. Their duals then add up to less than the weight."""

    def columns(self, minutes: Floats | None = None) -> Columns:
        """By default, those at its limits."""
        minutes = np.array(self.limits) if minutes is None else minutes
        rows = np.tile(np.arange(self.rows.start, self.rows.stop), (len(minutes), 1))
        blocks, content = np.full(len(rows), self.block), np.zeros((len(rows), 1), STOP)
        return Columns(blocks, self.weight * minutes, rows, -minutes[:, None] * self.sizes, content)

    def in_pieces(self, minutes: float) -> Columns:
        """One column as the sum of narrow ones, since all columns are padded to the widest."""
        whole, pieces = self.columns(np.array([minutes])), max(1, -(-len(self.sizes) // _WIDEST_PIECE))
        padding = (0, pieces * _WIDEST_PIECE - len(self.sizes)) if pieces > 1 else (0, 0)
        rows, amounts = (np.pad(each[0], padding).reshape(pieces, -1) for each in whole[2:4])
        blocks, content = whole.block.repeat(pieces), whole.content.repeat(pieces, axis=0)
        return Columns(blocks, whole.cost.repeat(pieces) / pieces, rows, amounts, content)


def _worsts(pricer: Pricer, limits: Limits) -> list[Worst]:
    arrays, teams, late = pricer.arrays, len(pricer.teams), late_rows(pricer.arrays)
    worsts = [Worst(teams, late, np.ones(late.stop - late.start), arrays.weight.worst_lateness, limits.worst)]
    if weight := arrays.weight.worst_idle:
        longest = max(day.length for day in arrays.days)
        worsts.append(Worst(teams + 1, idle_rows(pricer), pricer.sizes, weight, (0.0, longest), True))
    return worsts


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
        self.pricer, self._budget, self._each, self._idle = pricer, budget, each, idle_rows(pricer)
        self._worsts, self._side = _worsts(pricer, limits), side
        self.rows = _rows(limits, self._idle.stop, cuts, dear, side)
        self.blocks = len(pricer.teams) + len(self._worsts)
        self.terms = _terms(pricer, limits, cuts, len(self.rows.least) - len(cuts))
        self._extremes = [each.columns() for each in self._worsts]

    def price(self, duals: Floats) -> Priced | None:
        if (found := self._best_rounds(duals, self._each)) is None:
            return None
        best = (each.take(each.priced(duals).argmin(0, keepdims=True)) for each in self._extremes)
        return Priced(self.columns_of(found[0]).joined(*best), found[1] + self._least_for_worsts(duals))

    def _least_for_worsts(self, duals: Floats) -> float:
        return float(sum(each.priced(duals).min() for each in self._extremes))

    def _best_rounds(self, duals: Floats, each: int) -> tuple[Rounds, float] | None:
        idle = (
            -duals[self._idle] if self.pricer.arrays.weight.worst_idle else np.zeros(len(self.pricer.teams))
        )
        if (side := self._side) is None:
            return self.pricer.price(self.terms, duals, idle, each, self._budget)
        extra, prices = (
            np.zeros((self.pricer.arrays.roles + 1, self.pricer.arrays.workers)),
            side.prices(duals[self._idle.stop :][: len(side.numbers)]),
        )
        extra.ravel()[side.decisions] = prices
        if (found := self.pricer.price(self.terms, duals, idle, each, self._budget, extra)) is None:
            return None
        rounds, lower_bound = found
        return rounds._replace(
            paid=rounds.paid - side.surcharges(self._taken(side, rounds), prices)
        ), lower_bound

    def _taken(self, side: SideMaster, rounds: Rounds) -> Ints:
        decisions, used = decisions_of(self.pricer, rounds)
        return np.where(used, side.positions(decisions), NOT_NAMED)

    def columns_of(self, rounds: Rounds) -> Columns:
        rows, amounts = self.pricer.entries(self.terms, rounds.stops, len(self.rows.least))
        sizes = self.pricer.sizes[rounds.team]
        if self.pricer.arrays.weight.worst_idle:
            rows, amounts = (
                np.c_[rows, self._idle.start + rounds.team],
                np.c_[amounts, rounds.stops["idle"][:, 0]],
            )
        columns = Columns(rounds.team, sizes * rounds.paid, rows, sizes[:, None] * amounts, rounds.stops)
        side = self._side
        return side.extended(columns, self._taken(side, rounds), self._idle.stop, sizes) if side else columns

    def rounds_of(self, columns: Columns) -> Rounds:
        """Those that have stops."""
        busy = columns.take(columns.content["used"][:, 0] > 0)
        return Rounds(busy.block, busy.cost / self.pricer.sizes[busy.block], busy.content)

    def first_columns(self, rounds: Rounds) -> Columns:
        """These rounds, and enough besides to give every block a column."""
        return Columns.joined(
            *self._extremes, self.columns_of(self.pricer.idle_rounds()), self.columns_of(rounds)
        )


class SharedWorstPricing(RoundPricing):
    """For first-order steps, which cannot hit the sum that the duals of a worst must have.

    It reads them as shares of that sum. The worst is then the mean amount by those shares.
    """

    def true_duals(self, duals: Floats) -> Floats:
        true = duals.copy()
        for worst in self._worsts:
            total = -(duals[worst.rows] * worst.sizes).sum()
            if total > (worst.weight if worst.may_be_negative else 0):
                true[worst.rows] *= worst.weight / total
        return true

    def price(self, duals: Floats) -> Priced | None:
        if (found := self._best_rounds(true := self.true_duals(duals), 1)) is None:
            return None
        columns, means = self.columns_of(found[0]), []
        for worst in self._worsts:
            shares, amounts = -duals[worst.rows], columns.activity(len(duals))[worst.rows]
            total = (shares * worst.sizes).sum()
            mean = float(amounts @ shares / max(total, 1e-12))
            is_slack = worst.may_be_negative and (mean < 0 or total < worst.weight)
            means.append(worst.in_pieces(0.0 if is_slack else mean))
        return Priced(columns.joined(*means), found[1] + self._least_for_worsts(true))


def _rows(limits: Limits, own_rows: int, cuts: Records, dear: float, side: SideMaster | None) -> Rows:
    """A row with only an upper limit gets a lower one that is free to miss."""
    arrays, late = limits.arrays, own_rows - limits.arrays.roles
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
    return Terms(calls, steps, pricer.leaders, limits.least_price(), pricer.neighbours, pricer.shifts)
