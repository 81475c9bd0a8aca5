"""Each rule of a week on a case that can be followed by hand, and the input that is refused."""

import pytest

import shiftroute
from shiftroute.api.plan_files import write_workbook
from shiftroute.errors import InputError
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.schema.validation import validate
from tests.support.weeks import agency, plan_of, solved, stops_of

EVERY_DAY = [("ana", day, "call", 540) for day in range(7)]


def broken(instance, *stops):
    return {each.rule for each in shiftroute.check(instance, plan_of(*stops)).violations}


def test_workers_go_home_each_day():
    verdict = shiftroute.check(agency(), plan_of(*EVERY_DAY))
    assert verdict.feasible
    assert verdict.amounts["distance"] == 7 * 20


@pytest.mark.parametrize(
    ("rule", "changes", "stops"),
    [
        ("day_off", {"worker": {"leave": ["2027-01-06"]}}, [("ana", 2, "call", 540)]),
        ("day_off", {"worker": {"on": ["mon"]}}, [("ana", 1, "call", 540)]),
        ("shift", {"worker": {"timetable": [{"on": "tue", "shift": ["12:00", "18:00"]}]}}, EVERY_DAY[1:2]),
        ("rest", {"contract": {"min_rest_hours": 23}}, EVERY_DAY[:2]),
        ("rest", {"contract": {"min_rest_hours": 11}, "worker": {"last_back": "22:00"}}, EVERY_DAY[:1]),
        ("days_worked", {"contract": {"max_days": 5}}, EVERY_DAY[:6]),
        ("days_in_a_row", {"contract": {"max_days_in_a_row": 3}}, EVERY_DAY[:4]),
        (
            "days_in_a_row",
            {"contract": {"max_days_in_a_row": 3}, "worker": {"days_in_a_row": 2}},
            EVERY_DAY[:2],
        ),
        ("hours", {"contract": {"max_hours": 2}}, EVERY_DAY[:3]),
        ("carers", {"rules": {"max_carers": 1}}, [EVERY_DAY[0], ("bo", 1, "call", 540)]),
        ("new_carers", {"clients": [{"id": "elm", "max_new_carers": 0, "known": ["bo"]}]}, EVERY_DAY[:1]),
        ("same_time", {"visit": {"same_time_within": 10}}, [EVERY_DAY[0], ("ana", 3, "call", 551)]),
        ("times_a_week", {"visit": {"times_a_week": 2}}, EVERY_DAY[:3]),
        ("days_apart", {"visit": {"times_a_week": 2, "min_days_apart": 2}}, EVERY_DAY[:2]),
        (
            "days_apart",
            {"visit": {"times_a_week": 1, "min_days_apart": 3, "last_made": "2027-01-02"}},
            EVERY_DAY[:1],
        ),
        ("all_or_none", {"visit": {"all_or_none": True}}, EVERY_DAY[:1]),
        ("own_day", {}, [("ana", 0, "call", 1441)]),
    ],
)
def test_the_last_stop_breaks_the_rule(rule, changes, stops):
    instance = agency(**changes)
    assert broken(instance, *stops) == {rule}
    assert not broken(instance, *stops[:-1])


def test_paid_time_has_waiting_for_the_most_hours_but_not_for_the_least():
    limits = {"min_hours": 3, "max_hours": 3, "under_hours_cost": 60, "over_hours_cost": 60}
    instance = agency(contract=limits | {"hours_count": "paid"}, more=[{"id": "tea", "place": "office"}])
    terms = shiftroute.check(instance, plan_of(EVERY_DAY[0], ("ana", 0, "tea", 780))).terms
    assert (terms["under_hours"], terms["over_hours"]) == (180 - 130, 300 - 180)


def test_leave_and_a_short_last_week_lower_what_is_asked():
    instance = agency(
        days=10, contract={"min_hours": 35, "max_days": 5}, worker={"leave": [2]}, visit={"times_a_week": 5}
    )
    week = week_of(instance)
    assert week.staff["ana"].least == pytest.approx([35 * 60 * 4 / 5, 35 * 60 * 3 / 7])
    assert [each.times for each in week.series["call"].quotas] == [5, 2]


def test_the_solver_chooses_the_days_and_keeps_a_known_carer():
    visit, clients = {"times_a_week": 3, "min_days_apart": 3}, [{"id": "elm", "known": ["bo"]}]
    result = solved(agency(visit=visit, clients=clients, weights={"new_carers": 5}))
    assert [(worker, day) for worker, day, *_ in stops_of(result.plan)] == [("bo", 0), ("bo", 3), ("bo", 6)]
    assert result.amounts["new_carers"] == 0


def test_a_night_belongs_to_the_day_on_which_it_starts(tmp_path):
    night = {"shift": ["22:00", "06:00+1"]}
    instance = agency(worker=night, other={"on": []}, visit={"window": ["02:00", "03:00"], "on": ["wed"]})
    result = solved(instance)
    assert stops_of(result.plan) == [("ana", 1, "call", 1440 + 120)]
    assert result.plan.routes[0].stops[0].day == 2
    write_workbook(instance, result, tmp_path / "plan.xlsx")
    assert shiftroute.read_plan(tmp_path / "plan.xlsx", instance) == result.plan


