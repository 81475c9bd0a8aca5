"""Shuttle bounds: hours by skill, the Lagrangian relaxation, and the joint MIP."""

import math
from functools import cache
from typing import Any

import numpy as np

from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.heuristics.shuttle.heuristic import (
    ShuttleHeuristic,
    precompile_duties,
    precompile_routing,
    smallest_heuristic,
)
from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.shuttle.relaxation import prove_by_hours, prove_by_relaxation
from shiftroute.models.job import deferred
from shiftroute.models.shuttle.whole import Limits, Whole
from shiftroute.models.solver_process.client import prestart
from shiftroute.search.budget import Budget

# For each pair of a worker and a shift, the relaxation gains nothing after this long.
_SECONDS_AN_OFFER = 0.02


class ShuttleBounds:
    def __init__(self, heuristic: ShuttleHeuristic) -> None:
        self._heuristic, self._hour_duals = heuristic, np.zeros(0)

    def quick(self) -> bool:
        self._hour_duals = prove_by_hours(self._heuristic)
        return True

    def relaxation(self, budget: Budget, patient: bool = False) -> None:
        seconds = math.inf if patient else _SECONDS_AN_OFFER * self._heuristic.arrays.eligible.sum()
        prove_by_relaxation(self._heuristic, self._hour_duals, budget.phase(at_most=seconds))

    def solve_full_model(self, budget: Budget, limits: Limits | None = None) -> None:
        heuristic, start = self._heuristic, self._heuristic.best
        if budget.out_of_time():
            return
        prestart(1)
        whole = Whole.of(heuristic.arrays, start.grids, limits or Limits(), budget.out_of_time)
        routes = [day.routes for day in start.days]
        build = deferred("shuttle.joint:formulate", heuristic.arrays, whole, start.grids, routes)
        # Presolve would spend several times longer probing the rounds than the whole solve takes.
        solve_whole_mip(build, heuristic.run, budget, "joint MIP", self._adopt, presolve=False)

    def _adopt(self, grids_and_routes: Any) -> Solution:
        return self._heuristic.adopt(zip(*grids_and_routes, strict=True))


@cache
def precompile_all_kernels() -> None:
    with compiling_in_parallel(precompile_routing_and_pricing):
        precompile_duties()
    precompile_routing_and_pricing()


def precompile_routing_and_pricing() -> None:
    precompile_routing()
    prove_by_relaxation(heuristic := smallest_heuristic(), prove_by_hours(heuristic), Budget(iterations=1))
