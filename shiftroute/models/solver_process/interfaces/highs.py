"""HiGHS, which reports plans and bounds while it runs, and checks its own solutions against the model."""

import math
import time
from collections.abc import Callable
from typing import Any

from pyomo.contrib.solver.common.factory import SolverFactory

from shiftroute.models.job import Answer, Formulation, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces.claims import finite
from shiftroute.models.solver_process.interfaces.current_api import solve_and_load
from shiftroute.models.solver_process.interfaces.options import native_options

_WITHOUT_HEURISTICS = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_BY_PURPOSE: dict[str, dict[str, Any]] = {
    "solve": {},
    "prove": _WITHOUT_HEURISTICS | {"mip_heuristic_effort": 0.0},
    # On small models, cuts and strong branching cost more time than the nodes that they save.
    "repair": _WITHOUT_HEURISTICS
    | {
        "mip_allow_cut_separation_at_nodes": False,
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_pool_soft_limit": 1,
        "mip_pscost_minreliable": 0,
    },
}
_SECONDS_BETWEEN_BOUNDS = 0.5


def solve(
    job: Job[Answer], formulation: Formulation[Answer], report: Report, should_stop: Callable[[], bool]
) -> Outcome[Answer]:
    solver = SolverFactory("highs")
    solver.set_instance(formulation.model)
    _listen(solver, formulation, job, report, should_stop)

    def attempt(presolve: bool) -> Outcome[Answer]:
        options = _BY_PURPOSE[job.purpose] | native_options(job) | ({} if presolve else {"presolve": "off"})
        claim, is_loaded = solve_and_load(solver, formulation.model, job, options)
        return Outcome(claim.status, formulation.read_plan() if is_loaded else None, claim.bound, claim.nodes)

    outcome = attempt(job.presolve)
    # Presolve is known to call some feasible models infeasible.
    return attempt(presolve=False) if outcome.status == "infeasible" and job.presolve else outcome


def _listen(
    solver: Any, formulation: Formulation[Any], job: Job[Any], report: Report, should_stop: Callable[[], bool]
) -> None:
    """Passes on plans and bounds as they appear, so that none is lost if HiGHS has to be killed.

    Pyomo has no public way to HiGHS's callbacks, nor to its order of columns.
    """
    highs = solver._solver_model
    columns = [(solver._vars[key][0], column) for key, column in solver._pyomo_var_to_solver_var_map.items()]
    last_report = -math.inf

    def on_plan(event: Any) -> None:
        values = event.data_out.mip_solution
        for variable, column in columns:
            variable.set_value(float(values[column]), skip_validation=True)
        report(Outcome("running", formulation.read_plan()))

    def on_poll(event: Any) -> None:
        nonlocal last_report
        if should_stop():
            event.interrupt()
        elif job.report_bounds and time.monotonic() - last_report > _SECONDS_BETWEEN_BOUNDS:
            last_report = time.monotonic()
            report(Outcome("running", bound=finite(event.data_out.mip_dual_bound)))

    highs.cbMipInterrupt.subscribe(on_poll)
    if job.purpose != "repair":
        highs.cbMipImprovingSolution.subscribe(on_plan)
