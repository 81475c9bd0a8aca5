"""Solvers other than HiGHS: what they are told, and what is believed of their answers."""

import shutil
import sys
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from scipy import sparse

import shiftroute
from shiftroute.models.job import Job
from shiftroute.models.solver_process import client
from shiftroute.models.solver_process.interfaces.options import NAMES, native_options
from shiftroute.problems.mip.program import Program
from tests.support.solvers import (
    CBC,
    GLPK,
    INSTANCE_AND_OPTIMUM,
    NEEDS_CBC,
    NEEDS_GLPK,
    STEERABLE,
    job_for,
    market_split,
    outcome_of,
)

# With the seed of an instance on which the MIP has work to do.
MIP_ALONE = {
    "homecare": (1, {"formulation": "compact"}),
    "roster": (1, {}),
    "darp": (6, {}),
    "shuttle": (1, {}),
    "tasks": (4, {}),
    "patterns": (11, {}),
}


def program_of(rows, least, most, cost, upper=1.0, whole=True):
    size = len(cost)
    columns = np.zeros(size), np.full(size, upper), np.full(size, whole), np.array(cost, dtype=float)
    return Program(
        sparse.csr_array(rows, dtype=float), np.array(least, float), np.array(most, float), *columns
    )


# Its relaxation takes half of each item.
ODD_CYCLE = program_of([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [1] * 3, [np.inf] * 3, [2, 3, 4])


@pytest.fixture
def wrap_cbc(tmp_path):
    """Replaces cbc by a script, in which `real()` runs the real one with the list `arguments`."""

    def wrap(code):
        script = tmp_path / "cbc"
        script.write_text(
            f"#!{sys.executable}\nimport pathlib, subprocess, sys, time\narguments = sys.argv[1:]\n"
            f"real = lambda: subprocess.run([{shutil.which('cbc')!r}, *arguments])\n"
            f"status = pathlib.Path('status')\n{code}\n"
        )
        script.chmod(0o755)
        Executable("cbc").set_path(str(script))

    yield wrap
    Executable("cbc").set_path(None)


@pytest.mark.parametrize("solver", [CBC, GLPK])
@pytest.mark.parametrize("problem", MIP_ALONE)
def test_exact_meets_brute_force(problem, solver, monkeypatch):
    monkeypatch.setattr("shiftroute.matheuristics.roster.bounds.RosterBounds.tighten", lambda *_: None)
    seed, parameters = MIP_ALONE[problem]
    instance, optimum = INSTANCE_AND_OPTIMUM[problem](seed)
    parameters = parameters | {"initial": "construction"}
    result = shiftroute.solve(instance, "exact", solver=solver, threads=1, parameters=parameters)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))
    assert "mip" in result.bound_source.lower()


@pytest.mark.parametrize("solver", [CBC, GLPK])
def test_a_user_s_model_keeps_every_digit_of_its_continuous_values(solver):
    model = pyo.ConcreteModel()
    model.lots, model.rest = pyo.Var(within=pyo.Integers, bounds=(-9, 9)), pyo.Var(bounds=(0, None))
    model.total = pyo.Constraint(expr=1000 * model.lots + 7 * model.rest == 1_000_000)
    model.value = pyo.Objective(expr=5 + model.rest - model.lots, sense=pyo.maximize)
    result = shiftroute.solve_model(model, solver=solver, threads=1)
    assert (result.status, result.objective) == ("optimal", pytest.approx(14 + 1_009_000 / 7, rel=1e-12))


@pytest.mark.parametrize("solver", [*STEERABLE, GLPK])
@pytest.mark.parametrize(
    ("program", "statuses", "bound"),
    [
        (ODD_CYCLE, {"optimal"}, 5),
        (replace(ODD_CYCLE, whole=np.zeros(3, bool)), {"optimal"}, 4.5),
        (replace(ODD_CYCLE, most=np.ones(3)), {"infeasible"}, None),
        (program_of([[1, 1]], [3], [4], [1, 1], whole=False), {"infeasible"}, None),
        (program_of([[1, -1]], [0], [np.inf], [-1, 0], np.inf), {"unbounded", "infeasible"}, None),
    ],
    ids=["MIP", "LP", "no whole solution", "infeasible LP", "unbounded"],
)
def test_each_ending_is_told_apart(solver, program, statuses, bound):
    outcome = outcome_of(job_for(program, solver))
    assert outcome.status in statuses
    assert outcome.bound == pytest.approx(bound)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["highs", *STEERABLE])
def test_a_node_limit_is_kept_and_counted_and_a_seed_of_any_size_steers_the_search(solver):
    program = market_split()
    first, again, *others = (
        outcome_of(job_for(program, solver, nodes=20, seed=seed, purpose="repair"))
        for seed in (0, 0, 1, 2**64)
    )
    assert first.status == "stopped"
    assert 10 <= first.nodes <= 100
    assert not program.broken_rows(program.tidied(first.answer)).any()
    assert np.array_equal(first.answer, again.answer)
    assert any(not np.array_equal(first.answer, other.answer) for other in others)


