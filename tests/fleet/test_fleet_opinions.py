"""The checker, the kernel, the models and the bounds agree on a real fleet's rules, and with brute force."""

import math
import random
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.heuristics.darp import routing
from shiftroute.heuristics.darp.assignment import costs_by_type
from shiftroute.heuristics.darp.parameters import RoutingParameters
from shiftroute.matheuristics.darp import fragment_bound, layers
from shiftroute.matheuristics.darp.relinking import relink
from shiftroute.models.darp import relaxation
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import obstacles
from shiftroute.problems.darp.naming import indexed_routes, named_plan
from shiftroute.search.budget import Budget
from tests.heuristics.test_darp_kernel import garage_for, heuristic_for
from tests.models.test_darp_model import UNAIDED, compact_optimum, expected, outcome
from tests.support.bounds import assert_bounded
from tests.support.fleets import cost_on, fleet_and_optimum, random_fleet
from tests.support.rides import orders, rides_plan
from tests.support.sparse import with_missing_legs
from tests.support.tiers import seeds


def first_vehicles(instance):
    return [names[0] if names else None for names in instance.vehicle_types.values()]


def nodes_of(arrays, order):
    return indexed_routes(arrays.ids, rides_plan(" ".join(order)))[0]


@seeds(2, of=60)
def test_every_route_on_every_type_costs_what_the_checker_says_and_keeps_its_arcs(seed):
    instance = random_fleet(seed)
    evaluator = garage_for(instance)
    arrays, impossible = evaluator.arrays, obstacles(evaluator.arrays)
    for order in (*orders(["r0", "r1", "r2"]), *orders(["r0", "r1"]), *orders(["r2"])):
        route = nodes_of(arrays, order)
        costs = costs_by_type(arrays, evaluator.data, evaluator.line, route)
        assert costs == pytest.approx([cost_on(instance, each, order) for each in first_vehicles(instance)])
        for start in arrays.starts[np.isfinite(costs)]:
            assert all(evaluator.data.arcs[leg] for leg in pairwise([start, *route, start + 1]))
            assert impossible.keys().isdisjoint(route)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@seeds(10, of=200)
def test_the_search_keeps_every_rule_and_its_costs_right_on_long_routes(seed):
    instance = random_fleet(seed, requests=9)
    instance = with_missing_legs(instance, random.Random(seed)) if seed % 5 == 0 else instance
    instance = instance.model_copy(update={"optional": True}) if seed % 2 else instance
    if not (heuristic := heuristic_for(instance)):
        assert shiftroute.solve(instance, "exact").status == "infeasible"
        return
    heuristic.construct()
    search = heuristic.local_search(np.random.default_rng(seed))
    for temperature in (1e9, 30, 3):
        search.advance(25, temperature)
        solution = search.current()
        assert solution.keeps_ties
        for plan in (solution.plan(), named_plan(solution.arrays, solution.routes, None, solution.kinds)):
            verdict = shiftroute.check(instance, plan)
            assert verdict.feasible == solution.feasible
            assert {each.rule for each in verdict.violations} <= {"served", "tie"}
            declined = verdict.terms.get("declined", 0)
            assert verdict.objective - declined == pytest.approx(solution.routes_cost, abs=1e-5)
            assert not solution.feasible or verdict.objective == pytest.approx(solution.cost)


@seeds(4, of=150)
def test_both_models_meet_brute_force(seed):
    instance, optimum = fleet_and_optimum(seed)
    assert outcome(shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)) == expected(optimum)
    assert compact_optimum(instance) == expected(optimum)[1]


@seeds(1, of=40)
def test_the_two_models_agree_on_longer_days_with_fragments_priced(monkeypatch, seed):
    monkeypatch.setattr(fragment_bound, "_MOST_WITHOUT_PRICING", 1)
    instance = random_fleet(seed, requests=5)
    result = shiftroute.solve(instance, "exact", threads=1, parameters=UNAIDED)
    assert outcome(result) == expected(compact_optimum(instance))


