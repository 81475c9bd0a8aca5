"""The bounds that price whole routes or loose fragments, against brute force and against the search."""

import math
import random

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.darp.pricing import pairing_pricer
from shiftroute.heuristics.darp.pricing.enumeration import all_fragments
from shiftroute.matheuristics.darp import route_bounds
from shiftroute.matheuristics.darp.partition_bound import FragmentPricing
from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.arcs import possible_riders
from shiftroute.search.budget import Budget
from tests.heuristics.test_darp_kernel import heuristic_for
from tests.support.fleets import fleet_and_optimum, random_fleet
from tests.support.rides import random_rides, rides_and_optimum
from tests.support.sparse import with_missing_legs
from tests.support.tiers import seeds


def bounds_of(instance, steps=300):
    """By source, and the cost of a good plan. Nothing here goes through the incumbent, which caps a bound."""
    heuristic, found = heuristic_for(instance), {}
    if heuristic:
        heuristic.construct()
        heuristic.search(Budget(iterations=steps), heuristic.run.rng)
    if not heuristic or not (heuristic.best.feasible and heuristic.best.routes):
        return found, math.inf
    bounds = route_bounds.RouteBounds(
        heuristic, lambda bound, source: found.update({source: max(bound, found.get(source, -math.inf))})
    )
    bounds.by_chains(Budget(iterations=60))
    bounds.by_any(Budget(iterations=60), may_enumerate=False)
    return found, heuristic.best.cost


@seeds(6, of=100)
@pytest.mark.parametrize("case", [rides_and_optimum, fleet_and_optimum])
def test_no_bound_passes_brute_force(case, seed):
    instance, optimum = case(seed)
    assert optimum is None or max(bounds_of(instance)[0].values(), default=0) <= optimum + 1e-5


@seeds(3, of=60)
@pytest.mark.parametrize("make", [random_rides, random_fleet])
def test_forgotten_riders_and_coarse_slots_still_give_a_bound(monkeypatch, make, seed):
    monkeypatch.setattr(route_bounds, "_LADDER", ((1, 0.3), (1, 1), (1 + seed % 2, 2)))
    monkeypatch.setattr(route_bounds, "_MOST_SLOTS", 100)
    monkeypatch.setattr(pairing_pricer, "_MOST_RIDERS_COUNTED", 2 + seed % 3)
    instance = make(seed, requests=7)
    instance = with_missing_legs(instance, random.Random(seed)) if seed % 5 == 4 else instance
    found, cost = bounds_of(instance.model_copy(update={"optional": seed % 3 > 0}), steps=1000)
    assert max(found.values(), default=0) <= cost + 1e-5


@seeds(2, of=12)
def test_dropping_reducible_fragments_loses_no_gain(seed):
    """Without the fixed cost, a fragment costs what the enumeration says."""
    heuristic = heuristic_for(shiftroute.generate("darp", "small", seed=seed, options={"fixed_cost": False}))
    arrays, data = heuristic.arrays, heuristic.data
    fragments = all_fragments(arrays, data, data.arcs, 10_000, Budget())
    prizes, pricing = (
        np.random.default_rng(seed).uniform(5, 40, 40),
        FragmentPricing(arrays, possible_riders(arrays)),
    )
    least = pricing.price(prizes).lower_bound
    pricing._walk.shortcut[:] = np.inf
    unpruned, by_first = pricing.price(prizes).lower_bound, np.zeros(40)
    for index, (first, cost) in enumerate(fragments.facts[["first", "cost"]]):
        gain = sum(prizes[node] for node in fragments.route(index) if node < 40)
        by_first[first] = min(by_first[first], cost - gain)
    assert unpruned == pytest.approx(by_first.sum())
    assert by_first.min() >= least >= unpruned - 1e-9


def test_each_bound_is_close_where_it_is_meant_to_be():
    found, cost = bounds_of(shiftroute.generate("darp", "small"), steps=5000)
    assert 0.5 * cost < found["fragment partition"] < 0.9 * cost < found["route LP"] <= cost


def test_a_request_that_nobody_can_reach_does_not_set_the_scale():
    content = shiftroute.generate("darp", "small").model_dump() | {"optional": True}
    content["places"] = (*content["places"], {"id": "far", "x": 90_000, "y": 0})
    content["requests"][0]["pickup"]["place"] = "far"
    found, cost = bounds_of(Instance.model_validate(content), steps=5000)
    assert cost > 1e6
    assert cost - 400 < found["route LP"] <= cost
    assert cost - 1000 < found["fragment partition"] <= cost


def test_partial_pairing_passes_the_assignment_bound_on_wide_windows(benchmarks):
    instance = shiftroute.read(benchmarks / "cordeau-laporte" / "instances" / "R7a.txt")
    assert 0.8 * 291.71 < bounds_of(instance)[0]["route LP with partial pairing"] < 291.71
