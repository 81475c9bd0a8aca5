"""Ways to a first solution: from a user's values, by feasibility jump, from the LP, and by elastic repair."""

import sys
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import sparse

from shiftroute.heuristics.mip.jump import FeasibilityJump
from shiftroute.matheuristics.general.guided import rens
from shiftroute.matheuristics.general.mip_search import MipSearch, Point, Restriction
from shiftroute.matheuristics.general.neighbourhoods import releasing, support_of
from shiftroute.matheuristics.general.operators import BUILT_IN, Repairs, Toolkit
from shiftroute.models.job import ArrayModel, Job
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.mip.program import TOLERANCE, Program, SparseRows
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.lns import lns

_EFFORT = 5
_SHARE_TO_MEND = 0.5
_MOST_RELEASED = 300
_JUMP_WORK_AN_ENTRY, _LEAST_JUMP_WORK, _MOST_JUMP_WORK = 2000, 1e5, 2e8
_SHARE_TO_JUMP, _SHARE_FOR_CP_SAT = 0.05, 0.2
_ELASTIC_NEIGHBOURHOODS = ("costly", "support", "region", "window")
_COUNTED_REPAIRS, _COUNTED_TURNS = 50, 2
# Elastic repair starts afresh after so long without a gain, in limits of a repair.
_PATIENCE = 5


def take_start(mip: MipSearch, given: Floats) -> None:
    """NaN stands for no value. Gaps are filled, and what breaks a row is planned again."""
    program, known = mip.program, ~np.isnan(given)
    if mip.keep(mip.point(given), "start"):
        return
    x, budget = program.tidied(np.nan_to_num(given)), mip.run.budget.phase(_SHARE_TO_MEND)
    if not (support_of(mip, x) & known).any():
        return
    if known[program.whole].all():  # an LP is left, and no other way to a solution is quicker
        found = mip.with_best_continuous(x, mip.run.budget)
    else:
        restriction = Restriction(np.flatnonzero(program.whole & known), x)
        found, _ = mip.repair(restriction, None, mip.limits(budget, _EFFORT))
    if not mip.keep(found, "start") and not mip.keep(_released(mip, x, known, budget), "mended start"):
        mip.keep(_mended(mip, _least_broken(mip, x, budget, mip.run.rng)), "mended start")


def by_jumps(mip: MipSearch, start: Floats, budget: Budget, rng: Generator) -> Floats:
    """Returns the values that broke the fewest rows."""
    program = mip.program
    work = min(max(_JUMP_WORK_AN_ENTRY * program.matrix.nnz, _LEAST_JUMP_WORK), _MOST_JUMP_WORK)
    x = FeasibilityJump(program, mip.matrix, rng).search(start, work, budget.phase(_SHARE_TO_JUMP))
    mip.keep(mip.point(x), "jump")
    return x


def by_solvers(mip: MipSearch, nearly: Floats, budget: Budget, rng: Generator) -> None:
    """Ends once any thread has a solution. `nearly` breaks few rows."""
    budget = budget.until(lambda: mip.run.incumbent.solution is not None)
    if mip.relaxed:
        open_count = max(
            1, int((mip.decisions & (abs(mip.relaxed.x - mip.relaxed.x.round()) > TOLERANCE)).sum())
        )
        if restriction := rens(mip, None, 2 * open_count, rng):
            mip.keep(mip.repair(restriction, None, mip.limits(budget, _EFFORT))[0], "rens")
    if "cp-sat" in mip.solvers and not budget.out_of_time():
        nodes = _EFFORT * mip.parameters.repair_nodes if budget.counted else None
        job = Job(ArrayModel[Floats](mip.program), "cp-sat", nodes, purpose="first")
        mip.keep(mip.point(mip.solve(job, budget.phase(_SHARE_FOR_CP_SAT)).answer), "cp-sat")
    for turn in range(_COUNTED_TURNS if budget.counted else sys.maxsize):
        if budget.out_of_time():
            return
        rounding = rens(mip, None, 0, rng) if turn % 2 == 0 else None
        start = mip.rounded(rounding) if rounding else None
        if start is None:
            start = by_jumps(mip, nearly, budget, rng) if turn else nearly
        nearly = _least_broken(mip, start, budget, rng)
        mip.keep(_mended(mip, nearly), "elastic repair")


def _released(mip: MipSearch, x: Floats, known: Flags, budget: Budget) -> Point | None:
    """Releases ever more decisions around the broken rows, until the rest can stay."""
    program, taken = mip.program, support_of(mip, x) & known
    is_settled = abs(program.matrix) @ (~known & ~program.whole).astype(float) == 0
    seeds = np.flatnonzero(mip.graph.in_rows(program.broken_rows(x) & is_settled))
    count, found = 4, None
    while found is None and count < min(2 * taken.sum() + 4, _MOST_RELEASED) and not budget.out_of_time():
        released = mip.graph.nearest(seeds, taken, count, mip.run.rng)
        found, _ = mip.repair(releasing(mip, x, released), None, mip.limits(budget, _EFFORT))
        count *= 2
    return found


def _least_broken(mip: MipSearch, x: Floats, budget: Budget, rng: Generator) -> Floats:
    """Elastic repair: each broken row gets a slack, and LNS minimises their sum. The other rows stay hard."""
    if budget.out_of_time():
        return x
    program, start = _elastic(mip.program, x)
    own = Incumbent[Point](clock := Budget(), withdraws_bounds=True)
    elastic = MipSearch(program, str, mip.parameters, replace(mip.run, incumbent=own))

    def is_over() -> bool:
        """No slack is left, some is proven to be needed, or the search has stalled."""
        idle = 0 if budget.counted else clock.elapsed() - own.trace[-1].time
        is_stalled = idle > max(_PATIENCE * mip.parameters.repair_seconds, clock.elapsed() / 3)
        return (own.objective or 0.0) <= TOLERANCE or (own.bound or 0.0) > 10 * TOLERANCE or is_stalled

    if elastic.keep(elastic.point(start), "start") and elastic.decisions.any():
        limited = budget.phase(iterations=_COUNTED_REPAIRS).until(is_over)
        repairs = Repairs(elastic, Toolkit([BUILT_IN[name] for name in _ELASTIC_NEIGHBOURHOODS]))
        lns(repairs.operators(limited, rng), own, limited, rng)
    return x if own.solution is None else own.solution.x[: len(x)]


def _mended(mip: MipSearch, x: Floats) -> Point | None:
    return mip.completed(x, mip.run.budget.phase(at_most=_EFFORT * mip.parameters.repair_seconds))


def _elastic(program: Program, x: Floats) -> tuple[Program, Floats]:
    """With its start. A slack is in units of its row's largest coefficient."""
    rows, activity = np.flatnonzero(program.broken_rows(x)), program.matrix @ x
    lacking = (activity.clip(program.least, program.most) - activity)[rows]
    places, count = (rows, np.arange(len(rows))), len(rows)
    slacks = sparse.csr_array((np.sign(lacking), places), (len(activity), count))
    largest = abs(program.matrix[rows]).max(axis=1).toarray().ravel() if count else np.zeros(0)
    wider = sparse.hstack([program.matrix, slacks], format="csr")
    elastic = Program(
        SparseRows(wider.data, wider.indices, wider.indptr),
        program.least,
        program.most,
        np.r_[program.lower, np.zeros(count)],
        np.r_[program.upper, np.ceil(abs(lacking)) * 2],
        np.r_[program.whole, np.zeros(count, dtype=bool)],
        np.r_[np.zeros(len(x)), 1 / np.clip(largest, 1, 1e3)],
    )
    return elastic, np.r_[x, abs(lacking)]