@seeds(4, of=150)
def test_the_relaxations_stay_below_the_optimum(monkeypatch, seed):
    instance, optimum = fleet_and_optimum(seed)
    arrays, ceiling = InstanceArrays.of(instance), math.inf if optimum is None else optimum + 1e-5
    assert relaxation.relaxation_bound(arrays, possible_arcs(arrays), Budget())[0] <= ceiling
    monkeypatch.setattr(relaxation, "_MOST_MATCHED", 0)
    monkeypatch.setattr(layers, "MOST_LAYERED", 0)
    result = shiftroute.solve(instance, "lns-mip", iterations=1, threads=1, parameters=UNAIDED)
    assert optimum is None or result.bound <= ceiling


@pytest.mark.slow
@pytest.mark.parametrize("method", PROBLEMS["darp"].methods)
def test_every_method_copes_with_every_rule_and_claims_only_what_is_so(method):
    met = []
    for instance, optimum in map(fleet_and_optimum, range(60)):
        result = shiftroute.solve(instance, method, iterations=30, threads=1)
        if optimum is None:
            assert result.status in ("infeasible", "unknown")
        else:
            assert result.status != "infeasible"
            assert_bounded(result, optimum, 1e-5)
            met.append(result.objective == pytest.approx(optimum, abs=1e-3))
    assert np.mean(met) >= 0.6


@pytest.mark.slow
def test_the_or_tools_model_takes_no_invalid_route_and_costs_the_others_rightly():
    taken_with_breaks = []
    for instance in map(random_fleet, range(60)):
        loose = [each.model_copy(update={"optional": True}) for each in instance.requests]
        instance = instance.model_copy(update={"requests": tuple(loose)})
        arrays = InstanceArrays.of(instance)
        model, first_only = routing.RoutingModel(arrays), routing._settings(RoutingParameters(), 1, math.inf)
        model.routing.CloseModelWithParameters(first_only)
        for kind, vehicle in enumerate(first_vehicles(instance)):
            for order in list(orders(arrays.ids))[kind::2]:
                route, cost = nodes_of(arrays, order), cost_on(instance, vehicle, order)
                found = model.routing.SolveFromAssignmentWithParameters(
                    model.assignment_of({route: kind}), first_only
                )
                number = sum(each.vehicles for each in arrays.types[:kind])
                legs = pairwise([model.routing.Start(number), *route, model.routing.End(number)])
                taken = bool(found) and all(found.Value(model.routing.NextVar(a)) == b for a, b in legs)
                own = found.ObjectiveValue() / model.per_cost if taken else math.inf
                if arrays.types[kind].breaks:
                    assert own >= cost - 0.02
                    taken_with_breaks += [taken] * (cost < math.inf)
                else:
                    assert own == pytest.approx(cost, abs=0.02)
    assert np.mean(taken_with_breaks) > 0.7


def test_fleet_minimisation_saves_vehicles_where_they_come_first():
    instance = shiftroute.generate("darp", "paper", options={"waiting": False})
    dear = instance.model_copy(update={"fleet": instance.fleet.model_copy(update={"fixed_cost": 1e5})})
    result = shiftroute.solve(dear, "heuristic", iterations=2000, threads=1)
    assert result.operators["fleet-minimisation"].gain > 9e4
    assert (
        "fleet-minimisation"
        not in shiftroute.solve(instance, "heuristic", iterations=20, threads=1).operators
    )


def test_relinking_joins_the_fragments_of_several_plans_into_a_better_one():
    options = {"mixed_fleet": True, "waiting": False}
    heuristic = heuristic_for(shiftroute.generate("darp", "small", options=options), seconds=60)
    heuristic.construct()
    search, costs = heuristic.local_search(np.random.default_rng(0)), [heuristic.best.cost]
    for _ in range(5):
        search.advance(20, heuristic.cooling.first)
        heuristic.pool.add(search.current())
        costs.append(search.current().cost)
    relink(heuristic, heuristic.run.budget, heuristic.run.rng)
    assert heuristic.best.cost < min(costs) - 1e-6


def test_the_example_is_overbooked_and_each_declined_booking_has_a_reason():
    instance = shiftroute.read(Path(__file__).parents[2] / "data/patient-transport.json")
    result = shiftroute.solve(instance, "heuristic", iterations=2000, threads=1)
    assert sorted(each.subject for each in result.reasons) == sorted(
        f'request "{n}"' for n in result.plan.declined
    )
    assert (
        {"availability", "busy"} <= {each.cause for each in result.reasons} <= {"availability", "busy", "tie"}
    )
