"""Side rows inside a compiled search: kept up to date under moves, and steered by adaptive penalties.

A search minimises the *steered* cost. In it, a missed row pays a penalty that grows while the row stays
missed, or else the term of an augmented Lagrangian. So the search can pass through plans that break rows.
Each row is scaled to steps, and each row that defines a column to that column's units.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.problems.side.rows import IMPLIED, LIMIT, SideRows

NO_COLUMN = -1
_UP_TO_DATE = -2
# A hard row that is missed at all pays for this many steps more, so that a hair's breadth is worth mending.
_FIXED_STEPS = 0.3
# Of what lowering a maximum is worth, this share goes to lowering one of the terms that tie for it.
_SHARE_FOR_TIES = 0.5

# Each row's penalty is `penalty` times its weight. `outdated` starts a list of the columns to derive anew.
# Beside multipliers, a derived column's cost steers at the share `softening`.
TOTALS = record(
    ints="active quadratic broken outdated first_start end_start countdown",
    floats="cost excess steered offset least_cost prohibitive penalty lightest heaviest softening",
)
COLUMN = record(
    ints="decision first_entry end_entry first_row end_row whole next_outdated",
    floats="value cost lower upper step",
)
ENTRY = record(ints="row", floats="amount")
# In a row that defines a column, the limits and `over` only guide the search: see `_share_among_ties`.
ROW = record(
    ints="number defines", floats="activity constant least most under over tolerance weight multiplier"
)


class SideState(NamedTuple):
    """One thread's."""

    totals: Records
    column_of: NDArray[np.int32]
    """By assignment."""
    columns: Records
    entries: Records
    """By column."""
    rows: Records
    derived: NDArray[np.int32]
    """The derived columns, highest level first."""


def new_side_state(
    side: SideRows | None = None, assignments: int = 0, weight: float = 1.0, prohibitive: float = 1.0
) -> SideState:
    """Every penalty starts at `weight`. Without rows, kernels skip it."""
    totals, column_of = np.zeros(1, TOTALS)[0], np.full(assignments if side else 0, NO_COLUMN, np.int32)
    if side is None:
        return SideState(
            totals, column_of, np.zeros(0, COLUMN), np.zeros(0, ENTRY), np.zeros(0, ROW), column_of
        )
    column_of[side.decisions[: side.assignments]] = np.arange(side.assignments)
    totals["active"], totals["outdated"], totals["penalty"] = True, NO_COLUMN, 1.0
    totals["first_start"], totals["end_start"] = side.assignments, len(side.decisions)
    totals["offset"], totals["least_cost"] = side.program.offset, side.least_cost
    totals["prohibitive"], totals["lightest"], totals["heaviest"] = prohibitive, weight, prohibitive / 4
    order = np.argsort(side.defines, kind="stable")
    order = order[side.defines[order] != IMPLIED]
    scales = np.where(side.defines >= 0, side.pivots, side.steps)
    columns, entries = _columns(side, order, scales)
    derived = np.argsort(-side.level, kind="stable")[: np.count_nonzero(side.level)].astype(np.int32)
    return SideState(totals, column_of, columns, entries, _rows(side, scales, weight)[order], derived)


def copied(state: SideState) -> SideState:
    """For another thread. What never changes is shared."""
    totals = np.array([state.totals], TOTALS)[0]
    return state._replace(totals=totals, columns=state.columns.copy(), rows=state.rows.copy())


def _rows(side: SideRows, scales: NDArray[np.float64], weight: float) -> Records:
    rows, is_limit = np.zeros(len(scales), ROW), side.defines == LIMIT
    rows["defines"], rows["weight"], rows["tolerance"] = side.defines, weight, side.tolerances / scales
    rows["number"] = np.arange(len(rows))
    rows["least"], rows["under"] = side.program.least / scales, side.under * scales
    rows["most"] = np.where(is_limit, side.program.most / scales, np.inf)
    rows["over"] = np.where(is_limit, side.over * scales, 0.0)
    rows["constant"] = np.where(is_limit, 0.0, -side.program.most / scales)
    return rows


