"""Solvers behind Pyomo's current interface, `pyomo.contrib.solver`."""

from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from shiftroute.errors import SolverError
from shiftroute.models.job import Job
from shiftroute.models.solver_process.interfaces.claims import Claim, finite
from shiftroute.models.solver_process.interfaces.options import time_left

# As HiGHS, SCIP, Gurobi and Xpress call it.
_NODE_COUNTS = ("mip_node_count", "NNodes", "NodeCount", "node_count")


def solve_and_load(solver: Any, model: Any, job: Job[Any], options: dict[str, Any]) -> tuple[Claim, bool]:
    """The claim has no point. Also returns whether one is now in the model's variables."""
    warm = has_a_start(model)
    wishes = {
        "rel_gap": 0,
        "abs_gap": 0,
        "threads": 1,
        "time_limit": time_left(job),
        "warmstart_discrete_vars": warm,
        "warmstart": warm,
    }
    if "auto_updates" in solver.config:  # looking for changes would take time after the limit is set
        solver.config.auto_updates.set_value(dict.fromkeys(solver.config.auto_updates, False))
    results = solver.solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options,
        **{key: value for key, value in wishes.items() if key in solver.config},
    )
    ending = results.termination_condition
    nodes = int(max(0, *(getattr(results.extra_info, name, None) or 0 for name in _NODE_COUNTS)))
    if ending == TerminationCondition.unbounded:
        return Claim("unbounded"), False
    # Every variable of our models is bounded. For a user's model, the caller tells the two apart.
    if ending in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
        return Claim("infeasible", nodes=nodes), False
    if ending in (TerminationCondition.error, TerminationCondition.licensingProblems):
        raise SolverError(f"the solver gave up: {(results.solver_log or ending.name)[-300:].strip()}")
    if is_loaded := results.solution_status in (SolutionStatus.feasible, SolutionStatus.optimal):
        results.solution_loader.load_vars()
    solved = ending == TerminationCondition.convergenceCriteriaSatisfied
    return Claim("optimal" if solved else "stopped", None, finite(results.objective_bound), nodes), is_loaded


def has_a_start(model: Any) -> bool:
    return all(each.value is not None for each in model.component_data_objects(pyo.Var) if each.is_integer())
