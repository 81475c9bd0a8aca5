"""What planners do with a week: history, pins, what-if, reasons, conflicts, sheets and calendars."""

import json

import pyomo.environ as pyo
import pytest
from icalendar import Calendar

import shiftroute
from shiftroute.api.plan_files import write_workbook
from shiftroute.errors import InputError
from shiftroute.formats.sheets.opening import open_book
from shiftroute.problems.homecare import Plan
from tests.support.weeks import agency, plan_of, random_week, solved, stops_of

BY_ANA = plan_of(*(("ana", day, "call", 540) for day in range(7)))
ANA_IS_DEARER = {"contract": {"fee": 5}}


def workers_of(plan):
    return "".join(worker[0] for worker, *_ in stops_of(plan))


@pytest.mark.parametrize("kind", ["result", "result.json", "plan.xlsx"])
def test_history_carries_rest_runs_known_carers_and_last_visits(kind, tmp_path):
    bath = {"id": "bath", "place": "elm", "window": ["21:00", "21:00"], "times_a_week": 1, "on": ["sun"]}
    before = agency(other={"on": []}, more=[bath], clients=[{"id": "elm", "known": ["bo"]}])
    earlier = result = solved(before)
    if kind != "result":
        earlier = tmp_path / kind
        earlier.write_text(json.dumps(result.to_dict())) if kind.endswith("json") else write_workbook(
            before, result, earlier
        )
    week = shiftroute.with_history(agency(start="2027-01-11", more=[bath]), earlier)
    assert (week.workers[0].days_in_a_row, week.workers[0].last_back) == (7, 22 * 60 + 10)
    assert (week.workers[1].days_in_a_row, week.workers[1].last_back) == (0, None)
    assert week.visits[1].last_made == "2027-01-10"
    assert week.clients[0].known == (("ana",) if kind.endswith("xlsx") else ("ana", "bo"))


def test_history_has_to_come_before_the_week():
    with pytest.raises(InputError, match="not before the instance"):
        shiftroute.with_history(agency(), solved(agency()))


@pytest.mark.parametrize(
    ("moment", "workers"),
    [
        ("2027-01-06 09:30", "aaabbbb"),
        ("2027-01-06T08:30", "aabbbbb"),
        ("Wed 9:30 am", "aaabbbb"),
        ("09:30+2", "aaabbbb"),
        ("2027-01-06", "aabbbbb"),
    ],
)
def test_pin_before_takes_a_date_and_a_time(moment, workers):
    assert workers_of(solved(agency(**ANA_IS_DEARER), start=BY_ANA, pin_before=moment).plan) == workers


def test_a_time_without_its_day_is_refused():
    with pytest.raises(InputError, match="has no day"):
        solved(agency(), start=BY_ANA, pin_before="09:30")


def test_pins_go_by_name_and_day_and_changes_by_day():
    result = solved(
        agency(**ANA_IS_DEARER), start=BY_ANA, pin=["ana@tue", "client:elm@2027-01-08"], change_cost=1
    )
    assert workers_of(result.plan) == "babbabb"
    assert result.amounts["changes"] == 5
    assert result.changes[0].subject == 'visit "call (Mon 4 Jan)"'
    assert workers_of(solved(agency(**ANA_IS_DEARER), start=BY_ANA, change_cost=6).plan) == "aaaaaaa"


def test_a_start_is_matched_by_date():
    earlier = solved(agency(), start=BY_ANA, change_cost=1)
    later = solved(agency(start="2027-01-08", **ANA_IS_DEARER), start=earlier, change_cost=6)
    assert workers_of(later.plan) == "aaabbbb"


@pytest.mark.parametrize(
    ("moment", "workers"), [("wed 06:00", "aaaabbaaaaaaaa"), ("wed 09:30", "aaaaabaaaaaaaa")]
)
def test_an_absence_may_begin_during_a_round(moment, workers):
    instance = agency(more=[{"id": "tea", "place": "elm", "window": ["16:00", "17:00"]}])
    stops = [("ana", day, *each) for day in range(7) for each in (("call", 540), ("tea", 960))]
    ill = [{"name": "ill", "absent": "ana", "days": "wed"}]
    given = {"start": plan_of(*stops), "pin_before": moment, "change_cost": 50}
    _, outcome = shiftroute.what_if(instance, ill, "heuristic", iterations=500, threads=1, **given)
    assert workers_of(outcome.result.plan) == workers


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("carers", {"rules": {"max_carers": 1}, "worker": {"on": [0]}, "other": {"on": [1]}, "days": 2}),
        ("days_worked", {"contract": {"max_days": 6}}),
        ("days_in_a_row", {"contract": {"max_days_in_a_row": 6}}),
        ("hours", {"contract": {"max_hours": 6}}),
        ("rest", {"contract": {"min_rest_hours": 24}, "days": 2}),
        ("hours", {"contract": {"max_hours": 2}, "visit": {"times_a_week": 3}}),
    ],
)
def test_a_rule_of_the_week_is_a_reason_and_if_visits_are_mandatory_a_conflict(rule, changes):
    changes = {"other": {"on": []}} | changes
    changes["rules"] = changes.get("rules", {}) | {"lateness": "hard"}
    (reason,) = solved(agency(**changes)).reasons
    assert reason.rule == rule
    changes["rules"]["unassigned"] = "hard"
    explanation = shiftroute.explain(agency(**changes), time_limit=20)
    assert explanation.infeasible
    assert {each.rule for each in explanation.conflict} - {"lateness"} == {rule, "unassigned"}