def _columns(
    side: SideRows, order: NDArray[np.int64], scales: NDArray[np.float64]
) -> tuple[Records, Records]:
    program, position = side.program, np.zeros(len(scales), dtype=np.int64)
    position[order] = np.arange(len(order))
    kept = np.flatnonzero(~side.is_pivot & (side.defines[side.entry_rows] != IMPLIED))
    kept = kept[np.argsort(program.rows.indices[kept], kind="stable")]
    entries, columns = np.zeros(len(kept), ENTRY), np.zeros(len(side.level), COLUMN)
    entries["row"] = position[side.entry_rows[kept]]
    entries["amount"] = program.rows.data[kept] / scales[side.entry_rows[kept]]
    for name, owners in (("entry", program.rows.indices[kept]), ("row", side.defines[order])):
        ends = np.searchsorted(owners, np.arange(len(columns) + 1))
        columns[f"first_{name}"], columns[f"end_{name}"] = ends[:-1], ends[1:]
    columns["decision"][: len(side.decisions)] = side.decisions
    columns["cost"], columns["lower"], columns["upper"] = program.cost, program.lower, program.upper
    columns["whole"], columns["step"], columns["next_outdated"] = (
        program.whole,
        side.column_steps,
        _UP_TO_DATE,
    )
    columns["value"] = side.default_values
    return columns, entries


@helper
def true_cost(side: SideState) -> float:
    """With a prohibitive cost for the hard rows that are missed."""
    totals = side.totals
    return float(
        totals.cost + (totals.prohibitive * (totals.broken + totals.excess) if totals.broken else 0.0)
    )


@helper
def assign(side: SideState, decision: int, change: float) -> float:
    """Makes or unmakes an assignment. Returns the change in the steered cost."""
    column = side.column_of[decision]
    return 0.0 if column == NO_COLUMN else shift(side, column, change)


@helper
def marginal(side: SideState, decision: int) -> float:
    """What making an assignment would add to the steered cost."""
    added = assign(side, decision, 1.0)
    assign(side, decision, -1.0)
    return added


@routine
def shift(side: SideState, column: int, change: float) -> float:
    """Changes a column, and all that are derived from it. Returns the change in the steered cost."""
    totals, added = side.totals, 0.0
    while True:
        if change:
            added += _change_column(side, side.columns[column], change)
        if totals.outdated == NO_COLUMN:
            totals.steered += added
            return added
        column = totals.outdated
        own = side.columns[column]
        totals.outdated, own.next_outdated = own.next_outdated, _UP_TO_DATE
        change = _needed(side, own) - own.value


@routine
def secant(side: SideState, row: int, change: float) -> float:
    """The mean slope of the steered cost, were one row's activity to change by this much."""
    added = _change_row(side, side.rows[row], change) + shift(side, 0, 0.0)
    _change_row(side, side.rows[row], -change)
    shift(side, 0, 0.0)
    return added / change


@helper
def _needed(side: SideState, column: Records) -> float:
    value = column.lower
    for at in range(column.first_row, column.end_row):
        row = side.rows[at]
        value = max(value, np.ceil(row.activity - row.tolerance) if column.whole else row.activity)
    return float(value)


@helper
def _change_column(side: SideState, column: Records, change: float) -> float:
    totals, added = side.totals, column.cost * change
    column.value += change
    totals.cost += added
    added *= _share_of_cost(totals, column)
    for at in range(column.first_entry, column.end_entry):
        added += _change_row(side, side.rows[side.entries[at].row], side.entries[at].amount * change)
    return float(added)


@helper
def _share_of_cost(totals: Records, column: Records) -> float:
    return float(totals.softening) if totals.quadratic and column.end_row > column.first_row else 1.0


@helper
def _change_row(side: SideState, row: Records, change: float) -> float:
    totals, before, added = side.totals, row.activity, 0.0
    row.activity = after = before + change
    if row.multiplier or min(before, after) < row.least or max(before, after) > row.most:
        added = _steered(totals, row, after) - _steered(totals, row, before)
        _account(totals, row, after, 1)
        _account(totals, row, before, -1)
    if row.defines != LIMIT:
        derived = side.columns[row.defines]
        matters = max(before, after) > derived.value - (1.0 if derived.whole else row.tolerance)
        if matters and derived.next_outdated == _UP_TO_DATE:
            derived.next_outdated, totals.outdated = totals.outdated, row.defines
    return added


@helper
def _miss(row: Records, activity: float) -> tuple[float, float]:
    """By how much the row is missed, if at all, and the true cost of each step."""
    if activity > row.most:
        return activity - row.most, row.over
    return max(0.0, row.least - activity), row.under


@helper
def _account(totals: Records, row: Records, activity: float, sign: int) -> None:
    missed, cost = _miss(row, activity)
    if row.defines == LIMIT and cost < math.inf:
        totals.cost += sign * missed * cost
    elif row.defines == LIMIT and missed > row.tolerance:
        totals.broken += sign
        totals.excess += sign * missed


