import os
import time
from functools import partial

import pytest

import shiftroute
from shiftroute.matheuristics.homecare import bounds
from shiftroute.models.homecare.whole import whole_network
from shiftroute.models.job import Job, deferred
from shiftroute.models.solver_process import client
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.search.budget import Budget
from tests.support.brute_force import day_and_optimum
from tests.support.days import street

COMPACT = {"formulation": "compact"}


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["scip", "appsi_highs"], ids=["scip", "older interface"])
@pytest.mark.parametrize("seed", range(25))
def test_other_solvers_prove_the_same_optima(solver, seed):
    instance, optimum = day_and_optimum(seed)
    result = shiftroute.solve(
        instance, "exact", solver=solver, parameters=COMPACT | {"initial": "construction"}
    )
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == pytest.approx(optimum)


def test_scip_also_repairs_inside_lns():
    instance = shiftroute.generate("homecare", "small")
    result = shiftroute.solve(
        instance, "lns-mip", solver="scip", iterations=8, threads=1, parameters={"initial": "construction"}
    )
    assert result.objective < result.trace[0].objective


def test_a_misspelt_solver_gets_a_suggestion():
    with pytest.raises(shiftroute.InputError, match='did you mean "highs"'):
        shiftroute.solve(street(), solver="higs")


def test_a_job_that_ignores_its_limit_is_ended_and_the_door_still_works():
    assert solve_mip(Job(partial(time.sleep, 3600), "highs"), Budget(seconds=0.2)).status == "stopped"
    assert shiftroute.solve(street(), "exact", parameters=COMPACT).status == "optimal"


@pytest.mark.parametrize(
    ("build", "message"), [(partial(os._exit, 1), "died"), (partial(int, "x"), "ValueError")]
)
def test_a_failure_in_the_solver_s_process_is_raised(build, message):
    with pytest.raises(shiftroute.SolverError, match=message):
        solve_mip(Job(build, "highs"), Budget())


def test_a_job_s_own_limit_does_not_run_while_its_process_starts():
    client._close_idle()
    network = whole_network(InstanceArrays(street()), None, Budget())
    job = Job(deferred("homecare.formulation:formulate", network), "highs", seconds=0.01)
    assert solve_mip(job, Budget()).seconds > 0
    assert len(client._idle) == 1


@pytest.mark.parametrize(("method", "stop_reason"), [("auto", "iterations"), ("exact", "error")])
def test_a_plan_outlives_the_death_of_the_solver(monkeypatch, method, stop_reason):
    monkeypatch.setattr(bounds, "deferred", lambda *_: partial(os._exit, 1))
    monkeypatch.setattr(bounds, "prove_by_rounds", lambda *_: None)  # or the MIP has nothing to prove
    result = shiftroute.solve(shiftroute.generate("homecare", "tiny"), method, iterations=100, threads=1)
    assert (result.status, result.stop_reason) == ("feasible", stop_reason)
    assert "died" in result.notes[0]
