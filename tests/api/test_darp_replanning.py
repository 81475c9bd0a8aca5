"""Replanning dial-a-ride: hints, pins and change costs, against brute force and on changed days."""

import math
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, bookings_of, judge, reference_of
from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.trips import trips_of
from shiftroute.problems.planning.reference_plan import PINS_CLASH, Change
from shiftroute.problems.schema.validation import validate
from tests.support.bounds import assert_bounded
from tests.support.days import changed
from tests.support.rides import lane, orders, random_rides, rides_plan
from tests.support.tiers import seeds

APART = rides_plan("+bob@90 -bob@100", "+ann@78 -ann@100")
SHARED = rides_plan("+ann@78 +bob@90 -ann@100 -bob@100")


def search(instance, method="heuristic", iterations=300, **options):
    return shiftroute.solve(instance, method, iterations=iterations, threads=1, **options)


def edited(instance, changes):
    return validate(Instance, changed(instance.model_dump(mode="json"), changes))


def timed(instance, plan, digits=12):
    words = (
        (f"{'+-'[h.action == 'delivery']}{h.request.id}@{round(h.time, digits)}" for h in trip.halts)
        for trip in trips_of(instance, plan)
    )
    return rides_plan(*map(" ".join, words))


def within_pins(instance, reference):
    """The instance with the pinned times as windows. It times routes as the pinned problem would."""
    content = instance.model_dump(mode="json")
    for request, own in zip(instance.requests, content["requests"], strict=True):
        for action in ("pickup", "delivery"):
            call, key = getattr(request, action), (request.id, action)
            opens, closes = call.window or (0, 10_000)
            window = (
                [reference.bookings[key].start] * 2
                if key in reference.pinned
                else [max(opens, reference.now), closes]
            )
            own[action] |= {"window": [window[0], max(window)], "waiting_cost": instance.waiting_rate(call)}
    return validate(Instance, content)


def pinned_optimum(instance, reference):
    """By trying every order on every route, and asking the judge. Infinite if there is no plan."""
    narrowed = within_pins(instance, reference)

    @cache
    def routes(names):
        plans = (rides_plan(" ".join(order)) for order in orders(names))
        return [timed(narrowed, plan).routes for plan in plans if trips_of(narrowed, plan)[0].schedulable]

    def plans(names):
        if not names:
            yield ()
        for group in (group for size in range(len(names)) for group in combinations(names[1:], size)):
            for rest in plans([name for name in names[1:] if name not in group]):
                yield from (route + rest for route in routes((names[0], *group)))

    verdicts = (
        judge(instance, reference, Plan(routes=each)) for each in plans([r.id for r in instance.requests])
    )
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=math.inf)


@cache
def random_case(seed, requests=3):
    """Yesterday's plan was made for other costs. It may lack a request, or have a vehicle too many."""
    rng, instance = np.random.default_rng(seed), random_rides(seed, requests)
    known = instance.model_dump(mode="json")["requests"][rng.integers(2) :]
    yesterday = {"requests": known, "fleet.vehicles": None, "fleet.fixed_cost": 50 * int(rng.integers(2))}
    old = search(edited(instance, yesterday | {"weights.distance": 0.01}), iterations=20).plan
    if old is None:
        return random_case(seed + 1001, requests)
    bookings = list(bookings_of(instance, old).values())
    names = sorted({f"{kind}:{name}" for booking in bookings for kind, name in booking.names.items()})
    ties = {
        "pin": [name for name in names if rng.random() < 0.2],
        "pin_before": bookings[rng.integers(len(bookings))].start + 0.5 if rng.random() < 0.4 else None,
        "change_cost": float(rng.choice([0, 0.5, 4, 30])),
    }
    optimum = pinned_optimum(instance, reference_of(instance, old, Replanning(**ties), "exact"))
    return instance, ties | {"start": old}, optimum


def assert_sound(result, optimum):
    """`solve` itself raises if a pin is broken, or if a bound passes the plan."""
    assert (result.objective or math.inf) >= optimum - 1e-4 or result.objective == optimum == 0
    if optimum < math.inf:
        assert_bounded(result, optimum)
    assert result.status != "infeasible" or optimum == math.inf
    if result.plan:
        assert result.trace[-1].objective == pytest.approx(result.objective, abs=1e-4)


@seeds(8, of=30)
def test_both_models_prove_the_pinned_optimum(seed):
    instance, ties, optimum = random_case(seed)
    parameters = {"initial": "construction"} | ({"max_fragments": 0} if seed % 3 == 0 else {})
    result = shiftroute.solve(instance, "exact", threads=1, parameters=parameters, **ties)
    assert_sound(result, optimum)
    assert result.status == ("infeasible" if optimum == math.inf else "optimal")
    assert optimum == math.inf or result.objective == pytest.approx(optimum, abs=1e-4)