@helper
def _steered(totals: Records, row: Records, activity: float) -> float:
    missed, cost = _miss(row, activity)
    if row.defines != LIMIT:
        return missed * cost if missed else 0.0
    penalty = totals.penalty * row.weight
    if totals.quadratic:  # Rockafellar's term, which turns linear where its slope reaches the true cost
        pull = _pull(row, activity, penalty)
        slope = min(row.over, max(-row.under, pull))
        return float(slope * (pull - slope / 2) / penalty)
    if cost <= penalty:
        return missed * cost
    return min(cost * missed, penalty * (missed + _FIXED_STEPS)) if missed > row.tolerance else 0.0


@helper
def _pull(row: Records, activity: float, penalty: float) -> float:
    upwards = row.multiplier + penalty * (activity - row.most)
    return float(upwards if upwards > 0 else min(0.0, row.multiplier + penalty * (activity - row.least)))


@routine
def recompute(side: SideState) -> None:
    """Everything afresh, from the values of the columns that are not derived."""
    for row in side.rows:
        row.activity = row.constant
    for column in side.derived:
        side.columns[column].value = 0.0
    for own in side.columns:
        _add_to_rows(side, own)
    for column in side.derived[::-1]:
        side.columns[column].value = _needed(side, side.columns[column])
        _add_to_rows(side, side.columns[column])
    _add_up(side)


@helper
def _add_to_rows(side: SideState, column: Records) -> None:
    for at in range(column.first_entry, column.end_entry if column.value else 0):
        side.rows[side.entries[at].row].activity += side.entries[at].amount * column.value


@routine
def _add_up(side: SideState) -> None:
    totals = side.totals
    totals.cost, totals.excess, totals.broken = totals.offset, 0.0, 0
    for column in side.columns:
        totals.cost += column.cost * column.value
    totals.steered = totals.cost
    for row in side.rows:
        totals.steered += _steered(totals, row, row.activity)
        _account(totals, row, row.activity, 1)


@routine
def adapt(side: SideState, rate: float, growth: float, decay: float) -> None:
    """Moves the multipliers at this rate, and multiplies the weight of each row that is missed by `growth`.

    The others decay: each for itself beside multipliers, and otherwise only once no row is missed.
    """
    totals, is_short = side.totals, False
    for row in side.rows:
        if row.defines == LIMIT:
            penalty, (missed, cost) = totals.penalty * row.weight, _miss(row, row.activity)
            if rate:
                slope = min(row.over, max(-row.under, _pull(row, row.activity, penalty)))
                row.multiplier = row.multiplier + rate * (slope - row.multiplier)
                row.multiplier *= abs(row.multiplier) > 1e-6 * totals.lightest
            if missed > row.tolerance and penalty < min(cost, totals.heaviest):
                row.weight, is_short = growth * row.weight, True
            elif totals.quadratic:
                row.weight = max(totals.lightest, decay * row.weight)
    for row in side.rows[: 0 if is_short or totals.quadratic else len(side.rows)]:
        row.weight = max(totals.lightest, decay * row.weight)
    for column in side.derived:
        _share_among_ties(side, side.columns[column])
    _add_up(side)


@helper
def _share_among_ties(side: SideState, column: Records) -> None:
    """A maximum falls only once all its largest terms have, so each of those gets a reward of its own."""
    ties, threshold = 0, column.value - column.step
    for at in range(column.first_row, column.end_row):
        ties += side.rows[at].activity > threshold + side.rows[at].tolerance
    worth = 0.0
    if ties > 1 and column.value > column.lower:
        worth = column.cost * column.step * _share_of_cost(side.totals, column)
        for at in range(column.first_entry, column.end_entry):
            row = side.rows[side.entries[at].row]
            lower = row.activity - side.entries[at].amount * column.step
            worth += _steered(side.totals, row, row.activity) - _steered(side.totals, row, lower)
    for at in range(column.first_row, column.end_row):
        row = side.rows[at]
        row.most = threshold if worth > 0 else math.inf
        row.over = _SHARE_FOR_TIES * worth / (ties * column.step) if worth > 0 else 0.0


@entry
def refresh(side: SideState, rate: float, growth: float, decay: float) -> None:
    """For Python, after it has set values or a penalty."""
    recompute(side)
    adapt(side, rate, growth, decay)
