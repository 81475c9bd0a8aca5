"""CP-SAT, through OR-Tools's front end for MIPs, which scales every number to an integer.

What it concludes is a proof only where there was nothing to scale.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from ortools.linear_solver.python import model_builder_helper as front_end
from scipy import sparse

from shiftroute.errors import InputError, SolverError
from shiftroute.models.job import Answer, ArrayModel, Job, Outcome, Report
from shiftroute.models.solver_process.interfaces import highs
from shiftroute.models.solver_process.interfaces.claims import finite, is_solution
from shiftroute.models.solver_process.interfaces.options import seed_of, time_left
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import Program

_Status = front_end.SolveStatus

# The front end cuts every domain to this, and scales a sum that could pass the other.
_LARGEST_VALUE, _LARGEST_SUM = 1e7, 2.0**50
_STEPS_A_UNIT = 100
# CP-SAT's own measure of work, which repeats exactly, stands in for nodes.
_WORK_A_NODE = 0.003
_POLL_SECONDS = 0.05
_QUICK_PRESOLVE = {"symmetry_level": 0, "cp_model_probing_level": 0, "max_presolve_iterations": 1}
_BY_PURPOSE: dict[str, dict[str, Any]] = {
    "solve": {"interleave_search": True},
    "first": _QUICK_PRESOLVE | {"stop_after_first_solution": True, "linearization_level": 0},
    "prove": {"linearization_level": 2},
    "repair": _QUICK_PRESOLVE,
}


def solve(
    job: Job[Answer], model: ArrayModel[Answer], report: Report, should_stop: Callable[[], bool]
) -> Outcome[Answer]:
    if not model.program.whole.any():
        return highs.solve(_for_highs(job), model, report, should_stop)
    program = replace(model.program, whole=model.program.whole | job.all_integer)
    if job.cutoff < math.inf:
        program = program.with_row(program.cost, -np.inf, job.cutoff - program.offset)
    solver, is_exact = _solved(program, model.start, job, should_stop), _is_exact(program)
    status, has_ended = solver.status(), solver.status() in (_Status.OPTIMAL, _Status.INFEASIBLE)
    nodes = 0 if has_ended else job.nodes or 0
    if status == _Status.INFEASIBLE:
        return Outcome("infeasible" if is_exact else "finished")
    if status not in (_Status.OPTIMAL, _Status.FEASIBLE):
        return Outcome("stopped", nodes=nodes)
    point = _completed(model.program, np.array(solver.variable_values()), job, should_stop)
    answer = None if point is None else model.read(point)
    if not is_exact or point is None:
        return Outcome("finished" if has_ended else "stopped", answer, nodes=nodes)
    return Outcome(
        "optimal" if has_ended else "stopped", answer, finite(solver.best_objective_bound()), nodes
    )


def _solved(program: Program, start: Floats | None, job: Job[Any], should_stop: Callable[[], bool]) -> Any:
    model, solver = front_end.ModelBuilderHelper(), front_end.ModelSolverHelper("sat")
    vectors = program.lower, program.upper, program.cost, program.least, program.most
    model.fill_model_from_sparse_data(*vectors, sparse.csr_matrix(program.matrix))
    model.set_objective_offset(program.offset)
    for column in np.flatnonzero(program.whole).tolist():
        model.set_var_integrality(column, True)
    if start is not None:
        for column in np.flatnonzero(~np.isnan(start)).tolist():
            model.add_hint(column, start[column])
    settings = _settings(program, job)
    solver.set_solver_specific_parameters(" ".join(f"{name}:{value}" for name, value in settings.items()))
    (solving := threading.Thread(target=solver.solve, args=(model,), daemon=True)).start()
    while solving.is_alive():
        solving.join(_POLL_SECONDS)
        if should_stop():
            solver.interrupt_solve()
    if solver.status() == _Status.INVALID_SOLVER_PARAMETERS:
        raise InputError(
            f"solver_options: CP-SAT refuses one of {', '.join(job.options)}; see its list of parameters"
        )
    if solver.status() == _Status.MODEL_INVALID and job.purpose in ("solve", "prove"):
        raise SolverError("CP-SAT cannot scale this model to integers; use another solver")
    return solver


def _settings(program: Program, job: Job[Any]) -> dict[str, Any]:
    settings = {
        "num_workers": 1,
        "random_seed": seed_of(job),
        "catch_sigint_signal": False,
        "absolute_gap_limit": 0,
    }
    if not _are_whole(program.matrix.data, program.least, program.most, program.lower, program.upper):
        settings["mip_var_scaling"] = _STEPS_A_UNIT
    limits = {
        "max_time_in_seconds": time_left(job),
        "max_deterministic_time": job.nodes and _WORK_A_NODE * job.nodes,
    }
    return (
        settings
        | {name: each for name, each in limits.items() if each is not None}
        | _BY_PURPOSE[job.purpose]
        | {**job.options}
    )


def _are_whole(*vectors: Floats) -> bool:
    return all((each == each.round()).all() for each in vectors)


def _is_exact(program: Program) -> bool:
    size = np.maximum(abs(program.lower), abs(program.upper))
    if not (program.whole.all() and size.max() < _LARGEST_VALUE):
        return False
    largest_sum = max((abs(program.matrix) @ size).max(initial=0), abs(program.cost) @ size)
    return bool(largest_sum < _LARGEST_SUM) and _are_whole(
        program.matrix.data, program.cost, program.least, program.most
    )


def _completed(program: Program, x: Floats, job: Job[Any], should_stop: Callable[[], bool]) -> Floats | None:
    """CP-SAT's continuous values lie on a grid, so an LP finds the best ones."""
    if not (program.whole.all() or job.all_integer):
        rest = replace(program.fixing(program.whole, x.round()), whole=np.zeros_like(program.whole))
        lp = replace(_for_highs(job), deadline=math.inf, cutoff=math.inf, may_be_infeasible=True)
        exact = highs.solve(lp, ArrayModel[Floats](rest), lambda _: None, should_stop).answer
        x = x if exact is None else exact
    return x if is_solution(program, x) else None


def _for_highs(job: Job[Any]) -> Job[Any]:
    return replace(job, solver="highs", options={})
