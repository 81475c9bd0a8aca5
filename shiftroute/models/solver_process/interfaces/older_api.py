"""Solvers behind Pyomo's older interface, which leaves naming their options to the caller."""

import time
from typing import Any

import pyomo.environ as pyo

from shiftroute.errors import SolverError
from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Job
from shiftroute.models.solver_process.interfaces.claims import Claim, finite
from shiftroute.models.solver_process.interfaces.current_api import has_a_start
from shiftroute.models.solver_process.interfaces.options import NAMES, family, native_options, time_left
from shiftroute.models.solver_process.interfaces.vetting import loaded_point
from shiftroute.problems.arrays import Floats

_Ending = pyo.TerminationCondition


def claim_of(job: Job[Any], linear: LinearModel) -> Claim:
    solver, model, is_cplex = pyo.SolverFactory(job.solver), linear.model, family(job.solver) == "cplex"
    if job.solver.endswith("_persistent"):
        solver.set_instance(model)
    options, is_known = native_options(job), family(job.solver) in NAMES
    arguments: dict[str, Any] = {"options": options} | ({} if is_known else {"timelimit": time_left(job)})
    if is_cplex and has_a_start(model):
        arguments["warmstart"] = True
    results = solver.solve(model, load_solutions=False, **arguments)
    ending, nodes = results.solver.termination_condition, _nodes(job, solver, results)
    # The ending of a solver that we do not know is read from its log, where a time-out can look like a proof.
    if not is_known and time.monotonic() >= job.deadline:
        ending = _Ending.maxTimeLimit
    if ending in (_Ending.infeasible, _Ending.infeasibleOrUnbounded):
        return Claim("infeasible", nodes=nodes)
    if ending == _Ending.unbounded:
        return Claim("unbounded")
    point = _point(linear, results)
    # Pyomo takes CPLEX's node limit for an error.
    may_be_at_limit = is_cplex and job.nodes is not None
    if ending in (_Ending.error, _Ending.licensingProblems) and point is None and not may_be_at_limit:
        raise SolverError(f"the solver gave up: {ending}")
    # What others report as a bound after a time-out is not always one.
    bound = finite(results.problem.lower_bound) if ending == _Ending.optimal or is_cplex else None
    return Claim("optimal" if ending == _Ending.optimal else "stopped", point, bound, nodes)


def _point(linear: LinearModel, results: Any) -> Floats | None:
    """Whatever the ending, as it is checked anyway."""
    if not len(results.solution) or not len(results.solution(0).variable):
        return None
    for variable in linear.variables:
        variable.value = None
    results.solver.status = pyo.SolverStatus.ok
    linear.model.solutions.load_from(results)
    return loaded_point(linear)


def _nodes(job: Job[Any], solver: Any, results: Any) -> int:
    """Pyomo passes on few counts, and has no public way to the solver's own."""
    native, name = getattr(solver, "_solver_model", getattr(solver, "_cplex_model", None)), family(job.solver)
    if native is not None and name == "cplex":
        return int(native.solution.progress.get_num_nodes_processed())
    if native is not None and name == "highs":
        return max(0, int(native.getInfo().mip_node_count))
    if native is not None and name == "gurobi":
        return int(native.NodeCount)
    return int(finite(results.solver.statistics.branch_and_bound.number_of_created_subproblems) or 0)
