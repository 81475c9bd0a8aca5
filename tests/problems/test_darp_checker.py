"""The dial-a-ride checker rule by rule, its scheduling test, and the reasons why a request is impossible."""

import math
from itertools import product

import numpy as np
import pytest

import shiftroute
from shiftroute.problems.darp.timing import Lead, Slot, cheapest_times
from shiftroute.problems.darp.trips import trips_of
from tests.support.rides import SHARED_RIDE, lane, rides_plan

TIMED = "+ann@78 +bob@90 -ann@100 -bob@100"


def broken(instance, *routes):
    return {violation.rule for violation in shiftroute.check(instance, rides_plan(*routes)).violations}


def test_the_cost_is_distance_vehicles_and_each_passenger_s_waiting():
    changes = {"weights": {"distance": 2, "waiting": 0.5}, "fleet.fixed_cost": 7, "requests.1.load": 3}
    plan = rides_plan("+ann@78 +bob@92 -ann@105 -bob@105", "")
    verdict = shiftroute.check(lane(changes | {"requests.0.delivery.waiting_cost": 10}), plan)
    assert verdict.feasible
    assert verdict.amounts == {"distance": 60, "vehicles": 1, "waiting": 3 * 2 + 15}
    assert verdict.terms == {"distance": 120, "vehicles": 7, "waiting": 0.5 * 3 * 2 + 10 * 15}


@pytest.mark.parametrize(
    ("key", "enough", "too_little", "rule"),
    [
        ("fleet.seats", 2, 1, "seats"),
        ("fleet.max_driving", 60, 59.9, "driving"),
        ("fleet.max_duration", 62, 61.9, "duration"),
        ("fleet.hours", [68, 130], [68.1, 130], "hours"),
        ("fleet.hours", [68, 130], [68, 129.9], "hours"),
        ("max_ride", 20, 19.9, "ride_time"),
        ("requests.1.max_ride", 10, 9.9, "ride_time"),
        ("requests.1.pickup.window", [90, 90], [90.1, 95], "window"),
        ("requests.0.delivery.window", [100, 100], [90, 99.9], "window"),
        ("requests.0.pickup.service", 2, 2.1, "travel"),
    ],
)
def test_a_limit_includes_its_value_and_no_more(key, enough, too_little, rule):
    assert broken(lane({key: enough}), TIMED) == set()
    assert broken(lane({key: too_little}), TIMED) == {rule}


@pytest.mark.parametrize(
    ("routes", "rules"),
    [
        (["+ann -ann"], {"served"}),
        (["+ann -ann", "+bob -bob", "+bob -bob"], {"served", "fleet_size"}),
        (["+ann -bob", "+bob -ann"], {"pairing"}),
        (["-ann +ann", "+bob -bob"], {"pairing"}),
    ],
)
def test_each_request_is_picked_up_once_and_then_delivered_by_the_same_vehicle(routes, rules):
    assert broken(lane({"fleet.vehicles": 2}), *routes) == rules


def test_a_route_without_times_puts_off_a_pickup_to_keep_the_ride_short():
    (trip,) = trips_of(lane({"max_ride": 25}), rides_plan(SHARED_RIDE))
    assert [halt.time for halt in trip.halts] == [73, 90, 100, 100]


def test_a_route_without_times_is_costed_at_its_cheapest():
    # Bob wants to leave at 90 and Ann to arrive at 120, but Bob's ride may take 15 minutes.
    instance = lane({"weights": {"waiting": 1}, "requests.1.max_ride": 15, "requests.0.load": 2})
    (trip,) = trips_of(instance, rides_plan(SHARED_RIDE))
    assert [halt.time for halt in trip.halts][1:3] == pytest.approx([95, 110])
    assert shiftroute.check(instance, rides_plan(SHARED_RIDE)).terms["waiting"] == pytest.approx(5 + 2 * 10)


def test_an_order_that_no_times_fit_is_said_to_be_one():
    verdict = shiftroute.check(lane(), rides_plan("+ann -ann +bob -bob"))
    assert [violation.rule for violation in verdict.violations] == ["window"]
    assert "no times fit this order" in verdict.violations[0].message


