"""Why a plan leaves work undone, and which rules conflict where there is no plan."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from shiftroute.api.catalog import load, problem_of
from shiftroute.api.instances import AnyPlan, as_plan, check
from shiftroute.api.plan_files import fields_of
from shiftroute.api.replanning import Ties, anchor_of, surviving
from shiftroute.api.settings import Settings
from shiftroute.api.signals import halting_on_signals
from shiftroute.errors import InputError, SolverError
from shiftroute.formats.stored_result import stored_result
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.funnel import reasons_for
from shiftroute.problems.reasons import Conflict, Reason
from shiftroute.problems.replanning import Anchor
from shiftroute.problems.validation import validate
from shiftroute.problems.verdict import Violation
from shiftroute.search.budget import Budget
from shiftroute.search.result import Result
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import Scoreboard

# After a run: the most reasons to examine, the seconds for that, and the seconds for a conflict.
_MOST_EXAMINED = 100
_SECONDS_FOR_REASONS = 1.0
_SECONDS_FOR_A_CONFLICT = 10.0
_SHARE_FOR_AN_ATTEMPT = 0.1
# The rules that a plan breaks just by leaving work undone.
_UNDONE = ("served", "unassigned")

_NOT_MINIMAL = "the conflict is proven, but not shown to be minimal: some of its rules may play no part"
_NO_CONFLICT = "no small set of conflicting rules was found; `shiftroute explain` with more time may find one"
_WITHOUT_CHANGE_COST = "the costs here leave out the run's change cost, which may outweigh a gain"


@dataclass(frozen=True)
class Explanation:
    """A plan's `reasons` or, for an instance alone, its `conflict`. Fields match `explain --json`."""

    reasons: list[Reason] = field(default_factory=list)
    conflict: list[Violation] = field(default_factory=list)
    minimal: bool | None = None
    """Whether the conflict is shown to need each of its rules."""
    infeasible: bool | None = None
    """True if no valid plan exists, False if one does, and None if neither is known."""
    notes: list[str] = field(default_factory=list)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def explain(
    instance: BaseInstance,
    plan: AnyPlan | None = None,
    time_limit: float | None = None,
    *,
    solver: str = "highs",
) -> Explanation:
    """With a plan, why it leaves work undone. Without, a small set of rules that conflict, if any."""
    settings = validate(Settings, {"time_limit": time_limit, "solver": solver})
    explanation, interrupted = run_explanation(instance, plan, settings, Budget(settings.seconds))
    if interrupted:
        raise KeyboardInterrupt
    return explanation


def run_explanation(
    instance: BaseInstance, plan: AnyPlan | None, settings: Settings, budget: Budget
) -> tuple[Explanation, bool]:
    """Also says whether Ctrl-C cut it short."""
    if settings.solver != "highs":
        load("models.solvers:require_solver")(settings.solver)
    given = None if plan is None else as_plan(instance, plan)
    with halting_on_signals(budget.halt):
        if plan is None or given is None:
            found = _of_instance(instance, budget, settings.solver)
        else:
            found = _of_plan(instance, given, _ties_of_its_run(instance, plan), budget)
    return found, budget.halt.reason == "interrupted"


def explained(result: Result, instance: BaseInstance, run: Run[Any]) -> Result:
    """A run's result with its reasons, or its conflict. A counted run does not read the clock for reasons."""
    if result.stop_reason == "interrupted":
        return result
    budget = Budget(iterations=run.budget.iterations)  # the run's own may be halted
    with halting_on_signals(budget.halt):
        if result.plan is not None:
            budget.seconds = (
                math.inf if budget.counted else min(_SECONDS_FOR_REASONS, _allowance_left(run.budget))
            )
            result = replace(
                result, reasons=_reasons(instance, result.plan, budget, run.anchor, _MOST_EXAMINED)
            )
        elif result.status == "infeasible" and not (run.anchor and run.anchor.has_pins):
            budget.seconds = min(
                run.budget.seconds_left(), math.inf if budget.counted else _SECONDS_FOR_A_CONFLICT
            )
            result = _with_conflict(result, instance, run, budget)
    return replace(
        result, stop_reason=budget.halt.reason or result.stop_reason, seconds=round(run.budget.elapsed(), 3)
    )


