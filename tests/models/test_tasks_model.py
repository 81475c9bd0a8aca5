"""The model, bounds and MIP methods of field-service tasks, against brute force and against each other."""

import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.heuristics.tasks.pricing import route_pricer
from shiftroute.matheuristics.tasks import relaxation
from shiftroute.matheuristics.tasks.enumeration_presolve import EnumerationPresolve
from shiftroute.matheuristics.tasks.methods import ENGINE
from shiftroute.matheuristics.tasks.parameters import RepairParameters
from shiftroute.matheuristics.tasks.relaxation import LagrangianBounds
from shiftroute.models.job import Job
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.tasks import Instance
from shiftroute.search.budget import Budget
from tests.support.depots import depot_and_optimum, heuristic_for, random_depot, yard

SEEDS = range(30)


def modelled_optimum(instance):
    """By the model that users get. Its own objective must agree with the checker's."""
    try:
        formulation = shiftroute.build_model(instance)
    except shiftroute.InputError:
        return 0.0
    verdict = shiftroute.check(
        instance, run_job(Job(lambda: formulation, "highs"), lambda _: None, lambda: False).answer
    )
    assert verdict.feasible
    assert pyo.value(formulation.model.objective) == pytest.approx(verdict.objective, abs=1e-3)
    return verdict.objective


def relaxed_bound(instance):
    if not (heuristic := heuristic_for(instance)):
        return 0.0
    lagrangian = LagrangianBounds(heuristic)
    lagrangian.by_capacity(Budget(iterations=100))
    lagrangian.by_routes(Budget(iterations=160))
    return -heuristic.run.incumbent.bound


@pytest.mark.parametrize("seed", SEEDS)
def test_the_model_and_exact_meet_brute_force(seed):
    instance, optimum = depot_and_optimum(seed)
    result = shiftroute.solve(instance, "exact", iterations=1000, parameters={"initial": "construction"})
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))
    assert modelled_optimum(instance) == pytest.approx(optimum, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_enumeration_keeps_the_optimum_of_the_whole_model(seed):
    instance = random_depot(seed, tasks=6, resources=2 + seed % 2, horizon=18)
    result = shiftroute.solve(instance, "exact", iterations=10_000, parameters={"initial": "construction"})
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(modelled_optimum(instance), abs=1e-3),
    )


def test_a_successor_that_takes_no_time_cannot_go_first_in_the_model_either():
    changes = {"tasks.0.skills": {"fibre": 0}, "tasks.1.skills": {"fibre": 0}, "resources.1": ...}
    instance = yard(changes | {"travel.minutes": [[0, 10, 10], [10, 0, 500], [500, 0, 0]]})
    assert shiftroute.solve(instance, "exact").objective == pytest.approx(modelled_optimum(instance)) == 260


@pytest.mark.parametrize("seed", [7, 8])
def test_tiny_priorities_give_the_same_optimum(seed):
    content = shiftroute.generate("tasks", "tiny", seed=seed).model_dump()
    plain, tiny = (
        Instance.model_validate(content | {"weights": {"priority": weight, "windows": 0, "travel": 0}})
        for weight in (1, 1e-4)
    )
    found = shiftroute.solve(tiny, "exact", parameters={"initial": "construction"})
    assert (found.status, 1e4 * found.objective) == (
        "optimal",
        pytest.approx(shiftroute.solve(plain).objective),
    )


@pytest.mark.parametrize("seed", [7, 24])
def test_auto_proves_tiny_days_on_which_the_lp_is_weak(seed):
    instance = shiftroute.generate("tasks", "tiny", seed=seed, options={"windows": seed != 7})
    assert shiftroute.solve(instance, time_limit=100).status == "optimal"


@pytest.mark.parametrize("seed", SEEDS)
def test_no_relaxation_falls_below_the_optimum(seed):
    instance, optimum = depot_and_optimum(seed)
    assert relaxed_bound(instance) >= optimum - 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_coarse_slots_and_few_neighbours_still_give_a_bound(monkeypatch, seed):
    monkeypatch.setattr(route_pricer, "_MOST_STATES", 12 * (5 + 5 * seed))
    monkeypatch.setattr(route_pricer, "_NEIGHBOURS", 1 + seed % 4)
    instance = random_depot(seed, tasks=12, resources=1 + seed % 3, horizon=25)
    found = shiftroute.solve(instance, "heuristic", iterations=3000, threads=1)
    assert relaxed_bound(instance) >= found.objective - 1e-6


