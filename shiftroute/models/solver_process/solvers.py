"""Finds a solver by its name in Pyomo, and runs a job on it."""

import logging
import pkgutil
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import pyomo.environ as pyo
from pyomo.contrib.solver.common.factory import SolverFactory

from shiftroute.errors import InputError, quote, unknown
from shiftroute.models.job import Answer, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces.options import family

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
    remedy = _INSTALL.get(family(name), "see its own documentation, and put it on PATH")
    raise InputError(f"the solver {quote(name)} is not installed or not licensed; to install it: {remedy}")


def prepare(solver: str) -> None:
    """Loads what a job for this solver needs, which takes longer than some jobs may."""
    if solver in _ALIASES or solver in pyo.SolverFactory:
        _interface(solver)


def run_job(job: Job[Answer], report: Report, should_stop: Callable[[], bool]) -> Outcome[Answer]:
    solve, deadline = _interface(job.solver), min(time.monotonic() + job.seconds, job.deadline)
    job = replace(job, solver=_ALIASES.get(job.solver, job.solver), deadline=deadline)
    return cast(Outcome[Answer], solve(job, job.build(), report, should_stop))


def _interface(solver: str) -> Any:
    """The others need SciPy, which a process for HiGHS is spared."""
    module = "highs" if solver == "highs" else "others"
    return pkgutil.resolve_name(f"shiftroute.models.solver_process.interfaces.{module}:solve")
