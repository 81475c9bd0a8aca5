import pytest

import shiftroute
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.diagnosis import hopeless_shifts
from tests.support.resorts import TRANSPORT_RULES, duty, tour, valley

ANN = duty("ann", 7, "> stove stove stove > chair chair >")
RIDES = "+ann@460 -ann@480 +ann@660 -ann@670 +ann@840 -ann@870"


def verdict(duties, tours=(), changes=None, **more):
    return shiftroute.check(
        valley(changes), {"duties": duties, "tours": [tour(each) for each in tours], **more}
    )


def test_a_plan_is_costed_term_by_term_with_the_worst_plan_beside_it():
    checked = verdict([ANN], [RIDES])
    assert checked.feasible
    costs = {
        "skill_changes": 10,
        "place_changes": 10,
        "hours_short": 30,
        "vehicles": 100,
        "driving": 80,
        "waiting": 50,
    }
    assert {name: cost for name, cost in checked.terms.items() if cost} == costs
    assert checked.worst == (300 + 200 + 120) + 3 * 100 + (60 + 80 + 80)


@pytest.mark.parametrize(
    ("hours", "breaks", "skill_changes", "place_changes"),
    [
        ("> stove ~inn ~inn stove >", 2, 2, 0),
        ("> stove stove ~inn > chair >", 1, 2, 1),
        ("> stove ~inn > ~lift chair >", 2, 2, 1),
        ("> stove > . > chair >", 0, 0, 0),
    ],
)
def test_a_break_is_a_skill_and_going_home_changes_nothing(hours, breaks, skill_changes, place_changes):
    checked = verdict([duty("ann", 7, hours)])
    assert {each.rule for each in checked.violations} == {"served"}
    counted = [checked.amounts[name] for name in ("breaks", "skill_changes", "place_changes")]
    assert counted == [breaks, skill_changes, place_changes]


def test_hours_are_counted_against_both_ends_of_a_range():
    amounts = verdict([ANN], changes={"workers.0.max_hours": 4, "workers.1.min_hours": 2}).amounts
    assert (amounts["worker_over"], amounts["worker_under"]) == (1, 2)


@pytest.mark.parametrize(
    ("duties", "changes", "rule", "message"),
    [
        ([ANN, duty("ann", 8, "stove")], {}, "one_place", "more than one spell at 08:00"),
        ([duty("bob", 6, "> ~inn stove >")], {}, "availability", "not available in the hour from 06:00"),
        ([duty("bob", 11, "> chair >")], {}, "skill", 'without the skill "lift"'),
        ([duty("ann", 10, "> chair >")], {}, "shift_times", "at 11:00, when that shift is not on"),
        ([duty("ann", 7, "> stove >", day=1)], {"days": 2}, "shift_times", "not on"),
        ([ANN], {"max_hours_a_day": 4}, "daily_hours", "works 5 hours, and the limit is 4"),
        ([duty("ann", 8, "stove >")], {}, "travel_hour", 'from "farm" to "inn" at 08:00 without'),
        ([duty("ann", 6, "> > stove >")], {}, "travel_hour", "still travelling"),
        ([duty("ann", 7, "> stove > stove >")], {}, "needless_ride", "to the same place"),
        ([duty("ann", 7, "> ~inn >")], {}, "needless_ride", "does no work there"),
        ([ANN], {"places.4.x": 71}, "reach", "takes 61 minutes"),
        ([ANN], {"fleet.max_driving": 70}, "reach", "needs a tour of 80 minutes"),
        ([ANN, duty("bob", 7, "> stove >")], {"shifts.0.max_persons": 1}, "max_persons", "has 2 at 08:00"),
        ([ANN, duty("bob", 7, "> stove stove >")], {"shifts.0.max_hours": 4}, "max_hours", "has 5 hours"),
    ],
)
def test_a_broken_rule_of_the_schedule_is_named(duties, changes, rule, message):
    faults = [
        each for each in verdict(duties, changes=changes).violations if each.rule not in TRANSPORT_RULES
    ]
    assert {each.rule for each in faults} == {rule}
    assert any(message in each.message for each in faults)


@pytest.mark.parametrize(
    ("tours", "changes", "rule"),
    [
        (["+ann@460 -ann@480 +ann@840 -ann@870"], {}, "served"),
        ([RIDES, "+bob@470 -bob@480"], {}, "needless_ride"),
        ([RIDES.replace("-ann@480", "-ann@481")], {}, "window"),
        ([RIDES.replace("+ann@460", "+ann@461")], {}, "travel"),
        ([RIDES], {"fleet.max_duration": 429}, "duration"),
    ],
)
def test_a_broken_rule_of_the_tours_is_named(tours, changes, rule):
    assert {each.rule for each in verdict([ANN], tours, changes).violations} == {rule}


def test_shift_schedules_must_agree_with_the_duties():
    def rules(workers):
        hours = [{"start": "12:00", "workers": ["ann"]}, {"start": "13:00", "workers": workers}]
        return [
            each.rule
            for each in verdict([ANN], [RIDES], staffing=[{"shift": "chair", "hours": hours}]).violations
        ]

    assert (rules(["ann"]), rules([])) == ([], ["staffing"])


