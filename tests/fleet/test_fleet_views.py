import pytest

import shiftroute
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.view import view
from shiftroute.reports.darp import plan_lines
from tests.support.clinic import clinic, clinic_plan, stops


def bars_between(instance, plan, start, end):
    assert not shiftroute.check(instance, plan).violations
    bars = view(instance, plan).timelines[0].lanes[0].bars
    own = (bar for bar in bars if bar.kind in ("travel", "break") and start <= bar.start < end)
    return [(bar.kind, bar.start, bar.end, bar.place) for bar in own]


@pytest.mark.parametrize(
    ("next_at", "break_at", "bars"),
    [
        (660, 600, [("break", 600, 630, "clinic"), ("travel", 630, 660, "farm")]),
        (660, 620, [("travel", 590, 620, "farm"), ("break", 620, 650, "farm")]),
        (640, 600, [("travel", 580, 600, "farm"), ("break", 600, 630, ""), ("travel", 630, 640, "farm")]),
    ],
)
def test_a_drive_makes_way_for_a_break(next_at, break_at, bars):
    assert bars_between(clinic(), clinic_plan(next_at, break_at), 580, next_at) == bars


def test_a_break_on_the_way_home_delays_the_return():
    instance = clinic({"requests.2.tied_to": None, "breaks.0.window": [600, 610]})
    plan = Plan.model_validate({"routes": [{"vehicle": "van 1", "stops": stops(("out", 540, 580))}]})
    *_, pause, last = bars_between(instance, plan, 580, 999)
    assert (pause[0], last) == ("break", ("travel", pause[2], 660, "west"))


def test_each_vehicle_has_a_lane_with_its_own_depot_and_hours():
    lanes = view(clinic(), clinic_plan()).timelines[0].lanes
    assert [(lane.name, bool(lane.bars)) for lane in lanes] == [
        ("van 2", True),
        ("bus", True),
        ("van 1", False),
        ("van 3", False),
    ]
    assert (lanes[1].route, lanes[1].hours) == (["east", "farm", "clinic", "east"], [(480, 960)])
    assert lanes[1].bars[1].detail == "3 on board, 2 x wheelchair, needs lift"


def test_supply_is_each_vehicles_own_and_pauses_for_breaks():
    [chart] = view(clinic(), clinic_plan()).supplies
    supplied = dict(zip(chart.steps, chart.supplied, strict=True))
    assert (supplied["09:00"], supplied["09:45"], supplied["10:15"]) == (3, 9, 6)
    assert sum(chart.short) * 15 == pytest.approx(2 * 10)


def test_the_page_and_the_summary_show_breaks_and_declined_requests():
    assert "declined, priority 2: 2 passengers to farm" in shiftroute.report(clinic(), clinic_plan()).html
    text = " ".join(" ".join(plan_lines(clinic(), clinic_plan())).split())
    for part in ("bus: 09:21-10:41, from east", "10:00 break until 10:30", "Idle: van 1", "spare priority 2"):
        assert part in text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vehicles.1.hours": [8, 16]}, 'hours of vehicle "bus" (8 to 16)'),
        ({"vehicles.0.max_driving": 6}, 'max_driving of vehicle "van" (6)'),
        ({"breaks.0.duration": 1}, 'duration of break "1" (1)'),
        ({"breaks.0.window": ["01:00", "02:00"]}, "after noon"),
        ({"requests.3.equipment": ["lifts"]}, "look misspelt"),
        ({"vehicles.1.layouts": []}, 'any number of seats, and no other kind of space: "bus"'),
        ({"optional": False}, 'every request must be served: "back", "spare"'),
    ],
)
def test_a_slip_gets_one_warning(changes, words):
    [warning] = clinic(changes).warnings()
    assert words in warning
