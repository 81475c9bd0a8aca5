"""The dial-a-ride kernels, the thesis's descent and the OR-Tools model, against the checker."""

import math
import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.darp import routing
from shiftroute.heuristics.darp.baselines.vnd import Descent
from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.kernels.data import new_data
from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.parameters import DescentParameters, RoutingParameters
from shiftroute.heuristics.darp.pricing.enumeration import Prizes, all_fragments, measured
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.fragments import split_route
from shiftroute.problems.darp.naming import indexed_routes, named_plan
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.run import Run
from tests.support.rides import (
    SHARED_RIDE,
    lane,
    orders,
    random_rides,
    rides_and_optimum,
    rides_plan,
    route_cost,
)
from tests.support.tiers import seeds


def garage_for(instance):
    arrays = InstanceArrays.of(instance)
    return RouteEvaluator(arrays, new_data(arrays), np.random.default_rng(0))


def heuristic_for(instance, **limits):
    budget = Budget(**limits)
    return DarpHeuristic.prepare(instance, Run(budget, Incumbent(budget), np.random.default_rng(0)))


def cost_of_routes(evaluator):
    return float(evaluator.state.routes["cost"].sum())


def assert_checks_out(instance, solution):
    """With its own times, and with the checker's cheapest. Requests may be left out."""
    penalty = solution.data.setting["per_left_out"] * len(solution.left_out)
    for plan in (solution.plan(), named_plan(solution.arrays, solution.routes, None)):
        verdict = shiftroute.check(instance, plan)
        assert [violation.rule for violation in verdict.violations] == ["served"] * len(solution.left_out)
        assert verdict.objective + penalty == pytest.approx(solution.cost, abs=1e-5)


@seeds(12, of=40)
def test_every_order_of_stops_is_judged_and_costed_as_by_the_checker_and_keeps_its_arcs(seed):
    instance = random_rides(seed)
    evaluator = garage_for(instance)
    for order in (*orders(["r0", "r1", "r2"]), *orders(["r0", "r1"]), *orders(["r2"])):
        (route,) = indexed_routes(evaluator.arrays.ids, rides_plan(" ".join(order)))
        cost = cost_of_routes(evaluator) if evaluator.load([route]) else math.inf
        assert cost == pytest.approx(route_cost(instance, order), abs=1e-6)
        legs = pairwise([evaluator.arrays.start, *route, evaluator.arrays.end])
        assert cost == math.inf or all(evaluator.data.arcs[leg] for leg in legs)


@pytest.mark.parametrize("seed", range(60))
def test_the_search_keeps_its_costs_right_on_long_routes(seed):
    instance = random_rides(seed, requests=9)
    if heuristic := heuristic_for(instance):
        heuristic.construct()
        local_search = heuristic.local_search(np.random.default_rng(seed))
        for temperature in (1e9, 30, 3):
            local_search.advance(25, temperature)
            assert_checks_out(instance, local_search.current())
        assert_checks_out(instance, local_search.best())
        assert local_search.best_cost() <= local_search.current().cost + 1e-6
    else:
        assert shiftroute.solve(instance, "exact").status == "infeasible"


@pytest.mark.parametrize("seed", range(0, 80, 2))
def test_the_quick_tests_of_insertion_reject_no_feasible_place(seed):
    instance = random_rides(seed, requests=7)
    evaluator, arrays = garage_for(instance), InstanceArrays.of(instance)
    for request in range(arrays.requests):
        routes = list(evaluator.current().routes)
        hosts = [*routes, ()][: arrays.limits.vehicles]
        trial, best = garage_for(instance), math.inf
        for index, route in enumerate(hosts):
            for first in range(len(route) + 1):
                for last in range(first, len(route) + 1):
                    longer = (*route[:first], request, *route[first:last], request + 7, *route[last:])
                    if trial.load([*routes[:index], longer, *routes[index + 1 :]]):
                        best = min(best, cost_of_routes(trial))
        evaluator.insert(np.array([request]))
        assert (
            math.inf if request in evaluator.current().left_out else cost_of_routes(evaluator)
        ) == pytest.approx(best)