@pytest.mark.parametrize(
    ("duties", "tours", "message"),
    [
        ([duty("anne", 7, ">")], [], 'did you mean "ann"'),
        ([duty("ann", 7, "stov")], [], 'did you mean "stove"'),
        ([duty("ann", 7, "~farm")], [], 'unknown workplace "farm"'),
        ([duty("ann", 7, ">", day=3)], [], r"duties\[0\].day: 3 is outside"),
        ([], ["+eve@1"], 'unknown worker "eve"'),
    ],
)
def test_an_unknown_name_in_a_plan_is_an_input_error(duties, tours, message):
    with pytest.raises(shiftroute.InputError, match=message):
        verdict(duties, tours)


def test_a_night_shift_is_planned_once_the_day_turns_at_another_hour():
    night = {"shifts.1.start": "23:00", "shifts.1.end": "02:00"}
    with pytest.raises(shiftroute.InputError, match="set day_starts"):
        valley(night)
    result = shiftroute.solve(valley(night | {"day_starts": "05:00"}), "heuristic", iterations=200)
    assert [(hour.start, hour.workers) for hour in result.plan.staffing[1].hours] == [
        (minute, ("ann",)) for minute in (1380, 1440, 1500)
    ]


def test_a_time_after_midnight_without_its_day_is_called_that():
    night = {"shifts.1.start": "23:00", "shifts.1.end": "24:00", "day_starts": "05:00"}
    faults = verdict([duty("ann", 22, "> chair >")], ["+ann@1350 -ann@1380 +ann@0 -ann@30"], night).violations
    assert "add +1 to the time" in faults[0].message


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"workers.0.skills": ["cook, lift"]}, "looks like several"),
        ({"workers.1.available.0.days": ["sun"]}, 'available on none of the days: "bob"'),
        ({"workers.1.min_hours": 480}, "above the 12 hours"),
        ({"travel.minutes": [[0.5] * 5] * 5}, "looks like hours"),
        ({"fleet.max_driving": 8}, "look like hours"),
        ({"shifts.1.max_hours": 1}, 'short of their minimums: "chair"'),
        ({"days": 14}, "over all 14 days"),
    ],
)
def test_a_likely_slip_gets_a_warning(changes, doubt):
    assert not valley().warnings()
    (warning,) = valley(changes).warnings()
    assert doubt in warning


def test_being_available_all_day_every_day_covers_the_last_night():
    night = {"shifts.1.start": "23:00", "shifts.1.end": "02:00", "day_starts": "05:00"}
    always = {"workers.0.available": [{"start": "00:00", "end": "24:00"}]}
    assert not list(hopeless_shifts(InstanceArrays.of(valley(night | always))))


def test_a_tour_may_leave_before_midnight():
    early = {"shifts.1.start": "01:00", "shifts.1.end": "02:00", "places.0.x": -50}
    assert verdict([duty("ann", 0, "> chair >")], ["+ann@30 -ann@60 +ann@120 -ann@150"], early).feasible


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shifts.0.start": 8}, 'start: 8 counts as minutes; for an hour, write "08:00"'),
        ({"shifts.0.start": "08:30"}, 'use "08:00" or "09:00"'),
        (
            {"shifts.0.start": 1900},
            'minute 1900 (07:40+1) is not on the hour, as every time must be; use "19:00"',
        ),
        ({"shifts.0.end": "08:00"}, "ends as it starts"),
        ({"shifts.0.max_hours": 3}, "min_hours (4) is above max_hours (3)"),
        ({"shifts.0.day": "tue"}, '"tue" is outside the roster'),
        ({"shifts.0.day": "2027-01-04"}, "add start"),
        ({"shifts.0.skill": "Cook"}, "use one spelling"),
        ({"shifts.0.place": "in"}, 'did you mean "inn"'),
        ({"workers.0.home": "inn"}, "give the home a place of its own"),
        ({"workers.1.available.0.days": [1]}, "available[0].days: 1 is outside"),
        ({"day_starts": "15:00"}, 'put it on the day before, from "08:00+1"'),
    ],
)
def test_a_fault_in_an_instance_is_named(changes, message):
    with pytest.raises(shiftroute.InputError) as raised:
        valley(changes)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"shifts.1.skill": "rescue"}, 'nobody has the skill "rescue"'),
        ({"places.4.x": 80}, "the nearest lives 70.0 minutes away"),
        ({"fleet.max_duration": 70}, "within the fleet's limits"),
        ({"workers.0.available": [{"start": "07:00", "end": "13:00"}]}, "is available then"),
        ({"shifts.1.end": "24:00"}, "set day_starts to another time"),
        ({"shifts.1.min_persons": 2}, "are available at 12:00, 13:00"),
        ({"shifts.1.min_hours": 3}, "can give it 2 of the 3 hours"),
    ],
)
def test_a_shift_that_cannot_be_staffed_gets_its_reason(changes, reason):
    assert not list(hopeless_shifts(InstanceArrays.of(valley())))
    ((name, given),) = hopeless_shifts(InstanceArrays.of(valley(changes)))
    assert name == "chair"
    assert reason in given
