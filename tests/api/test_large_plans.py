"""What follows a search: its time is kept back, it is done once, and what it writes can be read."""

import json
import random
import sys

import pytest
from pydantic import ValidationError

import shiftroute
from shiftroute import InputError
from shiftroute.api import finishing, solving
from shiftroute.api.accounts import account_of
from shiftroute.api.plan_files import export_plan, public_plan_format, write_account
from shiftroute.formats import jsontext, native
from shiftroute.formats.sheets import limits, survey
from shiftroute.formats.sheets.opening import open_book
from shiftroute.problems import patterns, roster
from shiftroute.problems.base import BasePlan
from shiftroute.problems.memo import remembering
from shiftroute.problems.schema.bulk import records
from shiftroute.reports.terminal import plan_lines
from shiftroute.search.budget import Budget
from tests.support.days import run
from tests.support.pictures import PROBLEMS, sample, stored_plan

OUTPUTS = ["json", "summary", "page", "workbook"]


def ward(staff, days, name="E", shift="day"):
    employees = [{"id": f"{name}{number}"} for number in range(staff)]
    return roster.Instance(days=days, shifts=[{"id": shift, "minutes": 480}], employees=employees, demand=[])


def every_day(instance):
    rows = [
        {"employee": each.id, "day": day, "shift": instance.shifts[0].id, "skill": None}
        for each in instance.employees
        for day in range(instance.days)
    ]
    return {"assignments": rows}


def result_with(instance, plan):
    return shiftroute.solve(instance, lambda *_: plan, iterations=1)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_any_method_of_any_problem_leaves_time_for_each_output(problem, monkeypatch):
    (instance, plan), left = stored_plan(problem), []
    needs = [finishing.seconds_to_finish(instance, OUTPUTS[:count], False) for count in range(5)]
    assert 0 < needs[0] < needs[1] < needs[2] < needs[3] < needs[4] < 0.5
    assert finishing.seconds_to_finish(instance, [], True) > needs[0]

    def method(_, context):
        left.append(context.seconds_left())
        context.offer(plan)

    monkeypatch.setattr(solving, "seconds_to_finish", lambda *_, **__: 9_000)
    assert shiftroute.solve(instance, method, time_limit=10_000).plan == plan
    assert 500 < left[0] <= 1_000


def test_a_first_plan_may_use_time_that_is_kept_back():
    budget = Budget(10_000)
    budget.keep_back(50_000)
    assert budget.out_of_time()
    ends = [
        budget.to_construct(1).seconds,
        budget.to_construct(1, share=1).seconds,
        budget.to_construct(1e6).seconds,
    ]
    assert ends == pytest.approx([5_000, 10_000, 1e6], abs=500)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_plan_is_checked_once_for_all_outputs(problem, tmp_path):
    (instance, plan), checks = stored_plan(problem), []

    def count(frame, event, _):
        if event == "call" and frame.f_code.co_name == "check":
            checks.append(frame.f_globals["__name__"])

    with remembering():
        sys.setprofile(count)
        try:
            shiftroute.check(instance, plan), list(plan_lines(instance, plan))
            write_account(account_of(instance, plan), tmp_path / "plan.xlsx")
        finally:
            sys.setprofile(None)
    assert checks.count(f"shiftroute.problems.{problem}.checker") == 1


def test_a_matrix_that_a_program_changes_in_place_is_checked_afresh():
    instance, plan = stored_plan("homecare")
    size = len(instance.places)
    travel = instance.travel.model_copy(update={"distances": [[1.0] * size for _ in range(size)]})
    instance = instance.model_copy(update={"travel": travel})
    before = shiftroute.check(instance, plan).objective, instance.fingerprint()
    for row in travel.distances:
        row[:] = [2.0] * size
    assert shiftroute.check(instance, plan).objective != before[0]
    assert instance.fingerprint() != before[1]


def test_records_made_in_bulk_are_like_any_other():
    fields = {"employee": "Ana", "day": 3, "shift": "late", "skill": None}
    usual, (first, second) = roster.Assignment(**fields), records(roster.Assignment, [{**fields}, {**fields}])
    assert (first, hash(first), repr(first)) == (usual, hash(usual), repr(usual))
    assert first.__getstate__() == usual.__getstate__()
    assert first.model_dump_json() == usual.model_dump_json()
    assert (first.model_copy(update={"day": 4}).day, first.day, second.day) == (4, 3, 3)
    with pytest.raises(ValidationError):
        first.day = 5


@pytest.mark.parametrize(
    "change",
    [
        *({"day": day} for day in (1, True, 1.0, "1", 10**12, None)),
        *({"shift": shift} for shift in (" day ", "", ["day"], 7, "e\u0301")),
        {"skil": "x"},
    ],
)
def test_a_long_plan_is_validated_as_a_short_one_is(change):
    rows = every_day(ward(2, 40))["assignments"]
    rows[1] |= change

    def outcome(count):
        try:
            return repr(roster.Plan.model_validate({"assignments": rows[:count]}).assignments[:2])
        except ValidationError as error:
            return [(each["loc"], each["msg"]) for each in error.errors()]

    assert outcome(80) == outcome(2)


