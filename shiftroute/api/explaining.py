"""Why a plan leaves work undone, and which rules conflict where there is no plan."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from shiftroute.api.catalog import planning_of, problem_of
from shiftroute.api.instances import (
    AnyConstraints,
    AnyPlan,
    as_plan,
    check,
    constraints_on,
    warn_of_forgotten_constraints,
)
from shiftroute.api.plan_files import fields_of
from shiftroute.api.replanning import FOR_THE_PINS, Replanning, reference_of, surviving
from shiftroute.api.settings import Settings
from shiftroute.api.signals import halting_on_signals
from shiftroute.errors import InputError, SolverError
from shiftroute.formats.stored_result import stored_result
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.explanation.insertion_filter import reasons_for
from shiftroute.problems.explanation.reasons import Conflict, Reason
from shiftroute.problems.explanation.side_filter import SideFilter
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.verdict import Violation
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.result import Event, Result
from shiftroute.search.run import Run

if TYPE_CHECKING:
    from shiftroute.api.constraints import Constraints

# After a run: the most reasons to examine, the seconds for that, and the seconds for a conflict.
_MOST_EXAMINED = 100
_SECONDS_FOR_REASONS = 1.0
_SECONDS_FOR_A_CONFLICT = 10.0
_SHARE_FOR_AN_ATTEMPT = 0.1
_SHARE_FOR_A_CONFLICT = 0.7
# Of the time for reasons. The rest is for quick proofs.
_SHARE_TO_EXAMINE = 0.7
# The stop reasons after which a longer run would have gone on.
OUT_OF_BUDGET = ("time_limit", "iterations")
# The rules that a plan breaks just by leaving work undone.
_UNDONE = ("served", "unassigned")

_NOT_MINIMAL = "the conflict is proven, but not shown to be minimal: some of its rules may play no part"
_NO_CONFLICT = "no small set of conflicting rules was found"
_NO_CONFLICT_IN_TIME = f"{_NO_CONFLICT} in time; `shiftroute explain` with more time may find one"
_NOT_THE_PINS = "there is no plan even without the pins"
_NOT_SETTLED = "no plan was found, and none is ruled out; a longer search may find one"
_OR_EXPLAIN = ", and `shiftroute explain` may find rules that conflict"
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
        """As `explain --json` prints it."""
        return asdict(self)


def explain(
    instance: BaseInstance,
    plan: AnyPlan | None = None,
    time_limit: float | None = None,
    *,
    solver: str = "highs",
    constraints: AnyConstraints = None,
) -> Explanation:
    """With a plan, why it leaves work undone. Without, a small set of rules that conflict, if any.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        plan: A plan object, a `Result`, a dict or a path.
        time_limit: Seconds of wall time: by default 30.
        solver: The MIP solver: `highs`, `scip`, `cbc`, `glpk`, or another that Pyomo knows.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    settings = validate(Settings, {"time_limit": time_limit, "solver": solver})
    explanation, interrupted = run_explanation(
        instance, plan, settings, Budget(settings.seconds), constraints
    )
    if interrupted:
        raise KeyboardInterrupt
    return explanation


def run_explanation(
    instance: BaseInstance,
    plan: AnyPlan | None,
    settings: Settings,
    budget: Budget,
    constraints: AnyConstraints = None,
) -> tuple[Explanation, bool]:
    """Also says whether Ctrl-C cut it short."""
    if settings.solver != "highs":
        from shiftroute.models.solver_process.solvers import require_solver

        require_solver(settings.solver)
    given = None if plan is None else as_plan(instance, plan)
    if constraints is None:
        warn_of_forgotten_constraints(plan)
    own = constraints_on(instance, constraints, settings.solver)
    with halting_on_signals(budget.halt):
        if plan is None or given is None:
            found = _of_instance(instance, budget, settings.solver, own)
        else:
            found = _of_plan(instance, given, _replanning_of_its_run(instance, plan), budget, own)
    return found, budget.halt.reason == "interrupted"


