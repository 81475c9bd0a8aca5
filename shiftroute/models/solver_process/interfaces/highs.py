"""HiGHS, which takes arrays, reports plans and bounds while it runs, and checks its own solutions."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from shiftroute.errors import InputError, SolverError, quote
from shiftroute.models.job import Answer, ArrayModel, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces.claims import finite
from shiftroute.models.solver_process.interfaces.options import native_options
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import TOLERANCE, Program

_Status = highspy.HighsModelStatus

_PROBING = 1 << 15
_WITHOUT_HEURISTICS = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_BY_PURPOSE: dict[str, dict[str, Any]] = {
    "solve": {},
    "first": {"mip_max_improving_sols": 1},
    "prove": _WITHOUT_HEURISTICS | {"mip_heuristic_effort": 0.0},
    # On small models, probing, cuts and strong branching cost more time than the nodes that they save.
    "repair": _WITHOUT_HEURISTICS
    | {
        "mip_allow_cut_separation_at_nodes": False,
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_pool_soft_limit": 1,
        "mip_pscost_minreliable": 0,
        "presolve_rule_off": _PROBING,
    },
}
_ENDINGS: dict[Any, Any] = {
    _Status.kOptimal: "optimal",
    _Status.kInfeasible: "infeasible",
    # Every variable of our models is bounded. For a user's model, the caller tells the two apart.
    _Status.kUnboundedOrInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
}
_FAILURES = (_Status.kLoadError, _Status.kModelError, _Status.kPresolveError, _Status.kPostsolveError)
_SECONDS_BETWEEN_BOUNDS = 0.5
_LEAST_COEFFICIENT = 1e-12


def solve(
    job: Job[Answer], model: ArrayModel[Answer], report: Report, should_stop: Callable[[], bool]
) -> Outcome[Answer]:
    def attempt(presolve: bool) -> Outcome[Answer]:
        highs = _loaded(model.program, job, {} if presolve else {"presolve": "off"})
        if model.start is not None and model.program.whole.any():
            _start_from(highs, model.start)
        _listen(highs, model, job, report, should_stop)
        highs.run()
        return _outcome(highs, model)

    if not len(model.program.cost):  # which HiGHS calls empty, whatever its rows say
        if (np.maximum(model.program.least, -model.program.most) > TOLERANCE).any():
            return Outcome("infeasible")
        return Outcome("optimal", model.read(np.zeros(0)), model.program.offset)
    outcome = attempt(job.presolve)
    # Presolve is known to call some feasible models infeasible. A repair proves nothing anyway.
    is_doubtful = outcome.status == "infeasible" and job.presolve and not job.may_be_infeasible
    return attempt(presolve=False) if is_doubtful else outcome


def _loaded(program: Program, job: Job[Any], extra: dict[str, Any]) -> Any:
    highs, matrix = highspy.Highs(), program.rows
    highs.silent()
    options = {"small_matrix_value": _LEAST_COEFFICIENT} if _has_tiny_entries(program) else {}
    options |= {"objective_bound": job.cutoff} if job.cutoff < math.inf else {}
    for name, value in (options | _BY_PURPOSE[job.purpose] | native_options(job) | extra).items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise InputError(
                f"solver_options: HiGHS refuses {quote(f'{name}={value}')}; see its list of options"
            )
    sizes = len(program.cost), len(program.least), len(matrix.data)
    kinds = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
    vectors = program.cost, program.lower, program.upper, program.least, program.most
    entries = matrix.indptr[:-1], matrix.indices, matrix.data
    status = highs.passModel(
        *sizes, *kinds, program.offset, *vectors, *entries, program.whole.astype(np.int32)
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refuses the model; scale its largest numbers down")
    return highs


def _has_tiny_entries(program: Program) -> bool:
    """By default HiGHS would drop them."""
    return bool(abs(program.rows.data).min(initial=1.0) <= 1e-9)


def _start_from(highs: Any, start: Floats) -> None:
    """HiGHS works out the values that are missing."""
    known = np.flatnonzero(~np.isnan(start))
    highs.setSolution(len(known), known.astype(np.int32), start[known])


def _outcome(highs: Any, model: ArrayModel[Answer]) -> Outcome[Answer]:
    ending, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if ending in _FAILURES:
        raise SolverError(f"the solver gave up: {highs.modelStatusToString(ending)}")
    outcome = Outcome[Answer](_ENDINGS.get(ending, "stopped"), nodes=max(0, info.mip_node_count))
    if outcome.status in ("infeasible", "unbounded"):
        return outcome
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        outcome = replace(outcome, answer=model.read(np.array(solution.col_value)))
    if model.program.whole.any():
        return replace(outcome, bound=finite(info.mip_dual_bound) if ending != _Status.kSolveError else None)
    if outcome.status != "optimal":  # an LP has no bound until it is solved
        return outcome
    return replace(outcome, bound=info.objective_function_value, reduced_costs=np.array(solution.col_dual))


def _listen(
    highs: Any, model: ArrayModel[Any], job: Job[Any], report: Report, should_stop: Callable[[], bool]
) -> None:
    """Passes on plans and bounds as they appear, so that none is lost if HiGHS has to be killed."""
    last_report = -math.inf

    def on_plan(event: Any) -> None:
        report(Outcome("running", model.read(np.array(event.data_out.mip_solution))))

    def on_poll(event: Any) -> None:
        nonlocal last_report
        if should_stop():
            event.interrupt()
        elif job.report_bounds and time.monotonic() - last_report > _SECONDS_BETWEEN_BOUNDS:
            last_report = time.monotonic()
            report(Outcome("running", bound=finite(event.data_out.mip_dual_bound)))

    def on_asking(event: Any) -> None:
        if job.hints:
            event.data_in.setSolution(job.hints.pop())

    highs.cbMipInterrupt.subscribe(on_poll)
    if job.purpose != "repair":
        highs.cbMipImprovingSolution.subscribe(on_plan)
        highs.cbMipUserSolution.subscribe(on_asking)