def test_a_scenario_keeps_the_cost_of_new_carers():
    outcomes = shiftroute.what_if(
        agency(weights={"new_carers": 9}), [{"name": "same"}], "heuristic", iterations=50
    )
    assert [each.result.terms["new_carers"] for each in outcomes] == [9, 9]


def test_a_day_that_ends_in_illness_counts_towards_the_least_hours():
    instance = agency(
        contract={"min_hours": 14}, more=[{"id": "tea", "place": "elm", "window": ["16:00", "17:00"]}]
    )
    stops = [("ana", day, *each) for day in range(7) for each in (("call", 540), ("tea", 960))]
    ill, given = (
        [{"name": "ill", "absent": "ana", "days": "sun"}],
        {"start": plan_of(*stops), "pin_before": "sun 09:30"},
    )
    _, outcome = shiftroute.what_if(instance, ill, "heuristic", iterations=200, threads=1, **given)
    assert workers_of(outcome.result.plan) == "a" * 13 + "b"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"contract": {"min_hours": 8}}, '"ana" needs 8 hours from Mon 4 Jan, and may take only 7'),
        (
            {
                "contract": {"min_hours": 5, "hours_count": "paid", "max_days": 2},
                "worker": {"shift": [480, 600]},
            },
            "only 4",
        ),
        (
            {"visit": {"mandatory": True, "times_a_week": 4, "min_days_apart": 2, "last_made": "2027-01-03"}},
            "room for 3; it was last made on 2027-01-03",
        ),
        ({"visit": {"mandatory": True, "roles": [{}, {}]}, "rules": {"max_carers": 1}}, "may see only 1"),
    ],
)
def test_what_plainly_cannot_hold_is_named(changes, words):
    result = solved(agency(**changes))
    assert result.status == "infeasible"
    assert any(words in note for note in result.notes)


def test_calendars_that_are_written_again_keep_their_events(tmp_path):
    for _ in range(2):
        shiftroute.write_calendars(agency(), plan_of(("ana", 0, "call", 549.9712)), tmp_path)
    (event,) = Calendar.from_ical((tmp_path / "ana.ics").read_bytes()).events
    assert (str(event.start), event["sequence"]) == ("2027-01-04 09:10:00", 0)


def test_constraints_go_by_day():
    def weekend(instance, model):
        model.weekend = pyo.Constraint(
            expr=sum(model.assigned["ana", "call", "1", day] for day in (5, 6)) == 2
        )

    result = solved(agency(**ANA_IS_DEARER), "exact", constraints=weekend)
    assert (workers_of(result.plan), result.status) == ("bbbbbaa", "optimal")


@pytest.mark.parametrize("seed", range(4))
def test_a_week_and_its_plan_come_back_from_their_sheets(seed, tmp_path):
    instance = random_week(seed, 30, 3, 9, anything=True)
    shiftroute.write(instance, tmp_path / "week.xlsx")
    assert shiftroute.read(tmp_path / "week.xlsx").fingerprint() == instance.fingerprint()
    if (result := solved(instance)).plan:
        write_workbook(instance, result, tmp_path / "plan.xlsx")
        assert shiftroute.check(instance, tmp_path / "plan.xlsx").objective == pytest.approx(result.objective)


def test_the_workbook_the_page_and_the_calendars_show_the_week(tmp_path):
    instance = agency(contract={"min_hours": 8, "max_hours": 10, "under_hours_cost": 1})
    write_workbook(instance, solved(instance, start=BY_ANA, pin="ana"), tmp_path / "plan.xlsx")
    book = open_book(tmp_path / "plan.xlsx")
    people, clients = (
        [cell.text for cell in book.named(name)[0].filled(2)] for name in ("People", "Clients")
    )
    assert people[:9] == ["ana", "Mon 4 Jan", "care", "8 to 10", "7", "7", "7", "0", "1"]
    assert clients == ["elm", "1", "1", "0", "ana", *["09:00 ana"] * 7]
    assert {"grid", "timeline 7"} <= shiftroute.report(instance, BY_ANA).figures.keys()
    shiftroute.write_calendars(instance, BY_ANA, tmp_path)
    events = Calendar.from_ical((tmp_path / "ana.ics").read_bytes()).events
    assert [str(each.start) for each in events] == [f"2027-01-{day:02} 09:00:00" for day in range(4, 11)]


