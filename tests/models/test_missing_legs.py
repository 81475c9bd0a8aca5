"""Legs with no route, and loads of 0: checkers, models, kernels and bounds against brute force."""

import json

import numpy as np
import pytest

import shiftroute
from shiftroute.errors import InputError
from shiftroute.models.job import Job
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.travel.places import Place, Travel
from shiftroute.problems.travel.roads import Roads
from tests.support.bounds import assert_bounded
from tests.support.missing_legs import case, loop
from tests.support.resorts import duty, tour, valley
from tests.support.rides import lane, random_rides

# Infinity times 0, or less infinity, would pass through comparisons in silence.
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

OTHER_METHODS = {
    "homecare": ("auto", "lns-mip", "vns-mip"),
    "fixed starts": ("greedy", "flat-costs", "full-vns", "pbs-vns", "avs-vns", "hc-vns"),
    "darp": ("auto", "lns-mip", "vns-mip", "ortools", "vnd"),
    "parcels": ("vnd", "ortools", "lns-mip", "auto"),
    "shuttle": ("lns-vnd",),
    "tasks": ("auto", "lns-mip", "vns-mip", "rvns", "hyper-greedy", "genetic"),
}
SEEDS = {"homecare": 12, "fixed starts": 6, "darp": 15, "parcels": 8, "shuttle": 3, "tasks": 6}
CASES = [
    pytest.param(kind, seed, marks=[pytest.mark.slow] * (seed > 2))
    for kind, count in SEEDS.items()
    for seed in range(1, count + 1)
]
ROUTED = ("homecare", "darp", "tasks")


def solved(instance, method="heuristic", iterations=300, **options):
    return shiftroute.solve(instance, method, threads=1, iterations=iterations, **options)


def driven(result):
    return result.amounts["travel" if result.problem == "tasks" else "distance"]


def model_optimum(instance):
    try:
        formulation = shiftroute.build_model(instance)
    except InputError:  # a request cannot be served, or no task can be done
        return 0 if instance.problem == "tasks" else None
    if (plan := run_job(Job(lambda: formulation, "highs"), lambda _: None, lambda: False).answer) is None:
        return None
    verdict = shiftroute.check(instance, plan)
    assert verdict.feasible
    return verdict.objective


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_exact_and_the_users_model_meet_brute_force(kind, seed):
    instance, optimum = case(kind, seed)
    result = shiftroute.solve(instance, "exact", threads=1, parameters={"initial": "construction"})
    expected = None if optimum is None else pytest.approx(optimum, abs=1e-4)
    assert (result.status, result.objective) == ("infeasible" if optimum is None else "optimal", expected)
    assert model_optimum(instance) == expected


@pytest.mark.parametrize(("kind", "seed"), CASES)
def test_other_methods_give_valid_plans_and_bounds(kind, seed):
    """`solve` itself refuses a plan that the checker rejects."""
    instance, optimum = case(kind, seed)
    other = OTHER_METHODS[kind][seed % len(OTHER_METHODS[kind])]
    for result in (solved(instance), solved(instance, other, 4)):
        if optimum is None:
            assert result.plan is None
            continue
        assert result.status != "infeasible"
        assert_bounded(result, optimum)
        assert result.plan is None or result.objective == pytest.approx(result.trace[-1].objective, abs=1e-4)


@pytest.mark.parametrize(
    ("problem", "method"),
    [*((problem, "heuristic") for problem in ROUTED), ("darp", "ortools"), ("darp", "vnd")],
)
def test_a_one_way_loop_is_served_though_no_part_of_it_can_be(problem, method):
    result = solved(loop(problem, stops=24), method, 2000 if problem == "tasks" else 1)
    assert driven(result) == 5 * 25


@pytest.mark.parametrize("problem", ROUTED)
def test_the_checker_names_a_missing_leg_and_keeps_costs_finite(problem):
    plan = solved(loop(problem)).plan
    # Only the distances lack the way back, and so the minutes do not count either.
    distances = [[0, 5, 9, 9, 9], [9, 0, 5, 9, 9], [9, 9, 0, 5, 9], [9, 9, 9, 0, 5], [None, 9, 9, 9, 0]]
    verdict = shiftroute.check(loop(problem, changes={"travel.distances": distances}), plan)
    (violation,) = verdict.violations
    assert violation.rule == "no_route"
    assert violation.message.endswith('goes from "p4" to "base", and there is no route')
    assert verdict.amounts["travel" if problem == "tasks" else "distance"] == 20
    json.dumps(verdict.terms, allow_nan=False)