@pytest.mark.parametrize("name", ["E", '},{"a', "a},{", "Zo\u00eb \U0001f600\\"])
def test_a_large_result_is_the_same_json_with_a_record_a_line(name, tmp_path):
    instance = ward(40, 300, name)
    result = result_with(instance, every_day(instance))
    shiftroute.write(result, path := tmp_path / "result.json")
    text, line = path.read_text(encoding="utf-8"), native.result_line(result)
    assert json.loads(text) == json.loads(line) == json.loads(json.dumps(result.to_dict()))
    assert result.plan.json_lines() == BasePlan.json_lines(result.plan)
    assert line.isascii()
    assert "\n" not in line
    assert text.count('\n{"employee":') == 40 * 300 - 1
    assert shiftroute.read_plan(path, instance) == result.plan


def test_the_depth_of_json_is_found_whatever_its_strings_hold():
    rng = random.Random(1)
    for _ in range(300):
        value, depth = "", rng.randrange(30, 36)
        for _ in range(depth):
            text = "".join(rng.choices('[]{}"\\ \u00e9', k=rng.randrange(5)))
            value = rng.choice([[text, value, text], {text: value}])
        if depth <= jsontext.MAX_DEPTH:
            assert jsontext._greatest_depth(json.dumps(value)) == depth
            assert jsontext.parse_json(json.dumps(value)) == value
        else:
            with pytest.raises(InputError, match="nested over"):
                jsontext.parse_json(json.dumps(value))


def test_the_largest_roster_may_be_written_as_a_result_or_a_workbook():
    instance = ward(5_000, 1_100, "employee ", "early shift")
    finishing.require_readable(instance, "json", replans=True)
    finishing.require_readable(instance, "workbook", replans=True)
    with pytest.raises(InputError, match=r"only 256 MB are read back; use --out"):
        public_plan_format(instance)


@pytest.mark.parametrize(("out", "remedy"), [("plan.json", "shorten the ids"), ("plan.xlsx", ".json file")])
def test_a_file_that_could_not_be_read_back_is_refused_before_the_search(out, remedy, tmp_path):
    shiftroute.write(ward(5_000, 1_100, "E" * 190, "d" * 200), path := tmp_path / "ward.json")
    refused = run("solve", path, "--out", tmp_path / out)
    assert refused.returncode == 2
    assert refused.stderr.splitlines()[-1].startswith(f"error: {tmp_path / out}: could take 2,")
    assert remedy in refused.stderr
    assert not (tmp_path / out).exists()


def test_an_export_keeps_names_that_xml_must_escape(tmp_path):
    instance = ward(2, 3, '<O\'Neil> & "co" ', "a<&>b")
    plan = roster.Plan(**every_day(instance))
    export_plan(instance, plan, path := tmp_path / "plan.roster")
    assert shiftroute.read_plan(path, instance) == plan


@pytest.mark.parametrize(
    ("limit", "most"), [("MAX_CELLS", 3_000), ("MAX_ROWS", 100), ("MAX_UNPACKED_BYTES", 130_000)]
)
def test_pin_ups_are_cut_so_that_the_workbook_is_read_back(limit, most, tmp_path, monkeypatch, caplog):
    instance = ward(10, 200)
    plan = roster.Plan(**every_day(instance))
    monkeypatch.setattr(limits, limit, most)
    if limit == "MAX_CELLS":
        monkeypatch.setattr(survey, limit, most)
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    assert shiftroute.read_plan(path, instance) == plan
    [by_day], [cost] = open_book(path).named("By day"), open_book(path).named("Cost")
    assert by_day.rows[-1][0].startswith("This sheet is cut after")
    assert cost.rows[-1][0] == "total"
    assert 'warning: The sheet "By day" is cut' in caplog.text


def test_a_plan_that_no_workbook_holds_is_not_written_in_part(tmp_path, monkeypatch):
    instance, result = sample("roster")
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(InputError, match=r"too large for a workbook.*\.json"):
        write_account(account_of(instance, result), tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_large_sheet_of_patterns_is_read_back_though_it_is_nearly_empty(tmp_path, monkeypatch):
    monkeypatch.setattr(survey, "_EMPTY_CELLS_ALLOWED", 1_000)
    staff = [{"id": f"e{number}", "pattern": "monday", "skills": ["any"]} for number in range(400)]
    instance = patterns.Instance(
        weeks=53,
        skills=["any"],
        shifts=[{"id": "day", "start": "09:00", "end": "17:00"}],
        patterns=[{"id": "monday", "weeks": [["day", *["-"] * 6], *[["-"] * 7] * 25]}],
        employees=staff,
        demand=[],
    )
    plan = {"assignments": [{"employee": each["id"], "pattern": "monday", "start_week": 0} for each in staff]}
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    assert shiftroute.check(instance, path) == shiftroute.check(instance, plan)
