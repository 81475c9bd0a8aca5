"""Pins, change costs, reasons and offers on a real fleet, against brute force."""

import math
import random
import subprocess
import sys
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, bookings_of, judge, reference_of
from shiftroute.problems.darp import Plan, Route, Stop
from shiftroute.problems.darp.held_breaks import with_breaks_held
from shiftroute.problems.darp.reasons import shortfalls
from shiftroute.problems.darp.trips import trips_of
from shiftroute.problems.explanation.insertion_filter import reasons_for
from tests.api.test_darp_replanning import edited, search, within_pins
from tests.support.bounds import assert_bounded
from tests.support.fleets import on, random_fleet, shares
from tests.support.rides import lane, orders
from tests.support.tiers import seeds

TWO_VANS = {"vehicles": [{"id": "van"}, {"id": "bus", "depot": "town", "equipment": "lift"}]}


def with_times(instance, route):
    """None if no times fit."""
    (trip,) = trips_of(instance, Plan(routes=[route]))
    stops = [Stop(request=h.request.id, action=h.action, time=h.time) for h in trip.halts]
    return Route(vehicle=route.vehicle, stops=stops) if trip.schedulable else None


def narrowed_to(instance, reference):
    """A request whose window has closed keeps a window that the judge refuses."""
    return (
        within_pins(with_breaks_held(instance, reference), reference)
        if reference and reference.has_pins
        else instance
    )


def pinned_optimum(instance, reference):
    narrowed = narrowed_to(instance, reference)

    @cache
    def routes(vehicle, names):
        return list(
            filter(None, (with_times(narrowed, on(vehicle, " ".join(each))) for each in orders(names)))
        )

    plans = (each for share in shares(instance) for each in product(*(routes(*own) for own in share)))
    verdicts = (judge(instance, reference, Plan(routes=each)) for each in plans)
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=math.inf)


@cache
def random_case(seed):
    """Yesterday's plan was made for other costs, and may have had a vehicle that is gone."""
    rng, instance = np.random.default_rng(seed), random_fleet(seed)
    yesterday = {"weights.distance": 0.01, "weights.declined": 500}
    if instance.vehicles and rng.random() < 0.4:
        spare = instance.vehicles[0].model_dump() | {"id": "gone", "fixed_cost": 0, "count": 1}
        yesterday["vehicles"] = [*(each.model_dump() for each in instance.vehicles), spare]
    old = search(edited(instance, yesterday), iterations=20).plan
    if not (old and old.routes):
        return random_case(seed + 1001)
    bookings = list(bookings_of(instance, old).values())
    names = sorted({f"{kind}:{name}" for booking in bookings for kind, name in booking.names.items()})
    ties = {"pin": [str(rng.choice(names))]}
    ties["pin_before"] = bookings[rng.integers(len(bookings))].start + 0.5
    ties = {key: value for key, value in ties.items() if rng.random() < 0.4}
    ties["change_cost"] = float(rng.choice([3, 30] if not ties else [0, 3]))
    return instance, old, ties


@seeds(2, of=100)
def test_replanning_meets_brute_force(seed):
    instance, old, ties = random_case(seed)
    optimum = pinned_optimum(instance, reference_of(instance, old, Replanning(**ties), "exact"))
    exact = shiftroute.solve(instance, "exact", start=old, threads=1, **ties)
    searched = search(instance, "lns-mip", 5, start=old, **ties)
    if optimum == math.inf:
        assert (exact.status, searched.plan) == ("infeasible", None)
    else:
        assert (exact.status, exact.objective) == ("optimal", pytest.approx(optimum, abs=1e-3))
        assert_bounded(searched, optimum, 1e-3)


def cheapest_insertion(instance, plan, name, reference):
    """What the cheapest valid one adds to the routes' costs, ties aside."""

    def cost(routes):
        verdict = judge(instance, reference, Plan(routes=routes))
        is_valid = {each.rule for each in verdict.violations} <= {"served", "tie"}
        return verdict.objective - verdict.terms.get("declined", 0) if is_valid else math.inf

    used, narrowed, best = {each.vehicle for each in plan.routes}, narrowed_to(instance, reference), math.inf
    idle = [Route(vehicle=each) for each in instance.named_vehicles if each not in used]
    for number, route in enumerate([*plan.routes, *(idle if instance.vehicles else [Route()])]):
        words = [f"{'+-'[stop.action == 'delivery']}{stop.request}" for stop in route.stops]
        for a, b in combinations(range(len(words) + 2), 2):
            longer = on(
                route.vehicle,
                " ".join([*words[:a], f"+{name}", *words[a : b - 1], f"-{name}", *words[b - 1 :]]),
            )
            if timed := with_times(narrowed, longer):
                best = min(best, cost([*plan.routes[:number], timed, *plan.routes[number + 1 :]]))
    return best - cost(plan.routes)


