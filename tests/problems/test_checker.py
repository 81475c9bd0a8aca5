import pytest

from shiftroute import InputError, check
from shiftroute.problems.homecare.weights import tiers
from tests.support.days import STREET_ROUNDS, plan_of, street

UNIT_WEIGHTS = {
    "weights": dict.fromkeys(
        ["preference", "availability", "unassigned", "total_lateness", "worst_lateness"], 1
    )
}
CONTRACT = {"workers.0.contract": "c"}


def nonzero_terms(changes, rounds=STREET_ROUNDS):
    verdict = check(street(UNIT_WEIGHTS | changes), plan_of(rounds))
    assert verdict.feasible
    return {name: pytest.approx(cost) for name, cost in verdict.terms.items() if cost}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"workers.1.end": "near"}, {"distance": 110}),
        (CONTRACT | {"contracts": [{"id": "c", "hourly_rate": 12, "fee": 1}]}, {"staff_cost": 12}),
        (
            CONTRACT | {"visits.0.kind": "k", "contracts": [{"id": "c", "fee": 1, "fees": {"k": 5}}]},
            {"staff_cost": 6},
        ),
        (
            CONTRACT | {"visits.0.kind": "k", "contracts": [{"id": "c", "fees": {"k": 5, "wash": 2}}]},
            {"staff_cost": 2},
        ),
        ({"visits.1.preferred_skills": {"nursing": 0.75, "welsh": 1}}, {"preferred_skills": 1.25}),
        ({"visits.1.preferred_workers": {"aide": 0.5}}, {"preferred_workers": 1.5}),
        ({"visits.1.area": "east", "workers.0.preferred_areas": {"east": 0.25}}, {"preferred_areas": 0.75}),
        ({"visits.1.area": "east", "workers.0.areas": ["west"]}, {"area_availability": 1}),
        ({"workers.0.available": [[60, 129]]}, {"time_availability": 1}),
        ({"workers.0.available": [[110, 130], [60, 110]]}, {}),
        ({"workers.0.available": []}, {"time_availability": 2}),
        ({"visits.1.window": [0, 93]}, {"total_lateness": 14, "worst_lateness": 7}),
    ],
)
def test_each_term_has_its_worked_value(changes, expected):
    assert nonzero_terms(changes) == {"distance": 120} | expected


def test_an_idle_worker_travels_nowhere_and_a_missing_visit_counts_once():
    rounds = {"nurse": [("wash", "1", 60)], "aide": []}
    assert nonzero_terms({"workers.1.end": "far"}, rounds) == {"distance": 20, "unassigned": 1}


def test_latitude_and_longitude_give_great_circle_kilometres():
    places = [{"id": name, "lat": lat, "lon": 5} for name, lat in (("office", 50), ("near", 51), ("far", 50))]
    terms = nonzero_terms({"places": places, "travel.speed": 200}, {"nurse": [("wash", "1", 60)]})
    assert terms["distance"] == 2 * 111.19508


@pytest.mark.parametrize(
    ("rule", "changes", "rounds"),
    [
        ("whole_visit", {}, {"aide": []}),
        ("whole_visit", {}, {"aide": [("wash", "1", 60), ("lift", "2", 100)]}),
        ("skills", {"visits.0.skills": ["driving"]}, {}),
        ("contract", CONTRACT | {"contracts": [{"id": "c", "allows": ["lift"]}]}, {}),
        ("working_minutes", {"workers.0.max_minutes": 49}, {}),
        ("travel", {}, {"nurse": [("wash", "1", 61), ("lift", "1", 100)]}),
        ("travel", {"workers.1.start": "far", "places.2.x": 200, "visits.1.roles.1.lag": [0, 0]}, {}),
        ("window_opens", {}, {"nurse": [("wash", "1", 59), ("lift", "1", 100)]}),
        ("lag", {}, {"aide": [("lift", "2", 101)]}),
        ("lag", {"visits.1.roles.1.lag": [5, 10]}, {}),
        ("lateness", {"rules.lateness": "hard", "visits.1.window": [0, 99]}, {}),
        (
            "area_availability",
            {"rules.availability": "hard", "visits.0.area": "a", "workers.0.areas": []},
            {},
        ),
        ("time_availability", {"rules.availability": "hard", "workers.1.available": [[101, 500]]}, {}),
        ("unassigned", {"rules.unassigned": "hard"}, {"nurse": [("lift", "1", 100)]}),
    ],
)
def test_each_broken_rule_is_reported_under_its_name(rule, changes, rounds):
    verdict = check(street(changes), plan_of(STREET_ROUNDS | rounds))
    assert {violation.rule for violation in verdict.violations} == {rule}


def test_one_worker_may_take_two_roles_in_turn_but_not_at_once():
    in_turn = {"nurse": [("lift", "1", 100), ("lift", "2", 130)]}
    at_once = {"nurse": [("lift", "1", 100), ("lift", "2", 100)]}
    instance = street({"visits.1.roles.1.lag": [0, 30]})
    assert check(instance, plan_of(in_turn)).feasible
    assert [violation.rule for violation in check(instance, plan_of(at_once)).violations] == ["travel"]


def test_a_worker_has_one_route():
    plan = {"routes": [{"worker": "aide"}, {"worker": "aide"}]}
    assert [violation.rule for violation in check(street(), plan).violations] == ["one_route"]


def test_a_served_visit_may_not_be_listed_as_unassigned():
    assert not check(street(), plan_of(STREET_ROUNDS, unassigned=["wash"])).feasible


def test_an_unknown_id_in_a_plan_is_an_input_error():
    with pytest.raises(InputError, match=r'routes\[0\], stop 1: unknown visit "wsah"; did you mean "wash"'):
        check(street(), plan_of({"nurse": [("wsah", "1", 60)]}))


def test_each_default_tier_outweighs_what_one_visit_can_change_below_it():
    weight = tiers(street())
    travel = 2 * 3 * 30
    assert weight.preference > travel
    assert weight.availability > travel + 2 * 3 * weight.preference
    assert weight.unassigned > travel + 2 * 3 * weight.preference + 2 * 2 * weight.availability
