"""The Pyomo model and the bounds of rostering, against brute force and the checker."""

from itertools import product

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.models.job import Job
from shiftroute.models.roster.formulation import formulate
from shiftroute.models.roster.headcount import HeadcountBlocks
from shiftroute.models.roster.subproblem import subproblem_of
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster, grids_of, named_plan
from tests.support.tiers import seeds
from tests.support.wards import random_ward, ward, ward_and_optimum


def solved(formulation):
    return run_job(Job(lambda: formulation, "highs"), lambda _: None, lambda: False)


@seeds(12, of=120)
def test_the_model_and_exact_and_auto_meet_brute_force(seed):
    instance, optimum = ward_and_optimum(seed)
    formulation = shiftroute.build_model(instance)
    outcome = solved(formulation)
    result = shiftroute.solve(instance, ("exact", "auto")[seed % 2], iterations=150, threads=1)
    if optimum is None:
        assert outcome.status == result.status == "infeasible"
        return
    verdict = shiftroute.check(instance, outcome.answer)
    assert verdict.feasible
    assert [verdict.objective, pyo.value(formulation.model.cost)] == pytest.approx([optimum] * 2, abs=1e-5)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))


def test_most_random_wards_have_a_roster():
    assert sum(ward_and_optimum(seed)[1] is not None for seed in range(120)) >= 40


@pytest.mark.slow
@pytest.mark.parametrize("method", PROBLEMS["roster"].methods)
def test_every_method_copes_with_every_rule(method):
    """A rejected plan, or a bound above a plan, would raise."""
    results = [
        shiftroute.solve(random_ward(seed, staff=3), method, iterations=6, threads=1)
        for seed in range(200, 230)
    ]
    assert sum(result.plan is not None for result in results) >= 6


@seeds(12, of=40)
def test_a_part_of_the_model_finds_the_best_way_to_fill_its_cells(seed):
    instance, rng = random_ward(seed + 1000, staff=2), np.random.default_rng(seed)
    plan = shiftroute.solve(instance, "heuristic", iterations=4, threads=1).plan
    while plan is None:
        instance = random_ward(int(rng.integers(10**6)), staff=2)
        plan = shiftroute.solve(instance, "heuristic", iterations=4, threads=1).plan
    arrays = InstanceArrays(instance)
    roster = Roster(arrays, *grids_of(arrays, plan), 0.0)
    free = np.zeros(roster.shifts.shape, dtype=bool)
    free[rng.integers(2, size=3), (rng.integers(arrays.days) + rng.integers(3, size=3)) % arrays.days] = True
    verdicts = []
    for filling in product(product(range(arrays.choices), range(len(arrays.skill_ids))), repeat=free.sum()):
        shifts, skills = roster.shifts.copy(), roster.skills.copy()
        shifts[free], skills[free] = np.transpose(filling)
        verdicts.append(shiftroute.check(instance, named_plan(arrays, shifts, skills)))
    draft = solved(formulate(subproblem_of(roster, free))).answer
    repaired = shiftroute.check(instance, named_plan(arrays, *draft.laid_over(roster)[:2]))
    assert repaired.feasible
    assert repaired.objective == pytest.approx(min(each.objective for each in verdicts if each.feasible))


@pytest.mark.parametrize("seed", range(20))
def test_a_weekday_block_is_never_dearer_than_the_best_true_choice_of_headcounts(seed):
    rng, tolerance = np.random.default_rng(seed), (0, 0.4, 0.5, 1)[seed % 4]
    demand, prices, dual = rng.integers(4, size=3), rng.normal(0, 3, (15, 1)), rng.normal() * (seed % 3)
    rows = [{"day": 7 * week, "shift": "day", "people": int(people)} for week, people in enumerate(demand)]
    fields = {"shifts": [{"id": "day", "minutes": 1}], "demand": rows, "weights": {"headcount": 2.5}}
    blocks = HeadcountBlocks(InstanceArrays(ward(days=15, headcount_tolerance=tolerance, **fields)))
    intake = blocks.cheapest(prices, np.full(7, dual))
    heads = intake.people[::7, 0]
    relaxed = intake.cost[0] + prices[::7, 0] @ heads + dual * (heads.sum() - intake.total[0])
    true = min(
        abs(each - demand).sum()
        + 2.5 * (abs(each - each.mean()) > tolerance + 1e-9).sum()
        + prices[::7, 0] @ each
        for each in map(np.array, product(range(3), repeat=3))
    )
    assert relaxed <= true + 1e-9


def test_column_generation_proves_a_published_optimum(benchmarks):
    instance = shiftroute.read(benchmarks / "curtois/instances/Instance3.txt")
    result = shiftroute.solve(instance, iterations=100_000, threads=1)
    assert (result.status, result.objective) == ("optimal", 1001)
    assert result.bound_source != "mip"


@pytest.mark.slow
def test_counting_caps_lifts_a_bound_that_caps_as_rows_leave_weak(benchmarks):
    instance = shiftroute.read(benchmarks / "curtois/instances/Instance9.txt")
    assert 400 < shiftroute.solve(instance, iterations=4000, threads=1).bound <= 439


@pytest.mark.slow
@pytest.mark.parametrize("repair", ["mip", "dive"])
@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_each_kind_of_repair_improves_a_plain_construction(method, repair):
    instance = shiftroute.generate("roster", "small")
    instance = instance.model_copy(update={"weights": instance.weights.model_copy(update={"headcount": 0})})
    parameters = {"initial": "construction", "repair": repair, "free_cells": 60}
    result = shiftroute.solve(instance, method, iterations=8, threads=2, parameters=parameters)
    assert any(event.operator.startswith(f"{repair}-") for event in result.trace)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(suffix, tmp_path):
    instance, optimum = next(each for each in map(ward_and_optimum, range(120)) if (each[1] or 0) > 50)
    shiftroute.write(instance, tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.setOptionValue("threads", 1)
    highs.readModel(str(tmp_path / f"model{suffix}"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(optimum, rel=1e-4)