def test_a_fair_load_goes_by_contract():
    instance = agency(days=6, contract={"fte": 0.5}, weights={"imbalance": 1})
    assert sum(worker == "ana" for worker, *_ in stops_of(solved(instance).plan)) == 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"visit": {"times_a_week": 5, "min_days_apart": 2}}, r"visits\[0\].*times_a_week.*only 4 can be"),
        ({"visit": {"times_a_week": 3, "on": ["sat", "sun"]}}, "only 2 can be"),
        ({"visit": {"times_a_week": 4, "min_days_apart": 2}, "days": 14}, "only 3 can be from day 7"),
        ({"visit": {"on": ["2027-01-11"]}}, r"visits\[0\].*2027-01-11.* is outside the plan"),
        ({"worker": {"leave": [7]}}, r"workers\[0\].*leave.*outside the plan"),
        ({"visit": {"min_days_apart": 2}}, "needs times_a_week"),
        ({"visit": {"last_made": "2027-01-04"}}, "is not before the first day"),
        ({"days": None, "start": None, "visit": {"on": ["mon"]}}, "needs days"),
        ({"days": 29}, "days"),
        ({"contract": {"max_hours": 2250}}, "write hours, not minutes"),
        ({"worker": {"timetable": [{"on": "mon"}]}}, "gives no hours"),
        ({"clients": [{"id": "elm", "known": ["anna"]}]}, 'unknown worker "anna"'),
        ({"clients": [{"id": "Elm"}]}, "use one spelling"),
        ({"contract": {"min_hours": 30, "max_hours": 20}}, "is above max_hours"),
    ],
)
def test_bad_input_is_refused_with_its_place(changes, message):
    with pytest.raises(InputError, match=message):
        agency(**changes)


def test_a_week_past_the_limits_is_refused():
    fields = agency(days=28).model_dump(exclude_defaults=True)
    with pytest.raises(InputError, match="5,600 possible rounds"):
        validate(Instance, fields | {"workers": [{"id": at, "start": "office"} for at in range(200)]})


def test_messages_give_the_times_of_the_day():
    (fault,) = shiftroute.check(agency(), plan_of(("ana", 2, "call", 480))).violations
    assert "starts at 08:00 (minute 480), before the window opens at 09:00" in fault.message


def read_sheets(folder, sheets):
    for name, text in sheets.items():
        (folder / f"{name}.csv").write_text(text)
    return shiftroute.read(folder)


def test_days_and_hours_read_as_people_type_them(tmp_path):
    sheets = {
        "settings": "setting,value\nproblem,homecare\ndays planned,7",
        "places": "id,x,y\nhere,0,0",
        "contracts": "id,least hours a week,most hours a week\nown,2 h,37:30",
        "workers": "id,start,works on\nana,here,Weekdays",
        "timetable": "worker,on,working day from,working day to\nana,weekends,07:00,12:00",
        "visits": "id,place,duration,made on\ncall,here,30,Mon/Wed/Fri",
    }
    week = read_sheets(tmp_path, sheets)
    assert (week.contracts[0].min_hours, week.contracts[0].max_hours) == (2, 37.5)
    assert (len(week.workers[0].on), week.visits[0].on) == (5, ("mon", "wed", "fri"))
    assert (week.workers[0].timetable[0].on, week.workers[0].timetable[0].shift) == (
        ("sat", "sun"),
        (420, 720),
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"visit": {"on": [1, 3]}}, "count from 0"), ({"contract": {"max_hours": 37.30}}, "end in .3")],
)
def test_a_likely_slip_gets_a_warning(changes, words):
    assert any(words in each for each in agency(**changes).warnings())


def test_a_route_needs_its_day():
    with pytest.raises(InputError, match="has no day"):
        shiftroute.check(
            agency(), {"routes": [{"worker": "ana", "stops": [{"visit": "call", "start": 540}]}]}
        )


def test_an_older_workbook_keeps_its_own_notes_on_clients_and_days(tmp_path, caplog):
    sheets = {
        "places": "id,x,y\nhere,0,0",
        "workers": "id,start,works on\nana,here,whenever",
        "visits": "id,place,duration,times a week,all or none,min days appart\ncall,here,30,often,?,2",
        "Clients": "id,name,phone\n7,Mrs Elm,555",
        "Timetable": "worker,on,notes\nsomebody,a good day,none",
    }
    day = read_sheets(tmp_path, sheets)
    assert (day.days, day.clients, day.visits[0].times_a_week) == (None, (), None)
    assert caplog.text.count('needs the setting "days planned"') == 5


def test_a_gap_between_visits_that_share_no_day_gets_a_warning():
    more, gaps = [{"id": "bath", "place": "elm", "on": ["tue"]}], [{"first": "call", "then": "bath"}]
    assert any(
        "has no effect" in each for each in agency(visit={"on": ["mon"]}, more=more, gaps=gaps).warnings()
    )


def test_a_generated_week_past_the_limits_is_refused():
    with pytest.raises(InputError, match="plan fewer at once"):
        shiftroute.generate("homecare", "huge", options={"days": 28})
