"""The checker, the model, the kernel and the bounds agree on every general rule."""

import numpy as np
import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.heuristics.driver import idle_run
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.heuristics.roster.parameters import SearchParameters
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.models.job import Job
from shiftroute.models.roster.formulation import formulate
from shiftroute.models.roster.subproblem import subproblem_of
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.explanation.insertion_filter import furthest
from shiftroute.problems.roster import Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.reasons import shortfalls
from shiftroute.problems.roster.roster import grids_of, named_plan
from shiftroute.search.budget import Budget
from tests.support.tiers import seeds
from tests.support.ward_rules import ruled_ward, ruled_ward_and_optimum
from tests.support.wards import random_plan


def solved(formulation):
    return run_job(Job(lambda: formulation, "highs"), lambda _: None, lambda: False)


def heuristic_for(instance):
    return RosterHeuristic(InstanceArrays(instance), idle_run(), SearchParameters())


@seeds(6, of=60)
def test_the_model_and_the_methods_meet_brute_force(seed):
    instance, optimum = ruled_ward_and_optimum(seed)
    formulation = shiftroute.build_model(instance)
    outcome = solved(formulation)
    result = shiftroute.solve(instance, ("exact", "auto")[seed % 2], iterations=150, threads=1)
    if optimum is None:
        assert outcome.status == result.status == "infeasible"
        assert result.conflict
        return
    verdict = shiftroute.check(instance, outcome.answer)
    assert verdict.feasible
    assert [verdict.objective, pyo.value(formulation.model.cost)] == pytest.approx([optimum] * 2, abs=1e-5)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))


@seeds(60, of=300)
def test_the_kernel_judges_any_roster_as_the_checker_does(seed):
    instance = ruled_ward(seed, staff=3)
    search = heuristic_for(instance).builder
    for share in (0.0, 0.3, 0.7):
        roster = search.load(*grids_of(search.arrays, random_plan(instance, seed, share)))
        search.anneal(200, 50.0)
        search.rebuild(np.arange(3), Scope(0, instance.days, 2, 1), worsening=np.inf)
        running = search.state.totals["cost"] + search.state.totals["side"]
        for each in (roster, search.current()):
            verdict = shiftroute.check(instance, each.plan())
            assert each.feasible == verdict.feasible
            assert not each.feasible or each.cost == pytest.approx(verdict.objective, abs=1e-6)
        assert not each.feasible or running == pytest.approx(each.cost, abs=1e-3)


@seeds(6, of=60)
def test_bounds_and_repairs_hold_beside_the_models_optimum(seed):
    instance = ruled_ward(seed + 500, staff=3)
    if (plan := solved(formulation := shiftroute.build_model(instance)).answer) is None:
        assert shiftroute.solve(instance, "heuristic", iterations=30, threads=1).plan is None
        return
    optimum, heuristic = pyo.value(formulation.model.cost), heuristic_for(instance)
    verdict = shiftroute.check(instance, plan)
    assert (verdict.feasible, verdict.objective) == (True, pytest.approx(optimum, abs=1e-5))
    heuristic.construct()
    relaxation = Relaxation(heuristic)
    relaxation.ascend(Budget(iterations=40))
    relaxation.solve_master(Budget(iterations=60))
    assert relaxation.bound <= optimum + 1e-5
    roster = heuristic.builder.load(*grids_of(heuristic.arrays, plan))
    free = np.random.default_rng(seed).random(roster.shifts.shape) < 0.4
    free[0, 0] = True
    answer = solved(formulate(subproblem_of(roster, free))).answer
    repaired = shiftroute.check(instance, named_plan(roster.arrays, *answer.laid_over(roster)[:2]))
    assert (repaired.feasible, repaired.objective) == (True, pytest.approx(optimum, abs=1e-5))


@seeds(10, of=60)
def test_a_reason_is_true_of_the_cheapest_insertion(seed):
    instance = ruled_ward(seed + 900, days=9, staff=3)
    result = shiftroute.solve(instance, "heuristic", iterations=3, threads=1)
    for shortfall in shortfalls(instance, result.plan) if result.plan else ():
        insertion, criterion = furthest(shortfall.insertion_filter())
        if insertion:
            new = insertion.detail
            kept = [
                each
                for each in result.plan.assignments
                if (each.employee, each.day) != (new.employee, new.day)
            ]
            verdict = shiftroute.check(instance, Plan(assignments=[*kept, new]))
            if criterion:
                assert criterion.rule in {each.rule for each in verdict.violations}
            else:
                assert verdict.feasible
                assert verdict.objective - result.objective == pytest.approx(insertion.cost, abs=1e-6)
