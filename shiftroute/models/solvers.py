"""Finds a Pyomo solver by name, and runs a job on it with the gap set to zero."""

import logging
import math
import time
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition

from shiftroute.errors import InputError, SolverError, quote, unknown
from shiftroute.models.job import Answer, Formulation, Job, Outcome

Report = Callable[[Outcome[Any]], None]

_ALIASES = {
    "scip": "scip_direct",
    "gurobi": "gurobi_direct",
    "xpress": "xpress_direct",
    "cplex": "cplex_direct",
}
_INSTALL = {
    "highs": "pip install highspy",
    "scip": "pip install pyscipopt",
    "gurobi": "pip install gurobipy",
    "xpress": "pip install xpress",
    "cplex": "pip install cplex",
    "mosek": "pip install mosek",
    "cbc": "conda install -c conda-forge coincbc, or apt install coinor-cbc",
    "glpk": "conda install -c conda-forge glpk, or apt install glpk-utils",
}
_NODE_LIMIT = {"highs": "mip_max_nodes", "scip": "limits/nodes", "gurobi": "NodeLimit", "xpress": "maxnode"}
_SEED = {"highs": "random_seed", "scip": "randomization/randomseedshift", "gurobi": "Seed"}
# Solvers that Pyomo reaches only through its older interface, which leaves naming these to the caller.
_OLDER_TIME_AND_GAP = {
    "cbc": ("sec", "ratio"),
    "glpk": ("tmlim", "mipgap"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
}
_HIGHS_WITHOUT_HEURISTICS = {
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_HIGHS_BY_PURPOSE: dict[str, dict[str, Any]] = {
    "solve": {},
    "prove": _HIGHS_WITHOUT_HEURISTICS | {"mip_heuristic_effort": 0.0},
    # On small models, cuts and strong branching cost more time than the nodes that they save.
    "repair": _HIGHS_WITHOUT_HEURISTICS
    | {
        "mip_allow_cut_separation_at_nodes": False,
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_pool_soft_limit": 1,
        "mip_pscost_minreliable": 0,
    },
}
_SECONDS_BETWEEN_BOUNDS = 0.5


def require_solver(name: str) -> None:
    """Raises InputError, saying how to install it, unless the solver can be used."""
    pyomo_name = _ALIASES.get(name, name)
    known = [*SolverFactory, *pyo.SolverFactory]
    logging.getLogger("pyomo").setLevel(logging.CRITICAL)  # it would log a traceback for a missing solver
    try:
        if pyomo_name in SolverFactory and SolverFactory(pyomo_name).available():
            return
        if (
            pyomo_name not in SolverFactory
            and pyomo_name in known
            and pyo.SolverFactory(pyomo_name).available(False)
        ):
            return
    finally:
        logging.getLogger("pyomo").setLevel(logging.NOTSET)
    if pyomo_name not in known:
        raise InputError(unknown("solver", name, _INSTALL) + " (other Pyomo solvers need installing first)")
    remedy = _INSTALL.get(_family(name), "see its own documentation, and put it on PATH")
    raise InputError(f"the solver {quote(name)} is not installed or not licensed; to install it: {remedy}")


def run_job(job: Job[Answer], report: Report, should_stop: Callable[[], bool]) -> Outcome[Answer]:
    deadline = min(time.monotonic() + job.seconds, job.deadline)
    formulation = job.build()
    name = _ALIASES.get(job.solver, job.solver)
    if name not in SolverFactory:
        return _solve_by_older_interface(name, formulation, deadline)
    solver, options = SolverFactory(name), _options(job)
    if name == "highs":
        solver.set_instance(formulation.model)
        _listen_to_highs(solver, formulation, job, report, should_stop)
    outcome = _solve(solver, formulation, options, deadline)
    if outcome.status == "infeasible" and name == "highs" and job.presolve:
        # Presolve is known to call some feasible models infeasible.
        return _solve(solver, formulation, options | {"presolve": "off"}, deadline)
    return outcome


def _family(name: str) -> str:
    return name.removeprefix("appsi_").partition("_")[0]


def _options(job: Job[Any]) -> dict[str, Any]:
    family = _family(job.solver)
    options: dict[str, Any] = dict(_HIGHS_BY_PURPOSE[job.purpose]) if family == "highs" else {}
    if family == "highs" and not job.presolve:
        options["presolve"] = "off"
    if job.nodes is not None and family in _NODE_LIMIT:
        options[_NODE_LIMIT[family]] = min(job.nodes, 2**31 - 1)
    if family in _SEED:
        options[_SEED[family]] = job.seed
    return options


def _time_left(deadline: float) -> float | None:
    return max(0.01, deadline - time.monotonic()) if math.isfinite(deadline) else None


def _solve(
    solver: Any, formulation: Formulation[Answer], options: dict[str, Any], deadline: float
) -> Outcome[Answer]:
    wishes = {
        "rel_gap": 0,
        "abs_gap": 0,
        "threads": 1,
        "warmstart_discrete_vars": _has_a_start(formulation.model),
        "time_limit": _time_left(deadline),
    }
    results = solver.solve(
        formulation.model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        solver_options=options,
        **{key: value for key, value in wishes.items() if key in solver.config},
    )
    ending = results.termination_condition
    if ending == TerminationCondition.unbounded:
        return Outcome("unbounded")
    # Every variable of our models is bounded. For a user's model, the caller tells the two apart.
    if ending in (TerminationCondition.provenInfeasible, TerminationCondition.infeasibleOrUnbounded):
        return Outcome("infeasible")
    if ending == TerminationCondition.error:
        raise SolverError(f"the solver gave up: {results.solver_log[-300:].strip()}")
    answer = None
    if results.solution_status in (SolutionStatus.feasible, SolutionStatus.optimal):
        results.solution_loader.load_vars()
        answer = formulation.read_plan()
    solved = ending == TerminationCondition.convergenceCriteriaSatisfied
    nodes = getattr(results.extra_info, "mip_node_count", 0)
    return Outcome("optimal" if solved else "stopped", answer, _finite(results.objective_bound), nodes)


def _has_a_start(model: Any) -> bool:
    return all(each.value is not None for each in model.component_data_objects(pyo.Var) if each.is_integer())


def _listen_to_highs(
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
            report(Outcome("running", bound=_finite(event.data_out.mip_dual_bound)))

    highs.cbMipInterrupt.subscribe(on_poll)
    if job.purpose != "repair":
        highs.cbMipImprovingSolution.subscribe(on_plan)


def _solve_by_older_interface(
    name: str, formulation: Formulation[Answer], deadline: float
) -> Outcome[Answer]:
    solver, seconds = pyo.SolverFactory(name), _time_left(deadline)
    arguments: dict[str, Any] = {"load_solutions": False}
    if _family(name) in _OLDER_TIME_AND_GAP and not name.startswith("appsi_"):
        time_option, gap_option = _OLDER_TIME_AND_GAP[_family(name)]
        arguments["options"] = {gap_option: 0} | ({time_option: math.ceil(seconds)} if seconds else {})
    elif seconds:
        arguments["timelimit"] = seconds
    if name.endswith("_persistent"):
        solver.set_instance(formulation.model)
    results = solver.solve(formulation.model, **arguments)
    ending = results.solver.termination_condition
    if ending == pyo.TerminationCondition.infeasible:
        return Outcome("infeasible")
    answer = None
    if len(results.solution):
        formulation.model.solutions.load_from(results)
        answer = formulation.read_plan()
    if ending != pyo.TerminationCondition.optimal:
        return Outcome("stopped", answer)  # what these report as a bound after a time-out is not always one
    return Outcome("optimal", answer, _finite(results.problem.lower_bound))


def _finite(bound: float | None) -> float | None:
    return float(bound) if bound is not None and abs(bound) < 1e19 else None