def test_an_assignment_on_a_day_without_the_visit_is_0():
    def at_least(times):
        def rule(instance, model):
            made = sum(model.assigned["ana", "call", "1", day] for day in range(instance.days))
            model.often = pyo.Constraint(expr=made >= times)

        return solved(agency(visit={"on": ["tue", "fri"]}, **ANA_IS_DEARER), "exact", constraints=rule)

    assert workers_of(at_least(2).plan) == "aa"
    assert at_least(3).status == "infeasible"


@pytest.mark.parametrize("method", ["heuristic", "exact", "auto"])
@pytest.mark.parametrize("cost", [{}, {"over_hours_cost": 60}])
def test_a_break_that_is_not_due_may_keep_paid_time_down(method, cost):
    instance = agency(
        days=1,
        other={"on": []},
        contract={"hours_count": "paid", "max_hours": 3.5} | cost,
        visit={"window": ["09:00", "09:00"]},
        more=[{"id": "lunch", "place": "elm", "start": "12:00"}],
        rules={"lateness": "hard"},
        breaks=[{"duration": 60, "after": 360}],
    )
    result = solved(instance, method)
    assert (result.objective, len(result.plan.routes[0].breaks)) == (20, 1)


@pytest.mark.parametrize("day", ["2027-01-06", 2, "wed"])
def test_illness_cuts_short_a_day_that_has_its_own_hours(day):
    worker = {"on": list(range(7)), "timetable": [{"on": [day, "fri"], "shift": ["07:00", "15:00"]}]}
    instance = agency(worker, more=[{"id": "lunch", "place": "elm", "start": "12:00", "on": ["wed", "fri"]}])
    start = plan_of(*stops_of(BY_ANA), ("ana", 2, "lunch", 720), ("ana", 4, "lunch", 720))
    ill, given = (
        [{"name": "ill", "absent": "ana", "days": "wed"}],
        {"start": start, "pin_before": "wed 09:30"},
    )
    _, outcome = shiftroute.what_if(instance, ill, "heuristic", iterations=200, change_cost=100, **given)
    assert [stop for stop in stops_of(outcome.result.plan) if stop[0] == "bo"] == [("bo", 2, "lunch", 720)]


def test_a_workbook_keeps_the_day_of_a_visit_at_midnight(tmp_path):
    instance = agency({"shift": ["22:00", "07:00+1"]}, visit={"window": None}, days=2)
    stops = [{"visit": "call", "start": 1340}, {"visit": "call", "start": 1440, "day": 1}]
    plan = Plan(routes=[{"worker": "ana", "day": 0, "stops": stops}])
    write_workbook(instance, solved(instance, start=plan, pin_before="tue 03:00"), tmp_path / "plan.xlsx")
    assert "Visit's day" in open_book(tmp_path / "plan.xlsx").named("Plan")[0].rows[1]
    assert shiftroute.check(instance, tmp_path / "plan.xlsx").feasible


def test_history_carries_a_rest_of_several_days():
    terms = {"other": {"on": []}, "contract": {"min_rest_hours": 48}}
    before = solved(agency(visit={"on": ["sat"]}, **terms))
    week = agency(start="2027-01-11", visit={"on": ["mon"]}, rules={"lateness": "hard"}, **terms)
    assert solved(week).plan.unassigned == ()
    assert solved(shiftroute.with_history(week, before)).plan.unassigned == ("call",)


def test_a_changed_copy_is_planned_as_it_is():
    solved(instance := agency())
    assert len(stops_of(solved(instance.model_copy(update={"days": 3})).plan)) == 3


@pytest.mark.parametrize("name", ["clients", "carers"])
def test_a_sub_mip_moves_a_whole_series_to_the_cheaper_carer(name):
    instance = agency(rules={"max_carers": 1}, **ANA_IS_DEARER)
    parameters = {"neighbourhoods": name, "compiled_share": 0, "initial": "construction", "polish": False}
    result = shiftroute.solve(
        instance, "lns-mip", iterations=4, threads=1, start=BY_ANA, parameters=parameters
    )
    assert result.operators[name].calls
    assert workers_of(result.plan) == "b" * 7
