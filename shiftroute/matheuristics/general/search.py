"""The search on any MIP: the shared loops, with the whole MIP beside them for the bound."""

import math
import threading
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.compiling import compile_first
from shiftroute.heuristics.mip.jump import precompile_jump
from shiftroute.heuristics.mip.slicing import precompile_slicing
from shiftroute.matheuristics.general.bounds import relax, solve_whole
from shiftroute.matheuristics.general.first_solution import by_jumps, by_solvers, take_start
from shiftroute.matheuristics.general.mip_search import MipSearch
from shiftroute.matheuristics.general.operators import Repairs, Toolkit
from shiftroute.models.solver_process.client import await_solver
from shiftroute.problems.arrays import Floats
from shiftroute.search.acceptance import no_worse
from shiftroute.search.lns import lns
from shiftroute.search.vns import vns

_SHARE_FOR_THE_LP = 0.1
_SHARE_FOR_A_FIRST_SOLUTION = 0.6
_POLL_SECONDS = 0.02


@cache
def precompile_kernels() -> None:
    precompile_slicing()
    precompile_jump()


def search_model(mip: MipSearch, method: str, toolkit: Toolkit, start: Floats) -> None:
    """`method` is lns, vns or exact."""
    run = mip.run
    compile_first(precompile_kernels, run.budget)
    await_solver(run.solver, run.budget)
    run.incumbent.withdraws_bounds = True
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
        self._repairs, self._proof_over = Repairs(mip, toolkit), threading.Event()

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
        solve_whole(self._mip, self._mip.parameters.proof_share, until_a_solution=False)
        self._find_first(_SHARE_FOR_A_FIRST_SOLUTION, rng)
        solve_whole(self._mip, 0, until_a_solution=True)
        self._proof_over.set()
        self._improve(rng)

    def _prove(self, rng: Generator) -> None:
        solve_whole(self._mip, self._mip.parameters.proof_share, until_a_solution=True)
        self._proof_over.set()
        self._improve(rng)

    def _prepare(self, rng: Generator) -> None:
        self._find_first(1, rng)
        self._improve(rng)

    def _find_first(self, share: float, rng: Generator) -> None:
        mip, budget = self._mip, self._run.budget
        if budget.out_of_time():
            return
        nearly = (
            None
            if self._run.incumbent.solution
            else by_jumps(mip, np.zeros(len(mip.program.cost)), budget, rng)
        )
        relax(mip, budget.phase(_SHARE_FOR_THE_LP))
        if nearly is not None and self._run.incumbent.solution is None:
            by_solvers(mip, nearly, budget.phase(share), rng)

    def _improve(self, rng: Generator) -> None:
        incumbent, accept = self._run.incumbent, self._run.plugins.accept or no_worse
        while incumbent.solution is None:
            if self._run.budget.out_of_time() or (
                self._proof_over.wait(_POLL_SECONDS) and not incumbent.solution
            ):
                return
        operators = self._repairs.operators(budget := self._run.budget.phase(), rng)
        if self._method == "lns":
            lns(operators, incumbent, budget, rng, accept)
        else:
            vns(self._repairs.shakes(budget), operators, incumbent, budget, rng, accept)
