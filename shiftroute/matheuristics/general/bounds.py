"""Solves of the whole program: its LP, and the MIP itself for as long as that pays."""

import time
from dataclasses import replace

import numpy as np

from shiftroute.errors import InputError
from shiftroute.matheuristics.general.mip_search import MipSearch, Point, Relaxed
from shiftroute.models.job import ArrayModel, Job, Outcome
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import Program
from shiftroute.search.budget import Budget

_ITERATIONS_A_NODE = 10
USUAL_SHARE = 0.3
# Below this gap, a second thread of repairs has little left to gain.
_SMALL_GAP = 0.03
# A proof is in sight if the bound's recent pace would close the gap in so many times the time left.
_OPTIMISM = 2


def relax(mip: MipSearch, budget: Budget) -> None:
    if mip.relaxed:
        return
    outcome = mip.solve(Job(ArrayModel[Floats](mip.program.relaxed()), mip.run.solver), budget)
    if outcome.status == "optimal" and outcome.bound is not None and outcome.answer is not None:
        costs = np.zeros_like(outcome.answer) if outcome.reduced_costs is None else outcome.reduced_costs
        mip.relaxed = Relaxed(outcome.answer, outcome.bound, costs)
        mip.run.incumbent.prove(outcome.bound, "lp")
    elif outcome.status == "unbounded" and mip.run.incumbent.solution is not None:
        raise _unbounded()


def solve_whole(mip: MipSearch, share: float | None, until_a_solution: bool) -> None:
    """For this share of the budget. None stands for the usual share, and more while a proof is in sight."""
    incumbent, budget = mip.run.incumbent, mip.run.budget

    def lacks_a_solution() -> bool:
        return until_a_solution and incumbent.solution is None

    if budget.out_of_time() or (share == 0 and not lacks_a_solution()):
        return
    if budget.counted:
        nodes = (
            1
            + int((USUAL_SHARE if share is None else share) * (budget.iterations or 0)) // _ITERATIONS_A_NODE
        )
        while _solve(mip, budget.phase(), nodes) and lacks_a_solution() and not budget.out_of_time():
            nodes *= 10
        return
    own = budget.phase(USUAL_SHARE if share is None else share)

    def has_had_enough() -> bool:
        return not (own.seconds_left() or lacks_a_solution() or (share is None and _is_proof_in_sight(mip)))

    _solve(mip, budget.phase().until(has_had_enough), None)


def _is_proof_in_sight(mip: MipSearch) -> bool:
    incumbent, budget = mip.run.incumbent, mip.run.budget
    cost, bound = incumbent.objective, incumbent.bound
    if cost is None or bound is None:
        return False
    gap, now = cost - bound, budget.elapsed()
    earlier = next((each.bound for each in reversed(incumbent.trace) if each.time <= now / 2), None)
    latest = incumbent.trace[-1].bound
    pace = 0.0 if earlier is None or latest is None else abs(latest - earlier) / (now / 2)
    return (
        mip.run.threads > 1 and gap <= _SMALL_GAP * abs(cost)
    ) or gap <= _OPTIMISM * pace * budget.seconds_left()


def _solve(mip: MipSearch, budget: Budget, nodes: int | None) -> bool:
    """False once there is nothing more to find."""
    incumbent, exchange = mip.run.incumbent, _Exchange(mip)
    model = ArrayModel[Floats](mip.program, exchange.hint())
    job = Job(model, mip.run.solver, nodes, report_bounds=nodes is None)
    with incumbent.tallying("mip"):
        outcome = mip.solve(job, budget, exchange.take, exchange.hint)
        if mip.point(outcome.answer) is None:
            mip.keep(mip.completed(outcome.answer, mip.run.budget), "mip")
    if outcome.status in ("infeasible", "unbounded"):
        _explain_no_optimum(mip)
    elif outcome.status == "optimal" and incumbent.solution is None:
        incumbent.notes.append(
            "the solver's optimum breaks a constraint once it is rounded; tighten any big M"
        )
    elif outcome.status == "optimal" and exchange.meets(outcome):
        mip.run.budget.halt.request("finished")
    return outcome.status == "stopped"


class _Exchange:
    """Passes the solver's solutions and bounds to the run, and the repairs' solutions to the solver."""

    def __init__(self, mip: MipSearch) -> None:
        self._mip = mip
        self._known: Point | None = None
        self._began = time.monotonic()
        self._trivial_bound = mip.program.lower_bound()

    def take(self, outcome: Outcome[Floats]) -> None:
        if (
            self._mip.keep(found := self._mip.point(outcome.answer), "mip")
            and found is self._mip.run.incumbent.solution
        ):
            self._known = found
        if outcome.bound is not None:
            if self._mip.root_seconds is None and outcome.bound > self._trivial_bound:
                self._mip.root_seconds = time.monotonic() - self._began
            self._mip.run.incumbent.prove(outcome.bound, "mip")

    def hint(self) -> Floats | None:
        if (best := self._mip.run.incumbent.solution) is None or best is self._known:
            return None
        self._known = best
        return best.x

    def meets(self, outcome: Outcome[Floats]) -> bool:
        """Whether the incumbent is the solver's optimum, as far as its tolerances go."""
        cost = self._mip.run.incumbent.objective
        return (
            cost is not None
            and outcome.bound is not None
            and abs(cost - outcome.bound) <= 1e-6 * max(1, abs(cost))
        )


def _explain_no_optimum(mip: MipSearch) -> None:
    """A solver may say only "infeasible or unbounded"."""
    program, incumbent = mip.program, mip.run.incumbent
    if np.isinf(program.lower_bound()):
        status = "optimal" if incumbent.solution else _status_of(mip, replace(program, cost=0 * program.cost))
        if status == "optimal" and _status_of(mip, program.relaxed()) in ("infeasible", "unbounded"):
            raise _unbounded()
        if status != "infeasible":
            return
    if incumbent.solution is None:
        incumbent.prove_infeasible("no values satisfy all the constraints")


def _status_of(mip: MipSearch, program: Program) -> str:
    return mip.solve(Job(ArrayModel[Floats](program), mip.run.solver), mip.run.budget).status


def _unbounded() -> InputError:
    return InputError("the objective can improve without end; bound the variables")
