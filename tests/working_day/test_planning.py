"""A day with shifts and breaks, as a planner meets it: sheets, the page, replanning and what-if."""

import json
from functools import cache

import openpyxl
import pytest

import shiftroute
from tests.replanning.test_what_if import variant
from tests.support.books import edited, save_folder
from tests.support.days import DEMO, ROOT, STREET_ROUNDS, plan_of, run, street, street_file
from tests.support.working_days import random_working_day

SHIFTS = ROOT / "data" / "homecare-shifts.json"
QUICK = {"method": "heuristic", "iterations": 3000, "threads": 1}


@cache
def solved():
    instance = shiftroute.read(SHIFTS)
    return instance, shiftroute.solve(instance, **QUICK)


def breaks_of(plan):
    return {route.worker: each.start for route in plan.routes for each in route.breaks}


@pytest.mark.parametrize("seed", range(12))
def test_every_rule_survives_a_workbook(tmp_path, seed):
    instance = random_working_day(seed, roles=8, workers=4)
    shiftroute.write(instance, tmp_path / "day.xlsx")
    assert shiftroute.read(tmp_path / "day.xlsx").model_dump() == instance.model_dump()


def test_an_older_book_s_own_notes_on_shifts_and_breaks_stay_ignored(tmp_path):
    instance = shiftroute.read(DEMO)
    notes = {"workers!Y1": "shift from", "workers!Y2": "early"}
    grids = edited(instance, notes) | {"breaks": [["Who likes tea", "Sugar"], ["Nurse", "2"]]}
    assert shiftroute.read(save_folder(grids, tmp_path / "day")).model_dump() == instance.model_dump()


def plan_book(tmp_path):
    instance, result = solved()
    shiftroute.write(result, path := tmp_path / "plan.xlsx", instance=instance)
    book = openpyxl.load_workbook(path)
    rows = list(book["Plan"].iter_rows())
    column = next(cell.column - 1 for row in rows for cell in row if cell.value == "Break at")
    return path, book, [row for row in rows if row[column].value not in (None, "Break at")], column


def test_breaks_read_back_from_the_plan_s_sheet_and_an_edit_is_judged(tmp_path):
    instance, result = solved()
    path, book, rows, _ = plan_book(tmp_path)
    assert breaks_of(shiftroute.read_plan(path, instance)) == pytest.approx(breaks_of(result.plan))
    assert len(rows) == len(breaks_of(result.plan)) >= 3
    for row in rows:
        row[0].value = None
    book.save(path)
    assert {each.rule for each in shiftroute.check(instance, path).violations} == {"break_time"}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"Break at": "Nowhere"}, "unknown place"),
        ({"Visit": "Rowan tea"}, "both a visit and a break"),
        ({"Visit": "Break", "Break at": None}, "needs its place"),
    ],
)
def test_a_faulty_break_row_is_named(tmp_path, cells, words):
    path, book, rows, column = plan_book(tmp_path)
    for name, value in cells.items():
        rows[0][{"Visit": column - 2, "Break at": column}[name]].value = value
    book.save(path)
    with pytest.raises(shiftroute.InputError, match=words):
        shiftroute.check(solved()[0], path)


def test_the_summary_and_the_page_show_breaks_and_working_times(tmp_path):
    done = run(
        "solve", SHIFTS, "--method", "heuristic", "--iterations", 2000, "--report", tmp_path / "plan.html"
    )
    page = (tmp_path / "plan.html").read_text()
    assert done.returncode == 0
    assert all(words in done.stdout for words in ("break at", "Over fair share", "foot"))
    assert "Over fair share" in page
    assert page.count(">break<") >= 3


@pytest.mark.parametrize("now", [660, 780, 1050])
def test_replanning_keeps_the_breaks_that_have_begun_and_puts_none_in_the_past(now):
    instance, result = solved()
    again = shiftroute.solve(instance, start=result, pin_before=now, seed=1, **QUICK)
    past = [{who: at for who, at in breaks_of(each.plan).items() if at < now} for each in (result, again)]
    assert past[1] == pytest.approx(past[0], abs=0.01)


@pytest.mark.parametrize("method", ["heuristic", "exact"])
@pytest.mark.parametrize("place", ["near", "far"])
def test_a_break_under_way_is_not_dropped_or_moved_for_a_new_visit(method, place):
    visits = [
        {"id": "wash", "place": "near", "start": 60, "duration": 20},
        {"id": "new", "place": place, "window": [105, 130], "duration": 10},
    ]
    instance = street({"workers.1": ..., "visits": visits, "breaks": [{"duration": 30, "after": 360}]})
    route = {
        "worker": "nurse",
        "stops": [{"visit": "wash", "start": 60}],
        "breaks": [{"start": 100, "place": "near"}],
    }
    result = shiftroute.solve(
        instance, **QUICK | {"method": method}, start={"routes": [route]}, pin_before=104
    )
    (found,) = result.plan.routes
    assert [(each.start, each.place) for each in found.breaks] == [(pytest.approx(100, abs=0.01), "near")]
    assert found.stops[1].start == pytest.approx({"near": 130, "far": 150}[place], abs=0.01)


