"""Finds a solver by its name, and runs a job on it."""

import logging
import pkgutil
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from shiftroute.errors import InputError, quote, unknown
from shiftroute.models.general.moves import moved
from shiftroute.models.job import Answer, ArrayModel, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces.options import family

# These come with shiftroute, and take arrays. Their modules, like Pyomo, are imported only for a job.
_BUILT_IN = {"highs": "highs", "cp-sat": "cp_sat"}
_ALIASES = {
    "scip": "scip_direct",
    "gurobi": "gurobi_direct",
    "xpress": "xpress_direct",
    "cplex": "cplex_direct",
}
_INSTALL = {
    "scip": "pip install pyscipopt",
    "gurobi": "pip install gurobipy",
    "xpress": "pip install xpress",
    "cplex": "pip install cplex",
    "mosek": "pip install mosek",
    "cbc": "conda install -c conda-forge coincbc, or apt install coinor-cbc",
    "glpk": "conda install -c conda-forge glpk, or apt install glpk-utils",
}


def require_solver(name: str) -> None:
    """Raises InputError, saying how to install it, unless the solver can be used."""
    if name in _BUILT_IN:
        return
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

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
        raise InputError(
            unknown("solver", name, [*_BUILT_IN, *_INSTALL]) + " (other Pyomo solvers need installing first)"
        )
    remedy = _INSTALL.get(family(name), "see its own documentation, and put it on PATH")
    raise InputError(f"the solver {quote(name)} is not installed or not licensed; to install it: {remedy}")


def prepare(job: Job[Any]) -> None:
    """Loads what the job needs, which takes longer than some jobs may."""
    _interface(job.solver)
    if not _is_all_arrays(job):
        _conversions()


def run_job(job: Job[Answer], report: Report, should_stop: Callable[[], bool]) -> Outcome[Answer]:
    solve, deadline = _interface(job.solver), min(time.monotonic() + job.seconds, job.deadline)
    model = job.build if isinstance(job.build, ArrayModel) else job.build()
    if not isinstance(model, ArrayModel) and (job.solver in _BUILT_IN or job.move):
        model = _conversions().as_arrays(model)
    if job.move:
        model = moved(cast(ArrayModel[Answer], model), job.move)
    if isinstance(model, ArrayModel) and job.solver not in _BUILT_IN:
        model = _conversions().as_pyomo(model)
    job = replace(job, solver=_ALIASES.get(job.solver, job.solver), deadline=deadline)
    return cast(Outcome[Answer], solve(job, model, report, should_stop))


def _is_all_arrays(job: Job[Any]) -> bool:
    return isinstance(job.build, ArrayModel) and job.solver in _BUILT_IN


def _conversions() -> Any:
    return pkgutil.resolve_name("shiftroute.models.general.formulation")


def _interface(solver: str) -> Any:
    module = _BUILT_IN.get(solver, "others")
    return pkgutil.resolve_name(f"shiftroute.models.solver_process.interfaces.{module}:solve")
