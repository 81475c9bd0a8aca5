import math

import pytest

import shiftroute
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.scenarios import Editor
from shiftroute.problems.planning.scenarios import Scenario
from tests.support.clinic import clinic, clinic_plan, stops


def variant(changes=None, now=-math.inf, **edits):
    return Editor(clinic(changes), clinic_plan(), now).variant(Scenario(name="it", **edits))


def breaks_of(instance):
    return {name: len(terms.breaks) for name, terms in instance.named_vehicles.items()}


def test_an_absence_renames_nobody_and_moves_no_break():
    assert breaks_of(variant(absent=["van 2"])) == {"van 1": 1, "van 3": 1, "bus": 0}
    assert breaks_of(variant(absent=["van"])) == breaks_of(variant(absent=["van 1", "van"])) == {"bus": 0}
    only_its_own = variant({"breaks.0.vehicles": ["van 2"]}, absent=["van 2"])
    assert breaks_of(only_its_own) == {"van 1": 0, "van 3": 0, "bus": 0}


@pytest.mark.parametrize(
    ("edits", "fault"),
    [
        ({"absent": ["van", "bus"]}, "add up to 0"),
        ({"absent": ["van 4"]}, 'unknown vehicle "van 4"'),
        ({"teach": {"van": ["hoist"]}}, 'unknown equipment "hoist"'),
    ],
)
def test_what_cannot_be_is_refused(edits, fault):
    with pytest.raises(shiftroute.InputError, match=fault):
        variant(**edits)


def test_extra_vehicles_get_their_originals_breaks_and_begin_now():
    more = variant({"breaks.0.vehicles": ["van 2"]}, 600, extra={"van 2": 1, "van": 2})
    assert [name for name, count in breaks_of(more).items() if count] == ["van 2", "van 2 +1"]
    assert more.named_vehicles["van +2"].hours == (600, 1080)
    assert breaks_of(variant(extra={"van 2": 1, "bus": 1}, absent=["van"])) == {
        "bus": 0,
        "van 2 +1": 1,
        "bus +1": 0,
    }


@pytest.mark.parametrize(("name", "fitted"), [("van 3", ["van 3"]), ("van", ["van 1", "van 2", "van 3"])])
def test_equipment_goes_to_one_vehicle_or_to_a_type(name, fitted):
    vehicles = variant(teach={name: ["lift"]}).named_vehicles
    assert [each for each, terms in vehicles.items() if "lift" in terms.equipment] == [*fitted, "bus"]


@pytest.mark.parametrize("absent", ["van 2", "van"])
def test_a_vehicle_that_drops_out_finishes_its_ride_and_takes_no_other(absent):
    instance = variant({"requests.2.tied_to": None}, 550, absent=[absent])
    begun = {"vehicle": "van 2", "stops": stops(("out", 540, 580))}
    plan = Plan.model_validate({"routes": [begun, clinic_plan().routes[1]]})
    assert not shiftroute.check(instance, plan).violations
    assert [each.rule for each in shiftroute.check(instance, clinic_plan()).violations] == ["equipment"] * 2


@pytest.mark.parametrize("factor", [0.25, 0.5, 3])
def test_tied_requests_come_and_go_together(factor):
    requests = variant(demand=factor).requests
    outward = [each.id for each in requests if each.id.startswith("out")]
    assert [each.tied_to for each in requests if each.id.startswith("back")] == outward


def test_a_return_stays_once_its_outward_trip_has_begun():
    assert [each.id for each in variant(now=550, demand=0).requests] == ["out", "back"]


def test_declining_costs_what_it_does_in_the_base():
    assert variant(set={"fleet.fixed_cost": 1e6}).declined_weight == clinic().declined_weight
    assert variant(weights={"declined": 7}).declined_weight == 7
