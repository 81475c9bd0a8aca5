"""The method `vnd`: the shuttle thesis's variable neighbourhood descent under threshold acceptance."""

import math
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.baselines.kernels import MOVE, SWAP, TWO_OPT_STAR, draw_moves, new_memory
from shiftroute.heuristics.darp.heuristic import DarpHeuristic, smallest_heuristic
from shiftroute.heuristics.darp.parameters import DescentParameters
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.arrays import Route
from shiftroute.search.budget import Budget
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run
from shiftroute.search.vns import descend

_NEIGHBOURHOODS = {"move": MOVE, "swap": SWAP, "2-opt*": TWO_OPT_STAR}
# An iteration has enough moves that handing the plan over costs little, and a batch few enough for the clock.
_DRAWS_AN_ITERATION = 20_000
_DRAWS_A_BATCH = 5000


def vnd(instance: Instance, parameters: DescentParameters, run: Run[Solution]) -> None:
    """Each thread descends again and again while time remains, and the best plan is kept."""
    if not (heuristic := DarpHeuristic.open(instance, run, precompile_descent)):
        return
    warm_start = run.incumbent.solution
    start = warm_start.routes if warm_start else None
    if warm_start and heuristic.arrays.is_uniform:
        start = (*warm_start.routes, *heuristic.evaluator(run.rng).direct_tours(warm_start.left_out))

    def descend_repeatedly(budget: Budget, rng: Generator) -> None:
        while Descent(heuristic, parameters, start, budget, rng).run() and not budget.exhausted():
            pass

    run.on_all_threads(descend_repeatedly, run.budget.phase())


@cache
def precompile_descent() -> None:
    heuristic = smallest_heuristic()
    Descent(heuristic, DescentParameters(), None, Budget(iterations=1), heuristic.run.rng).run()
    heuristic.best.plan()


class Descent:
    """One descent. In each round, each neighbourhood may accept one worse plan."""

    def __init__(
        self,
        heuristic: DarpHeuristic,
        parameters: DescentParameters,
        start: tuple[Route, ...] | None,
        budget: Budget,
        rng: Generator,
    ) -> None:
        self._incumbent, self._parameters, self._budget, self._rng = (
            heuristic.run.incumbent,
            parameters,
            budget,
            rng,
        )
        self._evaluator = evaluator = heuristic.evaluator(rng)
        arrays = heuristic.arrays
        if arrays.is_uniform:
            evaluator.load(start or evaluator.direct_tours(rng.permutation(arrays.requests)))
        else:  # the thesis has like vehicles without a limit, and serves everybody
            evaluator.load(start or ())
            shuffled = rng.permutation(arrays.requests)
            evaluator.insert(shuffled[np.argsort(-arrays.penalty[shuffled], kind="stable")])
        # Without the triangle inequality, a request may need company.
        evaluator.insert(evaluator.state.bank[: evaluator.state.totals["banked"]].copy())
        evaluator.insert_together()
        self._memory = new_memory(heuristic.data)
        self._best_cost, self._threshold = math.inf, parameters.threshold
        self._failures, self._may_worsen = 0, set(_NEIGHBOURHOODS.values())

    def run(self) -> bool:
        """False if there is no tour to change."""
        first = self._evaluator.current()
        self._incumbent.offer(first, "direct tours")
        if not self._evaluator.state.totals["used"]:
            return False
        operators = [Operator(name, partial(self._search, kind)) for name, kind in _NEIGHBOURHOODS.items()]
        descend(first, operators, self._incumbent, self._budget, self._rng, takes_any=True)
        return True

    def _search(self, kind: int, solution: Solution, _: Generator) -> Solution | None:
        """The plan after this neighbourhood's accepted moves, or None once it has given up."""
        parameters = self._parameters
        self._best_cost = min(self._best_cost, solution.cost)
        if kind == TWO_OPT_STAR:
            self._threshold, self._may_worsen = self._threshold / 2, set(_NEIGHBOURHOODS.values())
        if self._improve(kind, parameters.worsen_after) or self._worsen(kind):
            moved = True
        elif not (moved := self._improve(kind, parameters.give_up_after)):
            self._failures = 0
        return self._evaluator.current() if moved else None

    def _improve(self, kind: int, patience: int) -> bool:
        """The first neighbourhood goes on after a gain. The others hand back to it."""
        improved, draws = False, 0
        while self._failures < patience and not (improved and (kind != MOVE or draws > _DRAWS_AN_ITERATION)):
            allowed = min(patience - self._failures, _DRAWS_A_BATCH)
            failed = self._draw(kind, allowed, self._evaluator.cost_of(self._evaluator.state))
            improved, draws = improved or failed < allowed, draws + failed + 1
            if self._budget.out_of_time():
                break
        return improved

    def _worsen(self, kind: int) -> bool:
        """Takes the first move within the threshold, and so any that is better."""
        if kind not in self._may_worsen:
            return False
        evaluator = self._evaluator
        before = evaluator.cost_of(evaluator.state)
        routes = evaluator.state.routes[: evaluator.arrays.limits.vehicles]
        ceiling = max(before, self._best_cost + self._threshold * min(self._best_cost, routes["cost"].sum()))
        while self._failures < self._parameters.give_up_after and not self._budget.out_of_time():
            allowed = min(self._parameters.give_up_after - self._failures, _DRAWS_A_BATCH)
            if self._draw(kind, allowed, ceiling) < allowed:
                if evaluator.cost_of(evaluator.state) > before:
                    self._may_worsen.remove(kind)
                return True
        return False

    def _draw(self, kind: int, draws: int, ceiling: float) -> int:
        evaluator = self._evaluator
        tours = (evaluator.state, evaluator.trial)
        failed = draw_moves(
            evaluator.data,
            tours,
            evaluator.line,
            evaluator.workspace,
            self._memory,
            kind,
            draws,
            float(ceiling),
        )
        self._failures = self._failures + failed if failed == draws else 0
        return failed
