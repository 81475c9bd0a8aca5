"""The side rows of a master: a user's, and those that tie a week's days together."""

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.week_rows import WeekRows
from shiftroute.problems.side.building import joined
from shiftroute.problems.side.rows import LIMIT, SideRows

# Past this many pairs of a role and a worker, rows on different days and carers would slow every step.
_MOST_PAIRS_FOR_DISTINCT = int(__import__("os").environ.get("MP", 2000))


def master_rows(arrays: InstanceArrays) -> tuple[SideRows | None, Floats]:
    """And a first dual for each: for a visit's times in a week, what its cheapest workers cost."""
    users = np.zeros(len(arrays.side.defines) if arrays.side else 0)
    if not arrays.week:
        return arrays.side, users
    pairs = np.argwhere(np.isfinite(arrays.least_price))
    rows = WeekRows(arrays, pairs.tolist()).add_counts()
    if not (own := (rows.add_distinct() if len(pairs) <= _MOST_PAIRS_FOR_DISTINCT else rows).side_rows()):
        return arrays.side, users
    by_visit = np.add.reduceat(np.nan_to_num(arrays.cheapest, posinf=0), arrays.first_role)
    by_column = np.zeros(len(own.level))
    by_column[: own.assignments] = by_visit[arrays.visit[own.decisions // arrays.workers]]
    sums, counts = own.row_sums(by_column[own.program.rows.indices]), np.diff(own.program.rows.indptr)
    is_quota = (own.defines == LIMIT) & [name == "unassigned" for name, _ in rows.rules]
    duals = np.r_[users, is_quota * sums / counts.clip(1)]
    return joined(arrays.side, own).rows if arrays.side else own, duals
