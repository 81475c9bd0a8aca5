"""The default method for flexible shifts: the bound, ruin and recreate, and repairs on request."""

from contextlib import suppress
from functools import partial

from numpy.random import Generator

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.matheuristics.shuttle.bounds import ShuttleBounds
from shiftroute.matheuristics.shuttle.methods import ENGINE
from shiftroute.matheuristics.shuttle.parameters import AutoParameters, RepairParameters
from shiftroute.models.shuttle.whole import Limits
from shiftroute.models.solver_process.client import prestart
from shiftroute.problems.shuttle import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.run import Run

_SHARE_FOR_THE_BOUND = 0.14
_SHARE_TO_EXPLORE = 0.93
_SHARE_TO_REPAIR = 0.6
# A solver's process takes a second to start.
_LEAST_SECONDS_TO_REPAIR = 2.0
_ITERATIONS_A_REPAIR = 1000
# Past these, the joint model seldom ends in the time that it would take from the search.
_MOST_OFFERS = 40
_JOINT_LIMITS = Limits(orders=200_000, links=20_000)


def auto(instance: Instance, parameters: AutoParameters, run: Run[Solution]) -> None:
    if not (started := ENGINE.start(instance, parameters, run)):
        return
    (heuristic, bounds), improve = started, partial(_improve, *started, parameters.repairs)

    def prove(budget: Budget) -> None:
        with suppress(ModelTooLarge), run.despite_solver_errors():
            bounds.solve_full_model(budget, _JOINT_LIMITS)

    bounds.relaxation(run.budget.phase(_SHARE_FOR_THE_BOUND))
    if small := heuristic.arrays.eligible.sum() <= _MOST_OFFERS:
        heuristic.warm_up()
    if small and run.threads > 1:
        run.side_by_side([partial(prove, run.budget.phase()), improve])
        return
    if small:
        prove(run.budget.phase(0.6))
    improve()


def _improve(heuristic: ShuttleHeuristic, bounds: ShuttleBounds, repairs: bool) -> None:
    budget = heuristic.run.budget
    heuristic.explore(budget.phase(_SHARE_TO_EXPLORE), heuristic.run.rng)
    if repairs:
        count = (budget.iterations or 0) // _ITERATIONS_A_REPAIR
        _repair(heuristic, bounds, budget.phase(_SHARE_TO_REPAIR, iterations=count))
    heuristic.polish(budget.phase(1 - _SHARE_TO_EXPLORE if budget.counted else 1), heuristic.run.rng)


def _repair(heuristic: ShuttleHeuristic, bounds: ShuttleBounds, whole: Budget) -> None:
    """Repairs span several days, which ruin and recreate never does."""

    def search(budget: Budget, rng: Generator) -> None:
        with heuristic.run.despite_solver_errors():
            lns(
                ENGINE.repairs(heuristic, bounds, RepairParameters(), budget, rng),
                heuristic.run.incumbent,
                budget,
                rng,
            )

    if not whole.exhausted() and whole.seconds > _LEAST_SECONDS_TO_REPAIR:
        prestart(heuristic.run.threads)
        heuristic.run.on_all_threads(search, whole)