@pytest.mark.parametrize("seed", range(4))
def test_a_hurried_proof_with_few_arcs_is_still_a_bound(seed):
    instance = random_depot(seed, tasks=12, resources=1 + seed % 3, horizon=25)
    lagrangian = LagrangianBounds(heuristic_for(instance))
    lagrangian.by_routes(Budget(iterations=60))
    routing, bounds = lagrangian._routing, []
    for arcs in (1, 3, 12):
        routing.resolve(route_pricer.Resolution(300, arcs=arcs), Budget(iterations=1))
        bounds.append(routing.price(lagrangian._route_duals).lower_bound)
    assert bounds[0] <= bounds[1] + 1e-3
    assert bounds[1] <= bounds[2] + 1e-3


@pytest.mark.parametrize("seed", range(6))
def test_a_shortlist_proves_nothing_but_leads_to_a_bound(monkeypatch, seed):
    for name in ("_COARSE", "_FINE"):
        stage = getattr(relaxation, name)
        monkeypatch.setattr(relaxation, name, stage._replace(resolution=route_pricer.Resolution(100, 2, 2)))
    monkeypatch.setattr(route_pricer, "_RECENT", 1)
    instance = random_depot(seed, tasks=12, resources=1 + seed % 3, horizon=25)
    found = shiftroute.solve(instance, "heuristic", iterations=3000, threads=1)
    assert relaxed_bound(instance) >= found.objective - 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_completion_bounds_cut_off_no_better_route(seed):
    instance = random_depot(seed, tasks=11, resources=1, horizon=25)
    found = shiftroute.solve(instance, "heuristic", iterations=20_000, threads=1)
    lagrangian = LagrangianBounds(heuristic := heuristic_for(instance))
    lagrangian.by_routes(Budget(iterations=100))
    presolve = EnumerationPresolve(heuristic, lagrangian.completions(), lagrangian.grain)
    assert presolve.enumerate_plans(Budget(), target=found.objective - 0.01) >= found.objective - 1e-6


def test_each_relaxation_tightens_the_bound_of_an_overbooked_day():
    instance = shiftroute.generate("tasks", "small")
    bounds = {event.operator: event.bound for event in shiftroute.solve(instance, iterations=60).trace}
    by_capacity, by_routes = (bounds[f"Lagrangian relaxation by {name}"] for name in ("capacity", "routes"))
    assert by_routes < 0.95 * by_capacity
    assert by_capacity < sum(task.priority for task in instance.tasks)


@pytest.mark.parametrize(("name", "optimum"), [("c103", 400), ("rc103", 266)])
def test_one_route_is_proven_from_a_plain_construction(benchmarks, name, optimum):
    instance = shiftroute.read(benchmarks / "toptw" / "instances" / f"{name}.txt", resources=1)
    result = shiftroute.solve(instance, "exact", iterations=3000, parameters={"initial": "construction"})
    assert (result.status, result.objective, result.bound_source) == ("optimal", optimum, "enumeration")


@pytest.mark.parametrize("seed", range(1, 7))
def test_a_repair_never_loses_and_agrees_with_the_checker(seed):
    instance = random_depot(seed, tasks=12, resources=3, horizon=25)
    heuristic = heuristic_for(instance)
    heuristic.construct()
    solution = heuristic.best
    for operator in ENGINE.repairs(
        heuristic, None, RepairParameters(free_tasks=4), heuristic.run.budget, heuristic.run.rng
    ):
        repaired = operator.apply(solution, heuristic.run.rng)
        verdict = shiftroute.check(instance, repaired.plan())
        assert verdict.feasible
        assert verdict.objective == pytest.approx(-repaired.cost)
        assert repaired.cost <= solution.cost + 1e-4
        solution = repaired


@pytest.mark.parametrize("method", ["lns-mip", "vns-mip"])
def test_repairs_improve_a_plain_construction(method):
    instance, parameters = random_depot(2, tasks=12, resources=3, horizon=25), {"initial": "construction"}
    result = shiftroute.solve(instance, method, iterations=8, threads=1, parameters=parameters)
    assert {event.operator for event in result.trace} & {"nearby", "time-slice", "whole-routes"}


def test_bound_gives_the_gap_of_the_plan_it_is_given_as_a_share_of_its_value():
    first_only = shiftroute.solve(yard({"tasks.1": ...})).plan
    proof = shiftroute.bound(yard(), plan=first_only)
    assert (proof.objective, proof.bound) == (180, pytest.approx(316))
    assert proof.gap == pytest.approx(136 / 180)