@pytest.mark.parametrize(
    ("leg", "rules"),
    [((1, 3), {"reach"}), ((0, 1), {"reach", "no_route"}), ((1, 2), {"no_route"}), ((4, 1), set())],
)
def test_a_shuttle_ride_needs_its_own_tour_and_a_shared_tour_its_legs(leg, rules):
    minutes = [[None if (a, b) == leg else 10 * abs(a - b) for b in range(5)] for a in range(5)]
    plan = shiftroute.problems.shuttle.Plan(
        duties=[duty(name, 7, "> stove >") for name in ("ann", "bob")],
        tours=[tour("+ann@460 +bob@470 -ann@480 -bob@480"), tour("+ann@540 +bob@540 -bob@550 -ann@560")],
    )
    verdict = shiftroute.check(valley({"travel.minutes": minutes}), plan)
    assert {each.rule for each in verdict.violations} == rules


def test_default_weights_ignore_a_missing_leg_and_its_twin_in_the_other_matrix():
    distances = [[0, 7, 10**6], [7, 0, 7], [7, 7, 0]]
    assert tiers(loop("homecare", 2, {"travel.distances": distances})).preference == 3 * 7 + 1


def test_a_stop_that_bridges_a_missing_leg_saves_without_limit():
    travel = Travel(minutes=[[0, 1, None], [1, 0, 1], [5, 1, 0]])
    saved, _ = Roads.of([Place(id=name) for name in "abc"], travel).savings_by(np.arange(3))
    assert saved.tolist() == [0, np.inf, 0]


@pytest.mark.parametrize("method", ["heuristic", "exact"])
@pytest.mark.parametrize("problem", ROUTED)
def test_a_pinned_stop_is_kept_by_going_round_a_leg_that_has_closed(problem, method):
    legs = {(0, 1), (1, 2), (2, 0)} | {(0, 3), (2, 3), (3, 4), (4, 0)}
    before = [
        [(1 if (a, b) in ((0, 3), (2, 0)) else 20) if (a, b) in legs else None for b in range(5)]
        for a in range(5)
    ]
    first = {"homecare": "visits", "darp": "requests", "tasks": "tasks"}[problem]
    whole = loop(problem, changes={"travel.minutes": before})
    early = [each for each in getattr(whole, first) if each.id in ("at-p1", "at-p2")]
    old = solved(whole.model_copy(update={first: tuple(early)})).plan
    before[2][0] = None
    closed = loop(problem, changes={"travel.minutes": before})
    result = solved(closed, method, start=old, pin="at-p1", change_cost=1)
    assert driven(result) == 5 * 20


@pytest.mark.parametrize("problem", ["homecare", "tasks"])
def test_somebody_who_falls_absent_goes_on_until_there_is_a_leg_home(problem):
    instance, staff = (
        loop(problem, changes={"travel.minutes.2.0": 7}),
        {"homecare": "workers", "tasks": "resources"}[problem],
    )
    (only,) = getattr(instance, staff)
    off_duty = {"max_minutes": 0} if problem == "homecare" else {"speed": 0.01}
    idle = only.model_copy(update={"id": "idle", **off_duty})
    instance = instance.model_copy(update={staff: (only, idle)})
    scenario = {"name": "ill", "absent": "w"}
    options = {"start": solved(instance).plan, "pin_before": "00:10", "iterations": 300, "threads": 1}
    _, absent = shiftroute.what_if(instance, [scenario], "heuristic", **options)
    assert driven(absent.result) == 5 + 5 + 7


@pytest.mark.parametrize("method", ["exact", "heuristic", "ortools", "vnd"])
def test_a_parcel_shares_the_only_seat_and_does_not_wait(method):
    changes = {
        "fleet.seats": 1,
        "fleet.vehicles": 1,
        "requests.0.load": 0,
        "requests.0.delivery.waiting_cost": 9,
    }
    assert solved(lane(changes), method, 5).objective == 60


def test_a_counted_ortools_run_ends_where_no_other_plan_is_in_reach():
    assert solved(random_rides(25), "ortools", 5).status == "feasible"
