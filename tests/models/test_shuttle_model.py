import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.matheuristics.shuttle import relaxation
from shiftroute.matheuristics.shuttle.relaxation import SOURCE, prove_by_relaxation
from shiftroute.models.job import Job
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.search.budget import Budget
from tests.support.resorts import heuristic_of, random_resort, resort_and_optimum, valley
from tests.support.tiers import seeds

UNAIDED = {"initial": "construction"}
every_method = pytest.mark.parametrize("method", PROBLEMS["shuttle"].methods)


def joint_optimum(instance):
    """By the model that users get. Its own objective must agree with the checker's."""
    formulation = shiftroute.build_model(instance)
    plan = run_job(Job(lambda: formulation, "highs", presolve=False), lambda _: None, lambda: False).answer
    verdict = shiftroute.check(instance, plan)
    assert verdict.feasible
    assert pyo.value(formulation.model.cost) == pytest.approx(verdict.objective, abs=1e-4)
    return verdict.objective


def relaxation_bound(instance, steps=150):
    heuristic = heuristic_of(instance)
    if not heuristic.arrays.eligible.any():  # a run settles this before any relaxation
        return shiftroute.solve(instance, iterations=1).bound
    prove_by_relaxation(heuristic, relaxation.prove_by_hours(heuristic), Budget(iterations=steps))
    return heuristic.run.incumbent.bound


@seeds(3, of=14)
def test_the_joint_model_meets_brute_force(seed):
    instance, optimum = resort_and_optimum(seed)
    assert joint_optimum(instance) == pytest.approx(optimum, abs=1e-4)
    result = shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


@seeds(4, of=40, first=14)
def test_the_relaxation_stays_below_the_joint_optimum(seed, monkeypatch):
    instance = random_resort(seed, workers=2, shifts=5, days=1 + seed % 2)
    optimum = joint_optimum(instance)
    assert relaxation_bound(instance) <= optimum + 1e-6
    monkeypatch.setattr(relaxation, "_OFFERS_A_DUTY_TO_ROAM", 0)
    assert relaxation_bound(instance) <= optimum + 1e-6


def test_the_bound_pays_for_rides_but_lets_them_share_a_vehicle():
    """Both cooks live on the way to the inn, so two direct trips would cost more than the optimum."""
    both = {"shifts.1": ..., "shifts.0.min_persons": 2, "shifts.0.end": "12:00"}
    free = {"weights": {"driving": 0, "waiting": 0}, "fleet.fixed_cost": 0}
    assert joint_optimum(valley(both)) == pytest.approx(160)
    assert relaxation_bound(valley(both | free)) == pytest.approx(0)
    assert 40 < relaxation_bound(valley(both), steps=500) <= 160


def test_a_user_can_add_a_rule_by_names():
    formulation = shiftroute.build_model(
        valley({"workers.0.available": [{"start": "11:00", "end": "15:00"}]})
    )
    formulation.model.own = pyo.Constraint(expr=formulation.model.works["bob", "stove", 13] == 1)
    plan = run_job(Job(lambda: formulation, "highs", presolve=False), lambda _: None, lambda: False).answer
    assert plan.staffing[0].hours[-1].workers == ("bob",)


def test_a_week_too_large_for_the_joint_model_gets_the_relaxation_and_the_reason():
    instance = shiftroute.generate("shuttle", "small")
    result = shiftroute.solve(instance, "exact", iterations=60, threads=1)
    assert (result.bound_source, result.status) == (SOURCE, "feasible")
    assert "the joint model is limited to" in result.notes[0]
    with pytest.raises(shiftroute.InputError, match="the joint model is limited to"):
        shiftroute.build_model(instance)


def test_the_joint_model_refuses_places_that_are_no_time_apart_and_yet_differ():
    minutes = [[abs(row - column) * 10 for column in range(5)] for row in range(5)]
    minutes[3][4] = 0
    with pytest.raises(shiftroute.InputError, match='"inn" 0 minutes from "lift"'):
        shiftroute.build_model(valley({"travel.minutes": minutes}))


@pytest.mark.slow
@every_method
def test_every_method_costs_its_plans_as_the_checker_does(method):
    quick = {"give_up_after": 30, "worsen_after": 10} if method == "lns-vnd" else {}
    for seed in range(40, 44 if method in ("exact", "auto") else 52):
        instance = random_resort(seed, workers=14, hours=9, shifts=80, days=3)
        result = shiftroute.solve(
            instance,
            method,
            iterations=3,
            threads=1,
            parameters=quick | ({"free_duties": 3} if "mip" in method else {}),
        )
        assert result.trace[-1].objective == pytest.approx(result.objective)


@every_method
@pytest.mark.parametrize("changes", [{"shifts": []}, {"workers.0.skills": [], "workers.1.available": []}])
def test_a_week_in_which_nobody_can_work_is_solved_at_once(method, changes):
    result = shiftroute.solve(valley(changes), method)
    assert (result.status, result.plan.duties, result.objective) == ("optimal", (), result.worst)


@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_repairs_improve_a_plain_construction(method):
    instance = shiftroute.generate("shuttle", "small")
    result = shiftroute.solve(
        instance, method, iterations=6, threads=1, parameters=UNAIDED | {"free_duties": 5}
    )
    assert {event.operator for event in result.trace} & {"day", "workplace", "skill", "workers"}