def test_whoever_joins_or_leaves_at_midday_owes_nothing_for_the_rest_of_the_day():
    rule = {"duration": 30, "window": [200, 250], "always": True, "penalty": 60}
    instance = street({"workers.0.shift": [0, 400], "workers.1.shift": [0, 400], "breaks": [rule]})
    changed = variant(instance, plan_of(STREET_ROUNDS), 90, absent=["nurse"], extra={"aide": 1})
    assert [each.shift for each in changed.workers] == [(0, pytest.approx(90, abs=0.01)), (0, 400), (90, 400)]
    assert list(changed.break_rules()) == ["aide", "aide +1"]


def test_a_scenario_passes_breaks_on_and_takes_the_absent_out_of_the_fair_shares():
    instance, _ = solved()
    changed = variant(instance, extra={"Early car": 1}, absent=["Late car"], demand=0.5)
    rules, shares = changed.break_rules(), changed.fair_shares()
    assert rules["Early car +1"].window == rules["Early car"].window is not None
    assert ("Late car" not in rules, "Agency" in rules, shares[3]) == (True, True, 0)
    assert len(changed.gaps) < len(instance.gaps)


def test_a_reason_offers_the_break_that_an_insertion_makes_due():
    instance = street(
        {
            "workers.1": ...,
            "visits.1.roles": ...,
            "visits.1.window": [120, 120],
            "breaks": [{"duration": 15, "after": 80}],
        }
    )
    plan = {"routes": [{"worker": "nurse", "stops": [{"visit": "wash", "start": 60}]}]}
    (reason,) = shiftroute.explain(instance, plan).reasons
    assert (reason.cause, reason.insertion) == (
        "search",
        '"nurse" at 02:00 after "wash", with a break for "nurse" at 01:45',
    )


def test_a_day_that_the_break_makes_impossible_gets_a_conflict_that_names_it(tmp_path):
    rules = {"lateness": "hard", "unassigned": "hard"}
    changes = {
        "rules": rules,
        "visits.0.skills": ["nursing"],
        "breaks": [{"duration": 30, "window": [85, 90]}],
    }
    done = run("explain", street_file(tmp_path, changes), "--json")
    assert done.returncode == 1
    assert "break_time" in {each["rule"] for each in json.loads(done.stdout)["conflict"]}


def test_a_column_under_its_json_key_gets_the_header_that_counts(tmp_path, caplog):
    grids = edited(shiftroute.read(DEMO), {"workers!J1": "Shift start", "workers!J2": "07:00"})
    shiftroute.read(save_folder(grids, tmp_path))
    assert any('head it "working day from"' in line for line in caplog.messages)


def test_a_break_that_is_not_due_and_saves_nothing_is_left_out():
    instance = street({"breaks": [{"duration": 10, "after": 500}]})
    plan = shiftroute.solve(instance, **QUICK).plan.model_dump()
    plan["routes"][0]["breaks"] = [{"start": 130, "place": "far"}]
    assert shiftroute.check(instance, plan).feasible
    assert not breaks_of(shiftroute.solve(instance, "heuristic", start=plan, iterations=1, threads=1).plan)


def test_a_replacement_who_would_have_to_set_off_in_the_past_is_named():
    changes = {"visits.1": ..., "visits.0.window": [60, 60], "rules.lateness": "hard"}
    start = {"routes": [{"worker": "nurse", "stops": [{"visit": "wash", "start": 60}]}]}
    result = shiftroute.solve(
        street(changes | {"workers.0.max_minutes": 0}), start=start, pin_before=58, **QUICK
    )
    assert any('"aide" at 00:50 set off before 00:58' in note for note in result.notes)


def test_doses_whose_windows_do_not_allow_their_gap_are_infeasible_at_once():
    gaps = [{"first": "wash", "then": "lift", "at_least": 61}]
    instance = street({"gaps": gaps, "rules": {"lateness": "hard", "unassigned": "hard"}})
    assert shiftroute.solve(instance, **QUICK).status == "infeasible"


def test_a_visit_that_may_have_lost_its_client_and_a_share_in_per_cent_get_warnings(tmp_path):
    changes = {
        "visits.0.client": "Elm",
        "visits.1.place": "near",
        "refusals": [{"client": "Elm", "worker": "aide"}],
        "contracts": [{"id": "part", "fte": 60}],
        "workers.1.contract": "part",
    }
    done = run("solve", street_file(tmp_path, changes), "--method", "heuristic", "--iterations", 10)
    assert all(words in done.stderr for words in ("name no client", "write 0.6"))


def test_hours_typed_for_minutes_get_a_warning(tmp_path):
    path = street_file(tmp_path, {"breaks": [{"duration": 30, "after": 6}], "workers.0.max_day": 8})
    done = run("solve", path, "--method", "heuristic", "--iterations", 10)
    assert all(words in done.stderr for words in ("look like hours", "after", "max_day"))