def explained(
    result: Result, instance: BaseInstance, run: Run[Any], constraints: "Constraints | None" = None
) -> Result:
    """A run's result with its reasons, or its conflict. A counted run does not read the clock for reasons."""
    if result.stop_reason == "interrupted":
        return result
    if problem_of(instance).planning is None:
        return replace(result, notes=result.notes + [_NOT_SETTLED] * (result.status == "unknown"))
    budget = Budget(iterations=run.budget.iterations)  # the run's own may be halted
    with halting_on_signals(budget.halt):
        if result.plan is not None:
            seconds = min(_SECONDS_FOR_REASONS, _allowance_left(result, run.budget))
            if planning_of(instance).reasons.seconds_to_prepare(instance) > seconds:
                seconds = 0.0  # the preparation cannot be cut short, so it is not begun
            budget.seconds = math.inf if budget.counted else seconds
            solution = run.incumbent.solution
            side = SideFilter(run.side, solution.users_side.values) if run.side and solution else None
            reasons = _reasons(instance, result.plan, budget, run.reference, side, _MOST_EXAMINED)
            result = replace(result, reasons=reasons)
        elif result.status == "infeasible":
            budget.seconds = min(
                run.budget.seconds_left(), math.inf if budget.counted else _SECONDS_FOR_A_CONFLICT
            )
            has_pins = run.reference is not None and run.reference.has_pins
            result = (_beyond_the_pins if has_pins else _with_conflict)(
                result, instance, run, budget, constraints
            )
        elif result.stop_reason in OUT_OF_BUDGET:
            result = replace(result, notes=[*result.notes, _NOT_SETTLED + _OR_EXPLAIN])
    return replace(
        result, stop_reason=budget.halt.reason or result.stop_reason, seconds=round(run.budget.elapsed(), 3)
    )


def _allowance_left(result: Result, budget: Budget) -> float:
    """A run may pass its time limit by a tenth and two seconds.

    One of those is left for the output, and so is half of the time that the search kept back.
    """
    limit = float(result.settings.get("time_limit") or budget.seconds)
    kept_back = limit - budget.seconds if limit > budget.seconds else 0.0
    return 1.1 * limit + 1 - kept_back / 2 - budget.elapsed()


def _reasons(
    instance: BaseInstance,
    plan: BasePlan,
    budget: Budget,
    reference: ReferencePlan[Any] | None = None,
    side: SideFilter | None = None,
    most: float = math.inf,
) -> list[Reason]:
    replanning = reference if reference and reference.binds else None
    examining = replace(budget, seconds=_SHARE_TO_EXAMINE * budget.seconds)
    shortfalls = planning_of(instance).reasons.shortfalls(
        instance, plan, replanning, **{"side": side} if side else {}
    )
    return reasons_for(shortfalls, most, examining.out_of_time, budget.out_of_time)


def _beyond_the_pins(
    result: Result, instance: BaseInstance, run: Run[Any], budget: Budget, constraints: "Constraints | None"
) -> Result:
    """Fewer pins are no remedy if a short search without them proves that there is no plan either."""
    if planning_of(instance).iis_candidates is None or budget.seconds < run.budget.elapsed():
        return result
    incumbent = _attempt(instance, budget, _SHARE_FOR_AN_ATTEMPT, constraints, run.solver)
    if not incumbent.proven_infeasible:
        return result
    notes = [_NOT_THE_PINS if note == FOR_THE_PINS else note for note in result.notes]
    return _with_conflict(
        replace(result, notes=notes), instance, replace(run, incumbent=incumbent), budget, constraints
    )


def _with_conflict(
    result: Result, instance: BaseInstance, run: Run[Any], budget: Budget, constraints: "Constraints | None"
) -> Result:
    try:
        conflict = _conflict(instance, run.incumbent, budget, run.solver, constraints)
    except SolverError as error:
        return replace(result, notes=[*result.notes, str(error)])
    if conflict is None:
        notes = [_NO_CONFLICT_IN_TIME if budget.out_of_time() else _NO_CONFLICT]
    else:
        notes = [_NOT_MINIMAL] * (not conflict.minimal)
    return replace(result, conflict=conflict.rules if conflict else [], notes=result.notes + notes)


def _conflict(
    instance: BaseInstance,
    incumbent: Incumbent[Any],
    budget: Budget,
    solver: str,
    constraints: "Constraints | None",
) -> Conflict | None:
    """The smallest models come first."""
    if constraints is None:
        return _own_conflict(instance, incumbent, budget, solver)
    return (
        constraints.basic_conflict(budget.phase(0.6))
        or _own_conflict(instance, incumbent, budget.phase(0.4), solver)
        or constraints.conflict_with_hard_rules(
            incumbent.solution and incumbent.solution.users_side, budget.phase()
        )
    )


def _own_conflict(
    instance: BaseInstance, incumbent: Incumbent[Any], budget: Budget, solver: str
) -> Conflict | None:
    """The search's best attempt shows where to look."""
    if (iis_candidates := planning_of(instance).iis_candidates) is None or budget.out_of_time():
        return None
    parts = iis_candidates(instance, incumbent.solution and incumbent.solution.plan())
    from shiftroute.matheuristics.conflicts import find_conflict

    return find_conflict(parts, budget, solver, instance)