@seeds(4, of=120)
def test_offers_and_reasons_meet_brute_force(seed):
    """Under pins an offer may cost more, as no vehicle sets off for it in the past."""
    rng, instance = random.Random(seed), random_fleet(seed, requests=5)
    loose = [each.model_dump() | {"optional": True, "tied_to": None} for each in instance.requests]
    instance = edited(instance, {"requests": loose, "weights.declined": 1000})
    plan = search(edited(instance, {"requests": loose[:3]}), iterations=20).plan
    pins = {"pin_before": rng.uniform(25, 70)} if seed % 2 else {}
    reference = reference_of(instance, plan, Replanning(**pins), "auto") if pins else None
    reasons = {each.subject: each for each in reasons_for(shortfalls(instance, plan, reference))}
    for request in instance.requests[3:]:
        least, reason = (
            cheapest_insertion(instance, plan, request.id, reference),
            reasons[f'request "{request.id}"'],
        )
        explained = math.inf if reason.rule else reason.cost + instance.declining_cost(request)
        offers = shiftroute.offer(instance, plan, request.id, **pins).offers
        offered = offers[0].cost if offers else math.inf
        assert explained == pytest.approx(least, abs=1e-4)
        assert offered >= least - 1e-4 if pins else offered == pytest.approx(least, abs=1e-4)
        for each in offers:
            after = judge(instance, reference, each.plan)
            added = (
                after.objective
                + instance.declining_cost(request)
                - shiftroute.check(instance, plan).objective
            )
            assert (after.feasible, added) == (True, pytest.approx(each.cost, abs=1e-4))


def test_an_offer_leaves_time_to_get_there_and_moves_nobody_needlessly():
    instance, plan = lane({"fleet.vehicles": 1}), Plan(routes=[on(None, "+ann@80 +bob@93 -ann@110 -bob@110")])
    out = {"id": "cy", "pickup": {"place": "farm", "window": [0, 300]}, "delivery": {"place": "depot"}}
    back = {"id": "home", "pickup": {"place": "depot", "window": [400, 410]}, "delivery": {"place": "farm"}}
    late = shiftroute.offer(instance, plan, [out, back | {"tied_to": "cy"}], pin_before=200).offers[0]
    assert (late.pickup, late.tied, late.moved) == (220, {"home": 400}, {})
    early = {
        "id": "cy",
        "pickup": {"place": "farm", "window": [81, 81], "service": 3},
        "delivery": {"place": "town"},
    }
    assert shiftroute.offer(instance, plan, early).offers[0].moved == pytest.approx({"ann": -1, "bob": 1})


LUNCH = {"vehicles": [{"id": "van"}], "breaks": [{"window": [110, 200], "duration": 30}]}


def trip(name, origin, destination, time):
    return {
        "id": name,
        "pickup": {"place": origin, "window": [time, time + 5]},
        "delivery": {"place": destination},
    }


def test_a_break_that_is_still_to_come_cannot_move_into_the_past():
    day = lane(LUNCH | {"requests.1": trip("bob", "town", "mill", 230), "optional": True})
    route = on("van", "+ann@78 -ann@100 +bob@230 -bob@240").model_copy(update={"breaks": (190.0,)})
    plan, day = (
        Plan(routes=[route]),
        edited(day, {"requests": [*day.model_dump()["requests"], trip("cy", "town", "mill", 190)]}),
    )
    assert [bool(shiftroute.offer(day, plan, "cy", pin_before=now).offers) for now in (105, 185)] == [
        True,
        False,
    ]
    assert [len(search(day, start=plan, pin_before=now).plan.declined) for now in (105, 185)] == [0, 1]


def test_pins_forgive_a_rounding_error_on_the_leg_of_a_break():
    day = lane(
        LUNCH
        | {
            "requests.1": trip("bob", "mill", "town", 148),
            "breaks.0.window": [110, 110],
            "places.2.x": 19.9996,
        }
    )
    plan = Plan(routes=[on("van", "+ann@88 -ann@110 +bob@150 -bob@161")])
    assert shiftroute.solve(day, "exact", start=plan, pin_before=300).status == "optimal"
    assert shiftroute.offer(day, plan, trip("cy", "town", "mill", 400), pin_before=300).offers


def test_a_tied_trip_gets_the_vehicle_that_it_needs_though_the_other_would_like_it_too():
    out, back = (
        trip("out", "town", "mill", 100),
        trip("back", "town", "mill", 100) | {"tied_to": "out", "equipment": "lift"},
    )
    day = lane(TWO_VANS | {"requests": [out, back], "fleet.seats": 1, "optional": True})
    (found,) = shiftroute.offer(day, Plan(routes=[]), "out", most=1).offers
    assert (found.vehicle, list(found.tied)) == ("van", ["back"])


def test_a_low_priority_is_still_served_by_an_idle_fleet():
    assert not search(
        lane({"optional": True, "fleet.fixed_cost": 800, "requests.1": ..., "requests.0.priority": 0.05})
    ).plan.declined


def test_two_equal_breaks_are_refused_as_overlapping():
    with pytest.raises(shiftroute.InputError, match="part their windows"):
        lane({"breaks": LUNCH["breaks"] * 2})


