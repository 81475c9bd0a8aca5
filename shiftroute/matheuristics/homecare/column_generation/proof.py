"""The whole proof by column generation: ascent, the master, a dive where starts are fixed, and the tree."""

import math
from functools import cache, partial

import numpy as np

from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.kernels.data import new_data
from shiftroute.heuristics.homecare.pricing.pricer import Pricer
from shiftroute.matheuristics.homecare.column_generation.cuts import CUT
from shiftroute.matheuristics.homecare.column_generation.diving import dive_for_plan
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.matheuristics.homecare.column_generation.pricing import RoundPricing
from shiftroute.matheuristics.homecare.column_generation.relaxation import Relaxation
from shiftroute.matheuristics.homecare.column_generation.tree import SOURCE, explore
from shiftroute.models.column_generation.tree import branch_and_price
from shiftroute.problems.homecare.arrays import smallest_arrays
from shiftroute.problems.homecare.whole_costs import has_whole_costs
from shiftroute.search.budget import Budget

_STEPS_A_ROLE, _MOST_STEPS = 5, 2000
_SHARE_TO_ASCEND = 0.9
_NOISE = 1e-4
_TRIES_FOR_A_PLAN, _SHARE_A_TRY = 20, 0.1


def prove_by_rounds(heuristic: HomecareHeuristic, budget: Budget) -> None:
    """An iteration is a pricing of every team. The best plan sets the scale of costs, so it needs one."""
    for _ in range(_TRIES_FOR_A_PLAN):
        if not heuristic.best.feasible:
            heuristic.warm_up(_SHARE_A_TRY, threads=1)
    if budget.exhausted() or not heuristic.best.feasible:
        return
    relaxation, prove = Relaxation(heuristic), partial(_prove, heuristic, has_whole_costs(heuristic.arrays))
    if budget.out_of_time():
        return
    steps = min(_STEPS_A_ROLE * heuristic.arrays.roles, _MOST_STEPS)
    steps = min(steps, (budget.iterations or 0) // 2) if budget.counted else steps
    ascending = budget.phase(_SHARE_TO_ASCEND if relaxation.has_master else 1)
    root = relaxation.ascend(relaxation.root(), steps, ascending, partial(prove, "lagrangian"))
    budget.spent += steps
    if not relaxation.has_master:
        return
    if heuristic.arrays.has_fixed_starts:
        root, usage = relaxation.solve(root, budget, partial(prove, "column generation"))
        if usage:
            dive_for_plan(relaxation, root, budget)
    branch_and_price(
        root, root.duals.bound, partial(explore, relaxation, budget), budget, partial(prove, SOURCE)
    )


def _prove(heuristic: HomecareHeuristic, is_whole: bool, source: str, bound: float) -> None:
    if math.isfinite(bound):
        heuristic.run.incumbent.prove(float(math.ceil(bound - _NOISE) if is_whole else bound), source)


@cache
def precompile_pricing() -> None:
    arrays = smallest_arrays()
    pricer = Pricer(arrays, new_data(arrays), Budget())
    pricing = RoundPricing(pricer, Limits.none(pricer), np.zeros(0, CUT), 1.0, Budget())
    pricing.price(np.zeros(len(pricing.rows.least)))