def test_of_equally_cheap_times_a_plan_has_those_with_the_shortest_rides():
    stops = shiftroute.solve(lane(), "heuristic", iterations=20).plan.routes[0].stops
    assert [stop.time for stop in stops] == pytest.approx([78, 90, 100, 100])


@seeds(6, of=30)
def test_every_fragment_is_found_or_outdone_by_one_that_is(seed):
    evaluator = garage_for(random_rides(seed, requests=4))
    arrays, day = evaluator.arrays, evaluator.data
    found = all_fragments(arrays, day, day.arcs, 10_000, Budget())
    routes = [indexed_routes(arrays.ids, rides_plan(" ".join(order)))[0] for order in orders(arrays.ids)]
    feasible = (
        r for r in routes if waiting_cost(day, evaluator.line, [arrays.start, *r, arrays.end]) < math.inf
    )
    stretches = sorted({stretch for route in feasible for stretch in split_route(route, 4)})
    kept = [found.route(index) for index in range(len(found.facts))]
    assert len(set(kept)) == len(kept)
    for stretch, own in zip(stretches, measured(day, stretches).facts, strict=True):
        alike = [(set(k), k[0], k[-1]) == (set(stretch), stretch[0], stretch[-1]) for k in kept]
        rivals = found.facts[alike]
        finish = np.maximum(rivals["done_at"], own["start_by"] + rivals["busy"])
        in_time = finish <= max(own["done_at"], own["start_by"] + own["busy"])
        assert (in_time & (rivals["cost"] <= own["cost"]) & (rivals["start_by"] >= own["start_by"])).any()


@pytest.mark.parametrize("seed", range(12))
def test_a_walk_under_prizes_finds_every_set_of_requests_within_its_margin(seed):
    options = {"waiting": False, "ride": bool(seed % 2), "driving": bool(seed % 3)}
    evaluator = garage_for(shiftroute.generate("darp", "small", seed=seed, options=options))
    prizes, margin = np.random.default_rng(seed).uniform(5, 35, 40), 4.0 * (seed % 3)

    def best_by_work(asked):
        found, best = (
            all_fragments(evaluator.arrays, evaluator.data, evaluator.data.arcs, 10**5, Budget(), asked),
            {},
        )
        for index, cost in enumerate(found.facts["cost"]):
            stops = found.route(index)
            work, priced = (stops[0], frozenset(stops)), cost - prizes[[s for s in stops if s < 40]].sum()
            best[work] = min(priced, best.get(work, math.inf))
        return best

    every, favoured = best_by_work(None), best_by_work(Prizes(prizes, margin))
    least = {first: min(cost for work, cost in every.items() if work[0] == first) for first in range(40)}
    wanted = {work: cost for work, cost in every.items() if cost <= least[work[0]] + margin}
    assert {work: favoured.get(work) for work in wanted} == pytest.approx(wanted)


def test_enumeration_gives_up_past_its_limit():
    evaluator = garage_for(lane())
    assert len(all_fragments(evaluator.arrays, evaluator.data, evaluator.data.arcs, 10, Budget()).facts) == 4
    assert all_fragments(evaluator.arrays, evaluator.data, evaluator.data.arcs, 3, Budget()) is None


def test_the_descent_starts_from_a_tour_for_each_request_and_gains_by_each_neighbourhood():
    instance = shiftroute.generate("darp", "paper", options={"fleet": False})
    result = shiftroute.solve(instance, "vnd", iterations=150, threads=1)
    alone = rides_plan(*(f"+{request.id} -{request.id}" for request in instance.requests))
    assert result.trace[0].objective == pytest.approx(shiftroute.check(instance, alone).objective)
    assert {event.operator for event in result.trace} == {"direct tours", "move", "swap", "2-opt*"}


