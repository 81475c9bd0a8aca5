"""Solvers that may be missing, tiny instances of every problem, and a small MIP that no solver finishes."""

import shutil
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import sparse

from shiftroute.models.job import Job, deferred
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.mip.program import Program
from tests.support.brute_force import day_and_optimum
from tests.support.depots import depot_and_optimum
from tests.support.regions import optimum_of_random_region, random_region
from tests.support.resorts import resort_and_optimum
from tests.support.rides import rides_and_optimum
from tests.support.wards import ward_and_optimum

NEEDS_CBC = pytest.mark.skipif(not shutil.which("cbc"), reason="needs cbc")
NEEDS_GLPK = pytest.mark.skipif(not shutil.which("glpsol"), reason="needs glpsol")
CBC, GLPK = pytest.param("cbc", marks=NEEDS_CBC), pytest.param("glpk", marks=NEEDS_GLPK)
_COMMERCIAL = {"cplex": "cplex", "gurobi": "gurobipy", "xpress": "xpress"}
# Those that take a node limit and a seed.
STEERABLE = ["scip", "appsi_highs", CBC, *(name for name, module in _COMMERCIAL.items() if find_spec(module))]

INSTANCE_AND_OPTIMUM = {
    "homecare": day_and_optimum,
    "roster": ward_and_optimum,
    "darp": rides_and_optimum,
    "shuttle": resort_and_optimum,
    "tasks": depot_and_optimum,
    "patterns": lambda seed: (random_region(seed), optimum_of_random_region(seed)),
}


def market_split(rows=6, items=50):
    """Cornuéjols and Dawande's family: solutions are easy to find, and the bound stays at 0."""
    weights = np.random.default_rng(0).integers(100, size=(rows, items))
    matrix, half = sparse.csr_array(np.c_[weights, np.eye(rows), -np.eye(rows)]), weights.sum(axis=1) // 2.0
    whole = np.arange(items + 2 * rows) < items
    return Program(matrix, half, half, np.zeros(len(whole)), np.where(whole, 1.0, 1e4), whole, 1.0 * ~whole)


def job_for(program, solver, start=None, **fields):
    return Job(deferred("general.formulation:formulate", program, start), solver, **fields)


def outcome_of(job):
    """Solved in this process."""
    return run_job(job, lambda _: None, lambda: False)
