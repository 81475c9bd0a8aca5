"""The models, bounds and methods of dial-a-ride, against brute force and against each other."""

import math

import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.matheuristics.darp import bounds, fragment_bound
from shiftroute.models.darp import relaxation
from shiftroute.models.job import Job
from shiftroute.models.solver_process.solvers import run_job
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import impossible_requests
from shiftroute.search.budget import Budget
from tests.support.bounds import assert_bounded
from tests.support.rides import lane, random_rides, rides_and_optimum
from tests.support.tiers import seeds

EVERY_RULE = ("seats", "ride", "duration", "driving", "fleet", "fixed_cost", "waiting")
UNAIDED = {"initial": "construction"}


def outcome(result):
    return result.status, result.objective


def expected(optimum):
    return ("infeasible", None) if optimum is None else ("optimal", pytest.approx(optimum, abs=1e-4))


def compact_optimum(instance):
    """By the model that users get. Its own objective must agree with the checker's."""
    if impossible_requests(InstanceArrays.of(instance)):
        return None
    formulation = shiftroute.build_model(instance)
    plan = run_job(Job(lambda: formulation, "highs"), lambda _: None, lambda: False).answer
    if plan is None:
        return None
    verdict = shiftroute.check(instance, plan)
    assert verdict.feasible
    assert pyo.value(formulation.model.cost) == pytest.approx(verdict.objective, abs=1e-4)
    return verdict.objective


@seeds(25, of=100)
def test_both_models_meet_brute_force(seed):
    instance, optimum = rides_and_optimum(seed)
    assert outcome(shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)) == expected(optimum)
    assert compact_optimum(instance) == expected(optimum)[1]


@seeds(4, of=40)
def test_the_two_models_agree_on_longer_chains_with_few_levels_and_a_growing_mip(monkeypatch, seed):
    monkeypatch.setattr(fragment_bound, "_LEVELS", 1 + seed % 3)
    monkeypatch.setattr(bounds, "_FIRST_MOVES_A_REQUEST", 2)
    instance = random_rides(seed, requests=5)
    result = shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)
    assert outcome(result) == expected(compact_optimum(instance))


@seeds(3, of=16)
def test_pricing_proves_what_listing_every_fragment_does(monkeypatch, seed):
    off = ("waiting", *EVERY_RULE[seed % 8 :: 3])
    instance = shiftroute.generate("darp", "tiny", seed=seed, options=dict.fromkeys(off, False))
    listed = shiftroute.solve(instance, "exact", threads=1)
    monkeypatch.setattr(fragment_bound, "_MOST_WITHOUT_PRICING", 1)
    monkeypatch.setattr(fragment_bound, "_WIDEST_MARGIN", 10)
    priced = shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)
    assert [outcome(priced), outcome(listed)] == [expected(listed.objective)] * 2
    assert priced.bound_source.startswith(("fragment", "assignment"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(100))
def test_the_cheap_bounds_are_in_order_below_the_optimum(monkeypatch, seed):
    instance, optimum = rides_and_optimum(seed)
    arrays = InstanceArrays.of(instance)
    matched, _ = relaxation.relaxation_bound(arrays, possible_arcs(arrays), Budget())
    monkeypatch.setattr(relaxation, "_MOST_MATCHED", 0)
    cheapest, _ = relaxation.relaxation_bound(arrays, possible_arcs(arrays), Budget())
    assert cheapest - 1e-6 <= matched <= (math.inf if optimum is None else optimum + 1e-6)


@pytest.mark.parametrize("method", PROBLEMS["darp"].methods)
def test_every_method_copes_with_every_rule_and_claims_only_what_is_so(method):
    found = 0
    for seed in range(16):
        instance, optimum = rides_and_optimum(seed)
        result = shiftroute.solve(instance, method, iterations=10, threads=1)
        if optimum is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert result.status != "infeasible"
            assert_bounded(result, optimum, 1e-6)
            found += result.objective == pytest.approx(optimum, abs=1e-3)
    assert found >= 0.7 * sum(rides_and_optimum(seed)[1] is not None for seed in range(16))


@pytest.mark.slow
@pytest.mark.parametrize("off", [(), *((rule,) for rule in EVERY_RULE), EVERY_RULE])
def test_auto_meets_the_proven_optimum_of_tiny_instances(off):
    instance = shiftroute.generate("darp", "tiny", seed=len("".join(off)), options=dict.fromkeys(off, False))
    exact, auto = (shiftroute.solve(instance, method, time_limit=100) for method in ("exact", "auto"))
    assert [outcome(exact), outcome(auto)] == [expected(exact.objective)] * 2


def test_past_the_limit_on_fragments_the_compact_model_gives_the_proof():
    instance = shiftroute.generate("darp", "tiny", seed=1, options={"duration": False})
    by_fragments = shiftroute.solve(instance, "exact")
    compact = shiftroute.solve(instance, "exact", parameters=UNAIDED | {"max_fragments": 0})
    assert (*outcome(compact), compact.bound_source) == (*expected(by_fragments.objective), "compact MIP")


def test_too_small_a_fleet_is_infeasible_only_where_that_is_proven():
    instance = lane({"fleet.vehicles": 1, "fleet.seats": 1})
    searched, proven = shiftroute.solve(instance, "heuristic", iterations=50), shiftroute.solve(instance)
    assert (searched.status, proven.status) == ("unknown", "infeasible")
    assert "found no place for" in searched.notes[0]
    assert "no plan serves every request with 1 vehicle," in proven.notes[0]


@pytest.mark.parametrize("method", PROBLEMS["darp"].methods)
def test_a_day_without_requests_costs_nothing(method):
    assert outcome(shiftroute.solve(lane({"requests": []}), method)) == ("optimal", 0)


@pytest.mark.parametrize(("method", "waiting"), [("lns-mip", True), ("lns-mip", False), ("vns-mip", False)])
def test_repairs_improve_a_plain_construction(method, waiting):
    instance = shiftroute.generate("darp", "small", options={"waiting": waiting})
    result = shiftroute.solve(instance, method, iterations=4, threads=1, parameters=UNAIDED)
    assert {event.operator for event in result.trace} & {"related-requests", "time-slice", "one-route"}


def test_auto_credits_or_tools_and_then_the_compiled_search():
    result = shiftroute.solve(shiftroute.generate("darp", "small"), iterations=300, threads=1)
    operators = [event.operator for event in result.trace]
    assert operators.index("construction") < operators.index("ortools") < operators.index("ruin-and-recreate")


def test_exact_proves_a_published_optimum(benchmarks):
    result = shiftroute.solve(shiftroute.read(benchmarks / "cordeau/instances/a5-50.txt"), "exact", 200)
    assert outcome(result) == expected(686.6249)
