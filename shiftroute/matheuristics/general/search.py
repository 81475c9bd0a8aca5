"""The search on any MIP: the shared loops, with the whole MIP beside them for the bound."""

import math
import threading
import time
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.mip.jump import precompile_jump
from shiftroute.heuristics.mip.slicing import precompile_slicing
from shiftroute.matheuristics.general.bounds import USUAL_SHARE, relax, solve_whole
from shiftroute.matheuristics.general.first_solution import find_first, take_start
from shiftroute.matheuristics.general.mip_search import MipSearch
from shiftroute.matheuristics.general.operators import Repairs, Toolkit
from shiftroute.models.solver_process.client import await_solver, require_known_options
from shiftroute.problems.arrays import Floats
from shiftroute.search.acceptance import no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.vns import vns

_SHARE_TO_TRY_THE_LP, _SHARE_FOR_THE_LP = 0.03, 0.15
_SHARE_FOR_A_FIRST_SOLUTION = 0.6
_SHARE_TO_STALL = 0.25
_POLL_SECONDS = 0.02


@cache
def precompile_kernels() -> None:
    precompile_slicing()
    precompile_jump()


def search_model(mip: MipSearch, method: str, toolkit: Toolkit, start: Floats) -> None:
    """`method` is lns, vns or exact."""
    run = mip.run
    if method != "exact" or not np.isnan(start).all():
        compile_first(precompile_kernels, run.budget)
    await_solver(run.solver, run.budget)
    if run.budget.elapsed() > run.budget.seconds / 2:
        run.incumbent.notes.append("reading and loading took over half of the time limit; allow more time")
    run.incumbent.withdraws_bounds = True
    require_known_options(mip.limits(run.budget))
    take_start(mip, start)
    if math.isfinite(lower_bound := mip.program.lower_bound()):
        run.incumbent.prove(lower_bound, "variable bounds")
    if method == "exact" or not mip.decisions.any():
        solve_whole(mip, 1.0, until_a_solution=True)
    else:
        _Portfolio(mip, method, toolkit).run()


class _Portfolio:
    """The first thread solves the whole MIP, the second finds a first solution and the LP's. All repair."""

    def __init__(self, mip: MipSearch, method: str, toolkit: Toolkit) -> None:
        self._mip, self._run, self._method = mip, mip.run, method
        self._repairs, self._proof_over, self._prepared = (
            Repairs(mip, toolkit),
            threading.Event(),
            threading.Event(),
        )
        self._is_chosen = toolkit.is_chosen

    def run(self) -> None:
        first, *others = self._run.rng.spawn(self._run.threads)
        if not others:
            self._alone(first)
            return
        roles = [self._prove, self._prepare, *[self._improve] * (len(others) - 1)]
        self._run.side_by_side(
            [partial(role, rng) for role, rng in zip(roles, [first, *others], strict=True)]
        )

    def _alone(self, rng: Generator) -> None:
        share = self._mip.parameters.proof_share
        solve_whole(
            self._mip, USUAL_SHARE if share is None and self._is_chosen else share, until_a_solution=False
        )
        self._find_first(_SHARE_FOR_A_FIRST_SOLUTION, rng)
        solve_whole(self._mip, 0, until_a_solution=True)
        self._proof_over.set()
        self._prepared.set()
        self._relax()
        self._improve(rng)

    def _prove(self, rng: Generator) -> None:
        solve_whole(self._mip, self._mip.parameters.proof_share, until_a_solution=True)
        self._proof_over.set()
        if self._mip.parameters.proof_share is None and not self._run.budget.counted:
            self._improve(
                rng, self._run.budget.phase().until(partial(self._has_stalled, self._run.budget.elapsed()))
            )
            solve_whole(self._mip, 1.0, until_a_solution=False)
        self._improve(rng)

    def _has_stalled(self, first_try: float) -> bool:
        """If so, the whole MIP gets a second try, provided that this would be the longer one."""
        budget, trace = self._run.budget, self._run.incumbent.trace
        best, small = trace[-1].objective or 0.0, self._run.incumbent.small_gain
        found = (each for each in trace if each.objective is not None and abs(each.objective - best) <= small)
        latest = next((each.time for each in found), 0.0)
        return (
            budget.elapsed() - latest > _SHARE_TO_STALL * budget.seconds and budget.seconds_left() > first_try
        )

    def _prepare(self, rng: Generator) -> None:
        """A slow LP waits until the whole MIP shows that it can be solved, and is never tried otherwise."""
        mip, budget = self._mip, self._run.budget
        self._find_first(1, rng)
        self._prepared.set()
        relax(mip, budget.phase(2 * _SHARE_FOR_THE_LP if self._is_chosen else _SHARE_TO_TRY_THE_LP))
        if not mip.relaxed:
            self._improve(rng, budget.phase().until(lambda: mip.root_seconds is not None))
            relax(mip, budget.phase(2 * _SHARE_FOR_THE_LP, at_most=2 * (mip.root_seconds or 0)))
        self._improve(rng)

    def _relax(self) -> None:
        relax(self._mip, self._run.budget.phase(_SHARE_FOR_THE_LP))

    def _find_first(self, share: float, rng: Generator) -> None:
        if self._run.incumbent.solution is None and not self._run.budget.out_of_time():
            find_first(self._mip, self._relax, self._run.budget.phase(share), rng)

    def _improve(self, rng: Generator, budget: Budget | None = None) -> None:
        incumbent, accept = self._run.incumbent, self._run.plugins.accept or no_worse
        budget = budget or self._run.budget.phase()
        while incumbent.solution is None:
            is_hopeless = self._proof_over.is_set() and self._prepared.is_set()
            if budget.out_of_time() or (is_hopeless and incumbent.solution is None):
                return
            time.sleep(_POLL_SECONDS)
        # A repair that is under way when a shorter budget ends is worth finishing.
        operators = self._repairs.operators(self._run.budget, rng)
        if self._method == "lns":
            lns(operators, incumbent, budget, rng, accept)
        else:
            vns(self._repairs.shakes(budget), operators, incumbent, budget, rng, accept)
