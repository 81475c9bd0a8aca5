import pytest

import shiftroute


@pytest.mark.parametrize(("size", "requests"), [("tiny", 8), ("small", 40), ("paper", 200), ("huge", 2000)])
def test_each_size_has_its_number_of_requests(size, requests):
    assert len(shiftroute.generate("darp", size).requests) == requests


def test_a_seed_gives_one_instance_and_another_seed_another():
    one, again, other = (shiftroute.generate("darp", "small", seed=seed).requests for seed in (1, 1, 2))
    assert one == again != other


@pytest.mark.parametrize("size", ["tiny", "small"])
def test_the_fleet_is_large_enough_for_every_seed(size):
    for seed in range(15):
        instance = shiftroute.generate("darp", size, seed=seed)
        assert shiftroute.solve(instance, "heuristic", iterations=200, threads=1).status == "feasible"


def test_switching_the_rules_off_leaves_the_same_rides_without_them():
    rules = ("seats", "ride", "duration", "driving", "fleet", "fixed_cost", "waiting")
    full, bare = (
        shiftroute.generate("darp", "tiny", options=dict.fromkeys(rules, on)) for on in (True, False)
    )
    assert bare.places == full.places
    assert bare.fleet.model_dump(exclude_defaults=True) == {"depot": "depot"}
    assert {(r.max_ride, r.pickup.waiting_cost, r.delivery.waiting_cost) for r in bare.requests} == {
        (None,) * 3
    }
    assert len(full.fleet.model_dump(exclude_defaults=True)) == 6