@pytest.mark.parametrize("seed", range(60))
def test_the_scheduling_test_agrees_with_trying_every_minute(seed):
    rng = np.random.default_rng(seed)
    opens = np.sort(rng.integers(0, 9, 5)).tolist()
    slots = [Slot((t, t + int(rng.integers(2, 6))), int(rng.integers(-2, 3))) for t in opens]
    gaps = rng.integers(0, 3, 4).tolist()
    leads = [
        Lead(*sorted(rng.choice(5, 2, replace=False).tolist()), int(rng.integers(2, 8))) for _ in range(3)
    ]

    def cost(times):
        fits = all(b - a >= gap for a, b, gap in zip(times, times[1:], gaps, strict=False))
        fits = fits and all(times[last] - times[first] <= most for first, last, most in leads)
        return sum(slot.price * time for slot, time in zip(slots, times, strict=True)) if fits else math.inf

    best = min(map(cost, product(*(range(slot.window[0], slot.window[1] + 1) for slot in slots))))
    times, fit = cheapest_times(slots, gaps, leads)
    assert (cost([round(time) for time in times]) if fit else math.inf) == best


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"fleet.seats": 2, "requests.0.load": 3}, "it needs 3 seats, and a vehicle has 2"),
        ({"requests.0.max_ride": 15}, "the quickest ride takes 20 minutes, and its limit is 15"),
        ({"requests.0.pickup.window": [0, 5]}, "no vehicle reaches the pickup before minute 10"),
        ({"requests.0.pickup.window": [30, 40], "max_ride": 50}, "its windows force a ride of 58 minutes"),
        ({"requests.0.pickup.window": [110, 115]}, "it cannot be delivered before minute 132"),
        ({"fleet.hours": [0, 129], "requests.1": ...}, "the vehicle is back at minute 130"),
        ({"fleet.max_duration": 61}, "its route lasts 62 minutes"),
        ({"fleet.max_driving": 59, "requests.1": ...}, "its route drives for 60 minutes"),
    ],
)
def test_a_request_that_cannot_be_served_alone_is_named_with_the_reason(changes, reason):
    result = shiftroute.solve(lane(changes), "heuristic")
    assert result.status == "infeasible"
    note, advice = (each for each in result.notes if not each.startswith("warning:"))
    assert "best partial plan" in advice
    assert note.startswith('request "ann" cannot be served, even alone')
    assert reason in note


def test_a_request_that_needs_a_shortcut_through_another_s_stop_is_not_called_impossible():
    minutes = [[0, 10, 20, 30], [10, 0, 10, 99], [20, 10, 0, 10], [30, 20, 10, 0]]
    result = shiftroute.solve(lane({"travel": {"minutes": minutes}, "max_ride": 25}), "exact")
    assert (result.status, result.objective) == ("optimal", 60)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"requests.1.id": "ann"}, 'the id "ann" is repeated'),
        ({"requests.0.pickup.place": "farn"}, r'requests\[0\] \("ann"\).pickup.place: unknown place "farn"'),
        ({"weights": {"distance": 1e-8}}, "weights.distance: 1e-08 is lost in a solver"),
        ({"fleet.end": "home"}, "fleet.end: unknown place"),
        ({"fleet.vehicles": 0}, "fleet.vehicles: 0 is too small"),
        ({"requests.0.pickup.waiting_cost": 1}, "needs a window"),
        ({"requests.0.delivery.window": ["23:30", "00:10"]}, "if it runs past midnight"),
        ({"travel.minutes": [[0]]}, "has 1 rows but needs 4"),
    ],
)
def test_a_faulty_instance_is_refused_with_its_place(changes, message):
    with pytest.raises(shiftroute.InputError, match=message):
        lane(changes)


@pytest.mark.parametrize(
    ("stops", "message"),
    [
        ([{"request": "anne", "action": "pickup"}], 'stop 1: unknown request "anne"; did you mean "ann"'),
        ([{"request": "ann", "action": "drop"}], '"drop" is not allowed'),
        (
            [
                {"request": "ann", "action": "Pickup", "time": "1:20"},
                {"request": "ann", "action": "delivery"},
            ],
            r"stops\[1\].time: is missing",
        ),
    ],
)
def test_a_faulty_plan_is_refused_with_its_place(stops, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.check(lane(), {"routes": [{"stops": stops}]})
