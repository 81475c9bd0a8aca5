"""The side rows of a master: a user's, and those that tie a week's days together."""

from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.week_rows import WeekRows
from shiftroute.problems.side.building import joined
from shiftroute.problems.side.rows import SideRows

# Past this many pairs of a role and a worker, the rows on carers slow each step by more than they add.
_MOST_PAIRS_IF_CAPPED, _MOST_PAIRS_IF_PAID = 2_000, 50_000


class MasterRows(NamedTuple):
    rows: SideRows | None
    assignments: int
    """On a week there may be one more role's worth, which says whether each worker has a round."""
    first_duals: Floats


def master_rows(arrays: InstanceArrays) -> MasterRows:
    side, size = arrays.side, arrays.price.size
    users = MasterRows(side, size, np.zeros(len(side.defines) if side else 0))
    if not arrays.week:
        return users
    pairs = np.argwhere(np.isfinite(arrays.least_price))
    by_columns = not (side and len(side.decisions) > side.assignments)  # or starts would have those numbers
    builder = WeekRows(arrays, pairs.tolist()).add_counts()
    most_pairs = _MOST_PAIRS_IF_PAID if arrays.week.per_new_carer else _MOST_PAIRS_IF_CAPPED
    if len(pairs) <= most_pairs:
        builder.add_carers()
    if by_columns or len(pairs) <= most_pairs:
        builder.add_days(by_columns)
    if not (own := builder.side_rows()):
        return users
    duals = np.r_[
        users.first_duals, _mean_costs(arrays, own) * [name == "unassigned" for name, _ in builder.rules]
    ]
    return MasterRows(joined(side, own).rows if side else own, size + by_columns * arrays.workers, duals)


def _mean_costs(arrays: InstanceArrays, rows: SideRows) -> Floats:
    """By row: what the visits that it names cost with their cheapest workers. It is a quota's first dual."""
    by_visit = np.add.reduceat(np.nan_to_num(arrays.cheapest, posinf=0), arrays.first_role)
    by_column = np.zeros(len(rows.level))
    by_column[: rows.assignments] = np.append(by_visit[arrays.visit], 0)[rows.decisions // arrays.workers]
    sums, counts = rows.row_sums(by_column[rows.program.rows.indices]), np.diff(rows.program.rows.indptr)
    return np.asarray(sums / counts.clip(1))