@seeds(8, of=30)
def test_the_search_finds_the_pinned_optimum(seed):
    instance, ties, optimum = random_case(seed)
    result = search(instance, **ties)
    assert_sound(result, optimum)
    assert result.objective == (None if optimum == math.inf else pytest.approx(optimum, abs=1e-4))


@cache
def morning():
    instance = shiftroute.generate("darp", "small", seed=1)
    return instance, search(instance, iterations=1000).plan


@pytest.mark.parametrize("method", ["auto", "lns-mip", "vns-mip"])
def test_every_method_keeps_the_past_and_charges_for_changes(method):
    instance, old = morning()
    parameters = {} if method == "auto" else {"initial": "construction"}
    ties = {"pin": "vehicle:2", "pin_before": "12:00", "change_cost": 0.01}
    result = search(instance, method, 4, start=old, parameters=parameters, **ties)
    assert result.bound <= result.objective <= shiftroute.check(instance, old).objective + 1e-6
    assert result.trace[-1].objective == pytest.approx(result.objective)
    for before, after in zip(old.routes, result.plan.routes, strict=False):
        driven = tuple(stop for stop in before.stops if stop.time < 720)
        assert after.stops[: len(driven)] == driven


def test_a_hint_survives_an_absence_a_cancellation_a_new_request_and_a_moved_window():
    instance, old = morning()
    requests = instance.model_dump(mode="json")["requests"]
    for call in (requests[1]["pickup"], requests[1]["delivery"]):
        call["window"] = [time + 120 for time in call["window"]]
    requests[0] = requests[2] | {"id": "new"}
    today = edited(instance, {"requests": requests, "fleet.vehicles": len(old.routes) - 1})
    result = search(today, start=old, change_cost=50)
    assert 0 < len(result.changes) < len(instance.requests) / 2
    assert result.terms["changes"] == 50 * len(result.changes)


def test_a_partial_start_is_completed_and_keeps_its_numbers():
    start = rides_plan("+gone -gone", "+bob -bob")
    result = search(lane({"fleet.fixed_cost": 9}), iterations=1, start=start)
    assert result.trace[0].operator == "start"
    assert [len(route.stops) for route in result.plan.routes] == [0, 4]


def test_a_change_is_another_stop_before_and_must_pay_for_itself():
    assert search(lane(), start=APART, change_cost=61).changes == []
    merged = search(lane(), start=APART, change_cost=1)
    assert Change('the pickup of "bob"', "first on its route", 'after the pickup of "ann"') in merged.changes


def test_the_gap_of_a_cancelled_request_is_no_change():
    start = rides_plan("+ann@78 +gone@80 +bob@90 -gone@95 -ann@100 -bob@100")
    result = search(lane(), start=start, pin="vehicle:1")
    assert (result.changes, result.plan) == ([], SHARED)


def test_a_jumbled_start_is_still_a_hint():
    result = search(lane(), start=rides_plan("-ann +ann +bob +bob", "", "-bob"), change_cost=1)
    assert result.status == "feasible"


@pytest.mark.parametrize("digits", [3, 12])
def test_rounded_times_can_all_be_pinned(digits):
    instance, old = morning()
    result = search(instance, iterations=1, start=timed(instance, old, digits), pin_before=10_000)
    assert (result.status, result.changes) == ("feasible", [])


def test_a_request_without_a_window_can_wait_for_any_time():
    free = {"requests.0.delivery.window": None}
    result = search(lane(free), start=rides_plan("+bob@90 -bob@100"), pin_before=5000)
    assert result.plan == rides_plan("+bob@90 -bob@100 +ann@5000 -ann@5022")


@pytest.mark.parametrize(
    ("changes", "start", "ties", "words"),
    [
        ({"requests.1.pickup.window": [92, 95]}, SHARED, {"pin": "bob"}, '"bob" is pinned to minute 90'),
        ({}, rides_plan("+ann@78 -ann@100"), {"pin_before": 96}, '"bob" is still to come'),
        ({"max_ride": 21}, rides_plan("+ann@70 -ann@100"), {"pin": "ann"}, '"ann" cannot be served'),
        ({"requests.1.pickup.place": "town"}, SHARED, {"pin": "1"}, "cannot be there before minute 100"),
        ({"fleet.seats": 1}, SHARED, {"pin_before": 91}, '2 are on board after the pickup of "bob"'),
        ({"fleet.vehicles": 1}, APART, {"pin_before": 91}, "the first stops of 2 routes"),
    ],
)
def test_pins_that_clash_are_named(changes, start, ties, words):
    result = search(lane(changes), start=start, **ties)
    assert result.status == "infeasible"
    assert result.notes[0].startswith(PINS_CLASH)
    assert words in result.notes[0]
