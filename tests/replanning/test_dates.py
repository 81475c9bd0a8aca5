"""A plan meets an instance with other dates by date, never by the number of the day."""

import json

import pytest

import shiftroute
from shiftroute.problems import roster
from tests.support import regions, resorts

QUICK = {"method": "exact", "time_limit": 60, "threads": 1}
FORMS = ["result", "plan", "dict", "json", "xlsx"]


def ward(start, days, demand):
    return roster.Instance(
        start=start,
        days=days,
        min_rest="11:00",
        shifts=[{"id": "E", "start": "07:00", "end": "15:00"}, {"id": "N", "start": "21:00", "end": "07:30"}],
        employees=[{"id": "kim"}],
        demand=[{"day": day, "shift": shift, "people": 1} for day, shift in demand.items()],
        weights={"under_cover": 100, "split_rest": 0, "shift_spread": 0, "weekday_spread": 0, "headcount": 0},
    )


APRIL = ward("2027-04-19", 12, {"2027-04-19": "E", "2027-04-30": "N"})
MAY = ward("2027-04-26", 10, {"2027-05-01": "E", "2027-05-03": "E"})


@pytest.fixture(scope="module")
def april():
    return shiftroute.solve(APRIL, **QUICK)


def given_as(form, result, instance, folder):
    if form in ("json", "xlsx"):
        shiftroute.write(result, path := folder / f"earlier.{form}", instance=instance)
        return path
    return {"result": result, "plan": result.plan, "dict": result.to_dict()}[form]


def shifts(result):
    return [(each.day, each.shift) for each in result.plan.assignments]


def test_a_result_records_its_dates(april):
    assert april.to_dict()["dates"] == {"first": "2027-04-19", "last": "2027-04-30"}
    assert april.to_dict()["plan"].keys() == {"assignments"}


@pytest.mark.parametrize("form", FORMS)
def test_the_last_night_is_pinned_on_its_date_and_forbids_the_next_early_shift(april, form, tmp_path):
    start = given_as(form, april, APRIL, tmp_path)
    result = shiftroute.solve(MAY, start=start, pin_before="2027-05-01", **QUICK)
    assert shifts(result) == [(4, "N"), (7, "E")]
    assert result.changes == result.notes == []


@pytest.mark.parametrize("form", ["result", "xlsx"])
@pytest.mark.parametrize("ties", [{"pin": "kim"}, {"change_cost": 1000}])
def test_days_that_the_plan_was_not_made_for_are_free(april, ties, form, tmp_path):
    result = shiftroute.solve(MAY, start=given_as(form, april, APRIL, tmp_path), **ties, **QUICK)
    assert (shifts(result), result.objective, result.status) == ([(4, "N"), (7, "E")], 101, "optimal")


def test_pinning_days_that_the_plan_was_not_made_for_is_warned_of(april):
    result = shiftroute.solve(MAY, start=april, pin_before="2027-05-02", **QUICK)
    assert any(note.startswith("warning:") and "2027-05-01" in note for note in result.notes)


def test_a_stored_result_without_dates_is_warned_of_unless_it_is_of_this_instance(april, tmp_path):
    (old := tmp_path / "old.json").write_text(json.dumps(april.to_dict() | {"dates": None}))
    assert any("records no dates" in note for note in shiftroute.solve(MAY, start=old, **QUICK).notes)
    assert shiftroute.solve(APRIL, start=old, **QUICK).notes == []


def test_a_plan_that_shares_no_day_is_warned_of(april):
    result = shiftroute.solve(ward("2027-06-07", 7, {0: "N"}), start=april, **QUICK)
    assert any("share no day" in note for note in result.notes)
    assert result.changes == []


@pytest.mark.parametrize("form", ["result", "dict", "json"])
def test_check_goes_by_date_too(april, form, tmp_path):
    plan = given_as(form, april, APRIL, tmp_path)
    longer = ward("2027-04-12", 21, {"2027-04-19": "E", "2027-04-30": "N"})
    assert shiftroute.check(longer, plan).objective == 0
    with pytest.raises(shiftroute.InputError, match="is for 2027-04-19 to 2027-04-30"):
        shiftroute.check(MAY, plan)


def test_a_plan_that_a_program_has_renumbered_is_not_moved_again(april):
    night = roster.Assignment(employee="kim", day=4, shift="N")
    own = april.plan.model_copy(update={"assignments": (night,)})
    assert shifts(shiftroute.solve(MAY, start=own, pin_before="2027-05-01", **QUICK))[0] == (4, "N")


@pytest.mark.parametrize(
    "dates", [{"first": "soon", "last": "2027-04-30"}, {"first": "2027-05-01", "last": "2027-04-30"}, 7]
)
def test_wrong_dates_are_refused(april, dates):
    with pytest.raises(shiftroute.InputError, match="dates"):
        shiftroute.check(APRIL, april.to_dict() | {"dates": dates})


@pytest.mark.parametrize("form", FORMS)
def test_a_pattern_runs_on_into_a_later_horizon(form, tmp_path):
    fixed = {"rules": {"max_pattern_changes": 0, "max_week_changes": 0}, "start": "2027-04-05"}
    first = regions.valley(fixed)
    start = given_as(form, shiftroute.solve(first, **QUICK), first, tmp_path)
    for ties in ({"pin": "bob"}, {"change_cost": 1}):
        result = shiftroute.solve(regions.valley({"start": "2027-04-12"}), start=start, **ties, **QUICK)
        bob = result.plan.assignments[1]
        assert (bob.pattern, bob.start_week, result.changes, result.status) == ("rota", 1, [], "optimal")


def test_flexible_shifts_keep_their_dates():
    def resort(start, *days):
        stove = {"place": "inn", "skill": "cook", "start": "08:00", "end": "12:00", "min_persons": 1}
        work = [stove | {"id": f"stove {day}", "day": day} for day in days]
        workers = [{"id": "ann", "home": "farm", "skills": ["cook"]}]
        return resorts.valley({"start": start, "days": 2, "shifts": work, "workers": workers})

    first = shiftroute.solve(resort("2027-04-05", "2027-04-06"), **QUICK)
    later = resort("2027-04-06", "2027-04-06", "2027-04-07")
    result = shiftroute.solve(later, start=first, pin_before="2027-04-07", change_cost=1e5, **QUICK)
    assert [duty.day for duty in result.plan.duties] == [0, 1]
    assert result.plan.duties[0].spells == first.plan.duties[0].spells
    assert (result.changes, result.status) == ([], "optimal")