def _allowance_left(budget: Budget) -> float:
    """A run may pass its time limit by a tenth and two seconds. One of those is kept for the output."""
    return 1.1 * budget.seconds + 1 - budget.elapsed()


def _reasons(
    instance: BaseInstance,
    plan: BasePlan,
    budget: Budget,
    anchor: Anchor[Any] | None = None,
    most: float = math.inf,
) -> list[Reason]:
    ties = anchor if anchor and anchor.binds else None
    return reasons_for(
        load(problem_of(instance).reasons).shortfalls(instance, plan, ties), most, budget.out_of_time
    )


def _with_conflict(result: Result, instance: BaseInstance, run: Run[Any], budget: Budget) -> Result:
    try:
        conflict = _conflict(instance, run.board, budget, run.solver)
    except SolverError as error:
        return replace(result, notes=[*result.notes, str(error)])
    notes = [_NO_CONFLICT] if conflict is None else [_NOT_MINIMAL] * (not conflict.minimal)
    return replace(result, conflict=conflict.rules if conflict else [], notes=result.notes + notes)


def _conflict(instance: BaseInstance, board: Scoreboard[Any], budget: Budget, solver: str) -> Conflict | None:
    """The search's best attempt shows where to look."""
    if (suspects := problem_of(instance).suspects) is None or budget.out_of_time():
        return None
    parts = load(suspects)(instance, board.best and board.best.plan())
    return load("matheuristics.conflicts:find_conflict")(parts, budget, solver)


def _of_plan(instance: BaseInstance, plan: BasePlan, ties: Ties, budget: Budget) -> Explanation:
    violations = check(instance, plan).violations
    if broken := [each for each in violations if each.rule not in _UNDONE]:
        remedy = "mend it first; `shiftroute check` lists every rule that it breaks"
        raise InputError(f"the plan breaks the rule {broken[0].rule}: {broken[0].message}; {remedy}")
    # The plan has kept what was pinned, so it can stand in for the one before it. For changes, it cannot.
    pins = surviving(ties, instance, plan).model_copy(update={"change_cost": 0.0})
    reasons = _reasons(
        instance, plan, budget, anchor_of(instance, plan, pins, "auto") if pins.given else None
    )
    notes = [_WITHOUT_CHANGE_COST] * bool(reasons and ties.change_cost)
    return Explanation(reasons, infeasible=None if violations else False, notes=notes)


def _ties_of_its_run(instance: BaseInstance, given: AnyPlan) -> Ties:
    """None are known of a bare plan, and those of a run on another instance no longer apply."""
    stored = fields_of(Path(given)) if isinstance(given, str | PathLike) else given
    result = stored_result(stored) if isinstance(stored, Mapping) else stored
    if not isinstance(result, Result) or result.instance_hash != instance.fingerprint():
        return Ties()
    return validate(Ties, {key: value for key, value in result.settings.items() if key in Ties.model_fields})


def _of_instance(instance: BaseInstance, budget: Budget, solver: str) -> Explanation:
    if problem_of(instance).suspects is None:
        return Explanation(
            infeasible=False, notes=[f"every instance of the problem {instance.problem} has a valid plan"]
        )
    board = _attempt(instance, budget)
    if budget.halt.reason != "interrupted":
        budget.halt.reason = None
    if board.objective is not None:
        return Explanation(infeasible=False, notes=["a valid plan exists"])
    if conflict := _conflict(instance, board, budget, solver):
        return Explanation(
            [], conflict.rules, conflict.minimal, True, [_NOT_MINIMAL] * (not conflict.minimal)
        )
    notes = board.notes + (board.best.remarks() if board.best else [])
    return Explanation(infeasible=board.proven_infeasible or None, notes=notes)


def _attempt(instance: BaseInstance, budget: Budget) -> Scoreboard[Any]:
    """A short search, which halts the budget at its first valid plan."""
    method, phase = problem_of(instance).methods["heuristic"], budget.phase(_SHARE_FOR_AN_ATTEMPT)
    board: Scoreboard[Any] = Scoreboard(phase, listener=lambda _: phase.halt.request("finished"))
    began = phase.started
    load(method.function)(instance, load(method.parameters)(), Run(phase, board, np.random.default_rng(0)))
    budget.started += phase.started - began  # compiling is off the clock
    return board
