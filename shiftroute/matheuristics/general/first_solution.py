"""Ways to a first solution: from a user's values, by feasibility jump, from the LP, and by elastic repair."""

import sys
from collections.abc import Callable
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
_SHARE_TO_JUMP, _SHARE_TO_BEGIN, _SHARE_FOR_CP_SAT = 0.04, 0.12, 0.2
_ELASTIC_NEIGHBOURHOODS = ("costly", "support", "region", "window")
_COUNTED_REPAIRS, _COUNTED_TURNS = 50, 2
# Elastic repair starts afresh after so long without a gain, in limits of a repair.
_PATIENCE = 5


def take_start(mip: MipSearch, given: Floats) -> None:
    """NaN stands for no value. Gaps are filled, and what breaks a row is planned again."""
    known, x = ~np.isnan(given), mip.program.tidied(np.nan_to_num(given))
    budget = mip.run.budget.phase(_SHARE_TO_MEND)

    def mended() -> Point | None:
        return _released(mip, x, known, budget) or _Searcher(mip, x, mip.run.rng).elastic_repair(budget)

    if valid := mip.point(given):
        mip.attempt("start", lambda: valid)
    elif (support_of(mip, x) & known).any() and not mip.attempt(
        "start", lambda: _filled(mip, x, known, budget)
    ):
        mip.attempt("mended start", mended)


def find_first(mip: MipSearch, relax: Callable[[], None], budget: Budget, rng: Generator) -> None:
    """The quickest ways go first. It ends once any thread has a solution."""
    budget = budget.until(lambda: mip.run.incumbent.solution is not None)
    searcher = _Searcher(mip, np.zeros(len(mip.program.cost)), rng)

    def attempt(operator: str, find: Callable[[Budget], Point | None], share: float = 1) -> None:
        if not budget.out_of_time():
            mip.attempt(operator, lambda: find(budget.phase(share)))

    attempt("feasibility jump", searcher.jumps, _SHARE_TO_JUMP)
    attempt("elastic repair", searcher.elastic_repair, _SHARE_TO_BEGIN)
    if "cp-sat" in mip.solvers:
        attempt("cp-sat", searcher.cp_sat, _SHARE_FOR_CP_SAT)
    if not budget.out_of_time():
        relax()
    if mip.relaxed:
        attempt("first rens", searcher.rens)
    for turn in range(_COUNTED_TURNS if budget.counted else sys.maxsize):
        if budget.out_of_time():
            return
        if turn % 2 or not searcher.moves_to_the_rounded_lp():
            attempt("feasibility jump", searcher.jumps, _SHARE_TO_JUMP)
        attempt("elastic repair", searcher.elastic_repair)


class _Searcher:
    """Holds values that break few rows, from which each way goes on."""

    def __init__(self, mip: MipSearch, x: Floats, rng: Generator) -> None:
        self._mip, self._x, self._rng = mip, x, rng

    def jumps(self, budget: Budget) -> Point | None:
        mip = self._mip
        work = min(max(_JUMP_WORK_AN_ENTRY * mip.program.matrix.nnz, _LEAST_JUMP_WORK), _MOST_JUMP_WORK)
        self._x = FeasibilityJump(mip.program, mip.matrix, self._rng).search(self._x, work, budget)
        return mip.point(self._x)

    def elastic_repair(self, budget: Budget) -> Point | None:
        mip = self._mip
        self._x = _least_broken(mip, self._x, budget, self._rng)
        return mip.completed(self._x, mip.run.budget.phase(at_most=_EFFORT * mip.parameters.repair_seconds))

    def cp_sat(self, budget: Budget) -> Point | None:
        mip = self._mip
        nodes = _EFFORT * mip.parameters.repair_nodes if budget.counted else None
        job = Job(ArrayModel[Floats](mip.program), "cp-sat", nodes, purpose="first")
        return mip.point(mip.solve(job, budget).answer)

    def rens(self, budget: Budget) -> Point | None:
        mip = self._mip
        fractional = mip.decisions & (
            abs(mip.relaxed.x - mip.relaxed.x.round()) > TOLERANCE if mip.relaxed else False
        )
        restriction = rens(mip, None, 2 * int(fractional.sum()), self._rng)
        return mip.repair(restriction, None, mip.limits(budget, _EFFORT))[0] if restriction else None

    def moves_to_the_rounded_lp(self) -> bool:
        rounding = rens(self._mip, None, 0, self._rng)
        x = self._mip.rounded(rounding) if rounding else None
        self._x = self._x if x is None else x
        return x is not None


def _filled(mip: MipSearch, x: Floats, known: Flags, budget: Budget) -> Point | None:
    whole = mip.program.whole
    if known[whole].all():  # an LP is left, and no other way to a solution is quicker
        return mip.with_best_continuous(x, mip.run.budget)
    return mip.repair(Restriction(np.flatnonzero(whole & known), x), None, mip.limits(budget, _EFFORT))[0]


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
