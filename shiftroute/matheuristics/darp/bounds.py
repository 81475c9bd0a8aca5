"""Dial-a-ride bounds: the assignment relaxation, LPs over fragments and over routes, and the two MIPs."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Literal

import numpy as np

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.pricing.enumeration import precompile_fragments
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.matheuristics.darp.fragment_bound import FragmentBound
from shiftroute.matheuristics.darp.fragment_model import FragmentModel
from shiftroute.matheuristics.darp.route_bounds import RouteBounds, precompile_route_pricing
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.models.darp.relaxation import relaxation_bound
from shiftroute.models.job import Answer, Formulation, Job, deferred
from shiftroute.problems.darp.arcs import arc_count
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.diagnosis import no_plan
from shiftroute.search.budget import Budget

# So many make the fragment LP quick, as `lns-mip` and `vns-mip` need it to be.
FEW_FRAGMENTS = 50_000
_MOST_ARCS_SOLVED = 60_000
# Links grow with the square of this, and the LP's rows with it.
_MOST_REQUESTS_IN_A_NETWORK = 400
_FIRST_MOVES_A_REQUEST = 30
_MOST_MOVES = 150_000


class DarpBounds:
    """One thread's work on the bound. In a counted run, a round of a MIP is an iteration."""

    def __init__(self, heuristic: DarpHeuristic) -> None:
        self._heuristic, self._incumbent, self._evaluator = (
            heuristic,
            heuristic.run.incumbent,
            heuristic.evaluator(heuristic.run.rng),
        )
        self._fragments: FragmentBound | None = None

    @property
    def has_fragments(self) -> bool:
        return (
            self._fragments is not None and self._fragments.is_exact and self._fragments.relaxed is not None
        )

    def quick(self) -> bool:
        heuristic = self._heuristic
        self._prove(*relaxation_bound(heuristic.arrays, heuristic.arcs, heuristic.run.budget.phase(0.2)))
        return not self._incumbent.proven_infeasible

    def relaxation(self, budget: Budget) -> None:
        self.relax_fragments(budget, FEW_FRAGMENTS)
        self.relax_routes(budget)

    def relax_routes(self, budget: Budget) -> None:
        """Where the fragment LP is out of reach, or is weak as it hardly sees what waiting costs."""
        if budget.out_of_time() or not (self._heuristic.best.feasible and self._heuristic.best.routes):
            return
        routes = RouteBounds(self._heuristic, self._prove)
        if self._fragments is None or self._fragments.relaxed is None:
            routes.by_any(budget, may_enumerate=self._fragments is None)
        elif self._heuristic.arrays.price.any():
            routes.by_chains(budget)

    def relax_fragments(self, budget: Budget, most: int) -> None:
        """Bounds the cost by the fragment LP, unless that needs more than `most` fragments at once."""
        if most and self._heuristic.arrays.requests <= _MOST_REQUESTS_IN_A_NETWORK:
            self._fragments = FragmentBound(self._heuristic, most, partial(self._prove, source="fragment LP"))
            self._fragments.solve(budget)

    def solve_fragments(self, budget: Budget) -> None:
        """The MIP takes the moves of least regret, and more of them while the rest could still matter."""
        assert self._fragments and self._fragments.relaxed, "relax the fragments first"
        lower_bound, arrays = self._fragments.relaxed.bound, self._heuristic.arrays
        model = FragmentModel(arrays, self._fragments.layers)
        wanted, covered = _FIRST_MOVES_A_REQUEST * arrays.requests, -1.0
        while not budget.exhausted() and covered < self._room_above(lower_bound):
            relaxed, margin = self._fragments.within(self._room_above(lower_bound), budget)
            ranked = np.argsort(relaxed.regret, kind="stable")
            # With the first k moves in the model, every plan that it lacks has at least the k-th regret.
            regrets = np.minimum(np.r_[relaxed.regret[ranked], math.inf], margin)
            useful = int(np.searchsorted(regrets[:-1], self._room_above(lower_bound), "right"))
            count = min(wanted, useful, _MOST_MOVES)
            if regrets[count] <= covered and count < wanted:
                return
            wanted, covered = 3 * wanted, float(regrets[count])
            model.allow(relaxed.network.parts(ranked[:count]))
            self._settle(model, lower_bound + covered, budget)

    def _room_above(self, lower_bound: float) -> float:
        """A move with more regret than this is in no plan as good as the best."""
        ceiling = (
            self._heuristic.arrays.ceiling if self._incumbent.objective is None else self._incumbent.objective
        )
        return ceiling - lower_bound + 1e-6 * ceiling

    def solve_full_model(self, budget: Budget) -> None:
        heuristic, source = self._heuristic, "compact MIP"
        if arc_count(heuristic.arrays, heuristic.arcs) > _MOST_ARCS_SOLVED:
            raise ModelTooLarge(f"the compact model passes its {_MOST_ARCS_SOLVED:,} arcs")
        build = deferred("darp.compact_fleet:formulate", heuristic.arrays, heuristic.arcs, self._start())
        purpose = "prove" if self._start() else "solve"
        outcome = solve_whole_mip(
            build, heuristic.run, budget, source, self._adopt, self._prove, purpose=purpose
        )
        if outcome.status == "infeasible":
            self._prove(math.inf, source)

    def _settle(self, model: FragmentModel, beyond: float, budget: Budget) -> None:
        """`beyond` is the least that a plan costs if it uses a move that the model lacks."""
        reached = -math.inf

        def on_bound(bound: float) -> None:
            nonlocal reached
            reached = max(reached, bound)
            self._prove(min(bound, beyond), "fragment MIP")

        job = partial(self._job, budget=budget)
        while not budget.exhausted() and reached < beyond:
            budget.spent += 1
            outcome, settled = model.solve(job, self._start(), budget, self._offer, on_bound)
            if settled or outcome.status != "optimal":
                return

    def _job(self, build: Callable[[], Formulation[Answer]], budget: Budget) -> Job[Answer]:
        purpose: Literal["prove", "solve"] = "prove" if self._start() else "solve"
        solver = self._heuristic.run.solver
        return Job(build, solver, budget.iterations, purpose=purpose, report_bounds=not budget.counted)

    def _start(self) -> dict[Route, int]:
        best = self._incumbent.solution
        return best.typed_routes if best and best.feasible else {}

    def _adopt(self, routes: list[Route] | None) -> Solution | None:
        if solution := self._evaluator.adopt(routes):
            self._heuristic.pool.add(solution)
        return solution

    def _offer(self, routes: list[Route] | None) -> None:
        if solution := self._adopt(routes):
            self._incumbent.offer(solution, "fragment MIP")

    def _prove(self, bound: float, source: str) -> None:
        if bound < self._heuristic.arrays.ceiling:
            self._incumbent.prove(float(bound), source)
        elif not self._incumbent.proven_infeasible:
            self._incumbent.prove_infeasible(no_plan(self._heuristic.arrays, source))


@cache
def precompile_all_kernels() -> None:
    with compiling_in_parallel(precompile_route_pricing):
        precompile_fragments()
    precompile_route_pricing()