@pytest.mark.slow
@pytest.mark.parametrize("solver", [*STEERABLE, GLPK])
def test_a_time_limit_leaves_a_solution_and_no_proof(solver):
    program = market_split()
    outcome = outcome_of(job_for(program, solver, seconds=1.2 if solver == "glpk" else 0.8))
    assert outcome.status == "stopped"
    assert not program.broken_rows(program.tidied(outcome.answer)).any()
    assert outcome.bound is None or outcome.bound <= 1e-6


@NEEDS_GLPK
def test_glpk_counts_nodes_and_sees_small_costs_beside_a_large_penalty():
    weights = np.random.default_rng(3).integers(20, 60, 14)
    alone = program_of([weights], [weights.sum() // 2 + 0.5], [np.inf], weights + np.arange(14) / 10)
    optimum = outcome_of(job_for(alone, "highs")).bound
    rows = [[*weights, 0], [0] * 14 + [1]]
    outcome = outcome_of(
        job_for(program_of(rows, [*alone.least, 1], [np.inf] * 2, [*alone.cost, 1e9]), "glpk")
    )
    assert (outcome.status, outcome.bound - 1e9) == ("optimal", pytest.approx(optimum, abs=1e-4))
    assert alone.cost @ outcome.answer[:-1] == pytest.approx(optimum)
    assert outcome.nodes > 1


@pytest.mark.parametrize("solver", NAMES)
def test_every_solver_that_we_name_gets_one_thread(solver):
    (threads,) = (
        value for name, value in native_options(Job(list, solver)).items() if "thread" in name.lower()
    )
    assert threads == 1


def test_the_run_s_seed_reaches_every_mip(monkeypatch):
    seeds, solve = [], client._SolverProcess.solve

    def noted(process, job, *rest):
        seeds.extend([job.seed] if isinstance(job, Job) else [])
        return solve(process, job, *rest)

    monkeypatch.setattr(client._SolverProcess, "solve", noted)
    instance, start = shiftroute.generate("homecare", "small"), {"initial": "construction"}
    shiftroute.solve(instance, "lns-mip", seed=41, iterations=2, threads=1, parameters=start)
    assert set(seeds) == {41}


@NEEDS_CBC
def test_cbc_s_limit_is_in_wall_time_and_within_ours(wrap_cbc, tmp_path):
    wrap_cbc(f"pathlib.Path({str(tmp_path / 'told')!r}).write_text(' '.join(arguments)); real()")
    assert outcome_of(job_for(ODD_CYCLE, "cbc", seconds=20.5)).status == "optimal"
    told = (tmp_path / "told").read_text()
    assert "-timeMode elapsed" in told
    assert 0 < float(told.partition("-sec ")[2].split()[0]) < 20.5


@NEEDS_CBC
@pytest.mark.parametrize("words", ["Integer infeasible", "Optimal"])
def test_what_cbc_concludes_after_its_time_is_up_is_no_proof(wrap_cbc, words):
    wait = "time.sleep(float(arguments[arguments.index('-sec') + 1]))"
    wrap_cbc(f"real(); {wait}; status.write_text('{words} - objective value 5')")
    assert outcome_of(job_for(ODD_CYCLE, "cbc", seconds=0.3)).status == "stopped"


@NEEDS_CBC
@pytest.mark.parametrize("fault", ["status.write_text('Integer infeasible')", "sys.exit(134)"])
def test_cbc_gets_a_second_try_without_presolve(wrap_cbc, fault):
    wrap_cbc(f"real()\nif arguments[arguments.index('-presolve') + 1] == 'on': {fault}")
    outcome = outcome_of(job_for(ODD_CYCLE, "cbc"))
    assert (outcome.status, outcome.bound) == ("optimal", pytest.approx(5))


@NEEDS_CBC
@pytest.mark.parametrize("words", ["Stopped on time", "Optimal"])
def test_a_fractional_point_is_no_plan_whatever_cbc_calls_it(wrap_cbc, words):
    wrap_cbc(f"arguments[arguments.index('-solve')] = '-initialSolve'; real(); status.write_text('{words}')")
    outcome = outcome_of(job_for(ODD_CYCLE, "cbc"))
    assert (outcome.status, outcome.answer, outcome.bound) == ("stopped", None, None)


@NEEDS_CBC
def test_an_executable_that_fails_is_quoted_and_one_that_overruns_is_ended(wrap_cbc):
    wrap_cbc("sys.exit('out of memory')")
    with pytest.raises(shiftroute.SolverError, match="cbc gave up: out of memory"):
        outcome_of(job_for(ODD_CYCLE, "cbc"))
    wrap_cbc("time.sleep(3600)")
    assert outcome_of(job_for(ODD_CYCLE, "cbc", seconds=0.1)).status == "stopped"


@NEEDS_CBC
def test_cbc_starts_from_the_warm_start():
    program, planted = market_split(), np.r_[np.arange(50) % 2, np.zeros(12)]
    program = replace(program, least=program.matrix @ planted, most=program.matrix @ planted)
    cold, warm = (outcome_of(job_for(program, "cbc", start, nodes=0)) for start in (None, planted))
    assert program.value(warm.answer) < 1e-6 < program.value(cold.answer)
