"""Any solver but HiGHS. The model is read into arrays, and what the solver says is checked against them."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pyomo.contrib.solver.common.factory import SolverFactory

from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Answer, Formulation, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces import cbc, glpk, older_api
from shiftroute.models.solver_process.interfaces.claims import Claim
from shiftroute.models.solver_process.interfaces.current_api import solve_and_load
from shiftroute.models.solver_process.interfaces.executables import claim_of_executable
from shiftroute.models.solver_process.interfaces.options import NAMES, family, native_options
from shiftroute.models.solver_process.interfaces.vetting import loaded_point, vetted

_EXECUTABLES = {"cbc": cbc.attempt, "glpk": glpk.attempt}
# For a solver without a node limit, which might otherwise never end a counted run.
_LEAST_SECONDS_FOR_NODES, _SECONDS_A_NODE = 5.0, 0.02
# Pyomo hands a model over before the solver's clock starts, in about so many times as long as we read it.
_HANDING_OVER = 3


def solve(
    job: Job[Answer], formulation: Formulation[Answer], report: Report, should_stop: Callable[[], bool]
) -> Outcome[Answer]:
    began, name = time.monotonic(), family(job.solver)
    linear = LinearModel(formulation.model)
    if job.nodes is not None and name not in (*NAMES, "cbc"):
        seconds = _LEAST_SECONDS_FOR_NODES + _SECONDS_A_NODE * job.nodes
        job = replace(job, deadline=min(job.deadline, time.monotonic() + seconds))
    if name in _EXECUTABLES:
        claim = claim_of_executable(_EXECUTABLES[name], job, linear, should_stop)
    else:
        sooner = job.deadline - _HANDING_OVER * (time.monotonic() - began)
        claim = _through_pyomo(replace(job, deadline=sooner), linear)
    return vetted(claim, linear, formulation)


def _through_pyomo(job: Job[Any], linear: LinearModel) -> Claim:
    if job.solver not in SolverFactory:
        return older_api.claim_of(job, linear)
    claim, is_loaded = solve_and_load(SolverFactory(job.solver), linear.model, job, native_options(job))
    return claim._replace(point=loaded_point(linear)) if is_loaded else claim