def _of_plan(
    instance: BaseInstance,
    plan: BasePlan,
    replanning: Replanning,
    budget: Budget,
    constraints: "Constraints | None",
) -> Explanation:
    violations = require_sound(instance, plan, constraints)
    # The plan has kept what was pinned, so it can stand in for the one before it. For changes, it cannot.
    pins = surviving(replanning, instance, plan).model_copy(update={"change_cost": 0.0})
    reference = reference_of(instance, plan, pins, "auto") if pins.given else None
    reasons = _reasons(instance, plan, budget, reference, constraints and constraints.filter_for(plan))
    notes = [_WITHOUT_CHANGE_COST] * bool(reasons and replanning.change_cost)
    return Explanation(reasons, infeasible=None if violations else False, notes=notes)


def require_sound(
    instance: BaseInstance, plan: BasePlan, constraints: "Constraints | None" = None
) -> Sequence[Violation]:
    """A plan may leave work undone, and nothing worse. Returns what it breaks by that."""
    violations = check(instance, plan, constraints=constraints).violations
    if broken := _beside_undone_work(instance, plan, violations):
        remedy = "mend it first; `shiftroute check` lists every rule that it breaks"
        raise InputError(f"the plan breaks the rule {broken[0].rule}: {broken[0].message}; {remedy}")
    return violations


def _beside_undone_work(
    instance: BaseInstance, plan: BasePlan, violations: Sequence[Violation]
) -> list[Violation]:
    """`served` is also broken by a request that is carried twice, and by a worker's ride that has no tour."""
    others = [each for each in violations if each.rule not in _UNDONE]
    if others or not violations:
        return others
    shortfalls = planning_of(instance).reasons.shortfalls(instance, plan)
    undone = {each.subject for each in shortfalls if each.required}
    return [each for each in violations if each.message.rpartition(" is ")[0] not in undone]


def _replanning_of_its_run(instance: BaseInstance, given: AnyPlan) -> Replanning:
    """None are known of a bare plan, and those of a run on another instance no longer apply."""
    stored = fields_of(Path(given)) if isinstance(given, str | PathLike) else given
    result = stored_result(stored) if isinstance(stored, Mapping) else stored
    if not isinstance(result, Result) or result.instance_hash != instance.fingerprint():
        return Replanning()
    return validate(
        Replanning, {key: value for key, value in result.settings.items() if key in Replanning.model_fields}
    )


def _of_instance(
    instance: BaseInstance, budget: Budget, solver: str, constraints: "Constraints | None"
) -> Explanation:
    if planning_of(instance).iis_candidates is None:
        return Explanation(
            infeasible=False, notes=[f"every instance of the problem {instance.problem} has a valid plan"]
        )
    incumbent = _attempt(instance, budget, _SHARE_FOR_AN_ATTEMPT, constraints, solver)
    if incumbent.objective is None:
        share = 1.0 if incumbent.proven_infeasible else _SHARE_FOR_A_CONFLICT
        if conflict := _conflict(instance, incumbent, budget.phase(share), solver, constraints):
            notes = [_NOT_MINIMAL] * (not conflict.minimal)
            return Explanation([], conflict.rules, conflict.minimal, True, notes)
        if not (incumbent.proven_infeasible or budget.out_of_time()):  # the whole model may settle it
            incumbent = _attempt(instance, budget, 1.0, constraints, solver, "auto")
    if incumbent.objective is not None:
        return Explanation(infeasible=False, notes=["a valid plan exists"])
    notes = incumbent.notes + (incumbent.solution.remarks() if incumbent.solution else [])
    return Explanation(infeasible=incumbent.proven_infeasible or None, notes=notes)


def _attempt(
    instance: BaseInstance,
    budget: Budget,
    share: float,
    constraints: "Constraints | None",
    solver: str,
    name: str = "heuristic",
) -> Incumbent[Any]:
    """A search for a share of the time, which ends at its first valid plan."""
    method, phase = problem_of(instance).methods["auto" if constraints else name], budget.phase(share)

    def stop_at_a_plan(event: Event) -> None:
        if event.objective is not None:
            phase.halt.request("finished")

    incumbent: Incumbent[Any] = Incumbent(phase, listener=stop_at_a_plan)
    began = phase.started
    run = Run(
        phase, incumbent, np.random.default_rng(0), solver=solver, side=constraints and constraints.rows
    )
    if not (constraints and constraints.refute_single_rows(run)):
        method.function(instance, method.parameters(), run)
    budget.started += phase.started - began  # compiling is off the clock
    if budget.halt.reason != "interrupted":
        budget.halt.reason = None
    return incumbent