@pytest.mark.parametrize("threshold", [0, 0.15])
def test_a_descent_ends_by_itself_and_worsens_only_within_its_threshold(monkeypatch, threshold):
    heuristic, costs = (
        heuristic_for(shiftroute.generate("darp", "small", options={"fleet": False}), iterations=10**5),
        [],
    )
    monkeypatch.setattr(
        heuristic.run.incumbent, "offer", lambda solution, *_, **__: costs.append(solution.cost)
    )
    Descent(
        heuristic, DescentParameters(threshold=threshold), None, heuristic.run.budget, heuristic.run.rng
    ).run()
    excess = np.array(costs) / np.minimum.accumulate(costs) - 1
    assert not heuristic.run.budget.exhausted()
    assert (excess.max() > 0, excess.max() <= threshold) == (threshold > 0, True)


@pytest.mark.parametrize("seed", range(40))
def test_the_or_tools_model_takes_exactly_the_valid_routes_and_costs_them_rightly(seed):
    instance, _ = rides_and_optimum(seed)
    arrays = InstanceArrays.of(instance)
    if (arrays.earliest > arrays.latest).any():
        assert shiftroute.solve(instance, "ortools").status == "infeasible"
        return
    model = routing.RoutingModel(arrays)
    first_only = routing._settings(RoutingParameters(), 1, math.inf)
    model.routing.CloseModelWithParameters(first_only)
    for order in list(orders(arrays.ids))[seed % 3 :: 3]:
        (route,) = indexed_routes(arrays.ids, rides_plan(" ".join(order)))
        found = model.routing.SolveFromAssignmentWithParameters(model.assignment_of({route: 0}), first_only)
        legs = pairwise([model.routing.Start(0), *route, model.routing.End(0)])
        taken = found and all(found.Value(model.routing.NextVar(tail)) == head for tail, head in legs)
        cost = found.ObjectiveValue() / model.per_cost if taken else math.inf
        assert cost == pytest.approx(route_cost(instance, order), abs=0.02)


def test_or_tools_goes_on_from_the_routes_that_it_is_given():
    arrays, found = InstanceArrays.of(lane()), []
    apart = indexed_routes(arrays.ids, rides_plan("+ann -ann", "+bob -bob"))
    routing.route(
        arrays, dict.fromkeys(apart, 0), RoutingParameters(), 5, math.inf, found.append, lambda: False
    )
    assert found[0] == apart
    assert [route[:2] for route in found[-1]] == [indexed_routes(arrays.ids, rides_plan(SHARED_RIDE))[0][:2]]


@pytest.mark.parametrize(
    "modules", ["highspy, ortools.constraint_solver.pywrapcp", "ortools.constraint_solver.pywrapcp, highspy"]
)
def test_highs_and_or_tools_load_in_either_order(modules):
    done = subprocess.run(
        [sys.executable, "-c", f"import {modules}; highspy.Highs().run()"], capture_output=True
    )
    assert done.returncode == 0, done.stderr


def test_or_tools_keeps_a_ride_whose_limit_is_just_its_direct_drive():
    instance = lane({"travel.speed": 360, "requests.0.max_ride": 10 / 3, "requests.1": ...})
    assert shiftroute.solve(instance, "ortools", iterations=1).objective == 60


def test_at_one_place_and_time_passengers_get_out_before_others_get_in():
    evaluator = garage_for(lane({"requests.1.pickup": {"place": "town", "window": [100, 100]}}))
    solution = evaluator.adopt(indexed_routes(evaluator.arrays.ids, rides_plan("+ann +bob -bob -ann")))
    assert solution.plan() == rides_plan("+ann@78 -ann@100 +bob@100 -bob@100")


def test_a_construction_that_is_cut_short_gives_the_other_requests_a_vehicle_each():
    heuristic = heuristic_for(shiftroute.generate("darp", "small", options={"fleet": False}))
    heuristic.run.budget.halt.request("interrupted")
    heuristic.construct()
    assert (heuristic.best.feasible, len(heuristic.best.routes)) == (True, 40)