def test_the_command_takes_an_offer_into_a_workbook(tmp_path):
    day, old, new = (tmp_path / name for name in ("day.json", "old.json", "new.xlsx"))
    shiftroute.write(lane(TWO_VANS), day)
    old.write_text(Plan(routes=[on("bus", "+ann@78 -ann@100")]).model_dump_json())
    done = subprocess.run(
        [sys.executable, "-m", "shiftroute", "offer", day, old, "bob", "--out", new],
        capture_output=True,
        text=True,
    )
    assert done.stdout.splitlines()[1].split()[:4] == ["bus", "01:30", "01:40", "0.000"]
    assert shiftroute.check(lane(TWO_VANS), new).feasible


def test_a_return_trip_that_a_pin_makes_mandatory_is_named():
    back = {"id": "back", "pickup": {"place": "town", "window": [300, 310]}, "delivery": {"place": "farm"}}
    instance = edited(lane(), {"optional": True, "requests.1": back | {"tied_to": "ann"}})
    result = search(edited(instance, {"fleet.hours": [0, 200]}), start=search(instance), pin_before=150)
    assert result.status == "infeasible"
    assert any('a tie to a pinned request makes "back" mandatory' in note for note in result.notes)


def test_a_pin_by_name_keeps_a_route_on_its_vehicle():
    instance, old = lane(TWO_VANS), Plan(routes=[on("van", "+ann@78 +bob@90 -ann@100 -bob@100")])
    assert [route.vehicle for route in search(instance, start=old).plan.routes] == ["bus"]
    assert search(instance, start=old, pin="van").plan == old


def test_a_route_whose_vehicle_is_gone_moves_to_another_at_one_change():
    old = Plan(routes=[on("taxi", "+ann@78 +bob@90 -ann@100 -bob@100")])
    (change,) = search(lane(TWO_VANS), start=old, change_cost=100).changes
    assert (change.before, change.after) == ('first on "taxi"', 'first on "bus"')
    assert "vehicle that the instance lacks" in search(lane(TWO_VANS), start=old, pin="taxi").notes[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"requests.0.equipment": "hoist"}, 'it needs "hoist", which no vehicle has'),
        (
            {"spaces": [{"id": "bed"}], "requests.0.spaces": "bed"},
            'no vehicle has room for it: the spaces for "bed" are too few: 0, with 1 needed',
        ),
        (
            {"vehicles.1.seats": 1, "requests.0.equipment": "lift", "requests.0.load": 2},
            'it needs 2 seats, and a vehicle with "lift" has 1',
        ),
        ({"breaks": [{"window": [95, 96], "duration": 30}]}, "its ride leaves no time for the break"),
    ],
)
def test_a_request_that_no_vehicle_can_carry_is_named_with_what_it_lacks(changes, words):
    instance = edited(lane(TWO_VANS), changes)
    refused, partial = search(instance), search(edited(instance, {"optional": True}))
    assert refused.status == "infeasible" and '"ann"' in refused.notes[0] and words in refused.notes[0]
    assert any('set "optional" to true' in note for note in refused.notes)
    assert "ann" in partial.plan.declined and words in partial.reasons[0].message


def test_a_trip_is_declined_with_the_one_that_it_is_tied_to():
    one_seat = {"optional": True, "fleet.vehicles": 1, "fleet.seats": 1, "requests.1.priority": 3}
    back = {"id": "back", "pickup": {"place": "town", "window": [300, 310]}, "delivery": {"place": "farm"}}
    instance = lane(one_seat)
    instance = edited(instance, {"requests": [*instance.model_dump()["requests"], back | {"tied_to": "ann"}]})
    result = shiftroute.solve(instance, threads=1)
    assert (result.status, result.plan.declined) == ("optimal", ("ann", "back"))
    assert [each.cause for each in result.reasons] == ["busy", "tie"]
    assert shiftroute.offer(instance, result, "back").reason.cause == "tie"


def test_a_new_booking_with_a_new_address_gets_its_times_and_a_valid_plan():
    instance = lane(TWO_VANS)
    booking = {
        "id": "cy",
        "pickup": {"place": "inn", "window": ["3:00", "3:30"]},
        "delivery": {"place": "town"},
    }
    found = shiftroute.offer(instance, search(instance), booking, places=[{"id": "inn", "x": 35, "y": 0}])
    assert [(o.vehicle, o.pickup, o.delivery, o.cost) for o in found.offers] == [
        ("bus", 180, 185, 10),
        ("van", 180, 185, 70),
    ]
    assert shiftroute.check(found.instance, found.offers[1].plan).feasible
    with pytest.raises(shiftroute.InputError, match="is in the plan already"):
        shiftroute.offer(instance, search(instance), "ann")


def test_a_conflict_names_the_vehicle_and_the_equipment():
    needs = {f"requests.{at}.equipment": "lift" for at in (0, 1)} | {"vehicles.1.seats": 1}
    found = shiftroute.explain(edited(lane(TWO_VANS), needs))
    messages = [each.message for each in found.conflict]
    assert found.minimal and {'"bus" has 1 of "seat"', '"ann" needs "lift"', '"bob" needs "lift"'} <= set(
        messages
    )
