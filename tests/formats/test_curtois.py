"""Curtois and Qu's text and .roster files."""

import re
from pathlib import Path

import pytest

import shiftroute
from shiftroute.api.plan_files import export_plan
from shiftroute.problems.roster import Assignment, Plan
from tests.support.wards import grid, ward

SAMPLE = Path(__file__).parents[1] / "samples/curtois.txt"
TEXT = SAMPLE.read_text(encoding="utf-8")
ROSTER = (
    '<Roster>\n<Employee ID="ann">\n<Assign><Day>1</Day><Shift>late</Shift></Assign>\n</Employee>\n</Roster>'
)


def saved(folder, text, encoding="utf-8"):
    (folder / "file").write_text(text, encoding=encoding, newline="")
    return folder / "file"


def test_every_stored_roster_scores_the_cost_in_its_name(benchmarks):
    solutions = sorted((benchmarks / "curtois/solutions").glob("*.roster"))
    assert len(solutions) >= 26
    for path in solutions:
        name, _, cost, _ = path.name.split(".")
        verdict = shiftroute.check(shiftroute.read(benchmarks / f"curtois/instances/{name}.txt"), path)
        assert (verdict.feasible, verdict.objective) == (True, int(cost)), path.name


def test_the_columns_of_staff_mean_what_the_format_says():
    first, second = shiftroute.read(SAMPLE).employees
    assert (first.max_minutes, first.min_minutes, first.max_work_run, first.days_off) == (
        2400,
        1440,
        4,
        (0, 1),
    )
    assert (second.min_work_run, second.min_rest_run, second.max_weekends) == (1, 1, 0)
    assert second.max_shifts == {"E": 7, "L": 0}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT.replace("\n", "\r\n"), "utf-8-sig"),
        (TEXT, "utf-16"),
        (TEXT.replace(",", ";"), "utf-8"),
        (TEXT.replace(",", "\t"), "utf-8"),
        (TEXT.replace(",", " , ").replace("|", " | "), "utf-8"),
        (TEXT.replace("\n", ",,,\n"), "utf-8"),
        (TEXT.replace("SECTION_STAFF", "Section_Staff"), "utf-8"),
        ("Ward 4, January\n\n" + TEXT.replace("E,480,", '"E","480"  # early'), "utf-8"),
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(text, encoding, tmp_path):
    assert shiftroute.read(saved(tmp_path, text, encoding)) == shiftroute.read(SAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n7\n", "\nseven\n", 'line 3, SECTION_HORIZON: the number of days is "seven"'),
        ("L,600,E", "L,600,X", 'line 8, SECTION_SHIFTS: unknown shift "X"'),
        ("L,600,E", "E,600,E", 'line 8, SECTION_SHIFTS: the shift "E" is there already'),
        ("4,2,2,1", "4,2,2", "line 11, SECTION_STAFF: .* has 7 values; write ID,MaxShifts"),
        ("L=2", "L2", 'line 11, SECTION_STAFF: MaxShifts has "L2"'),
        ("Zoë,4", "Zoe,4", 'line 16, SECTION_DAYS_OFF: unknown employee "Zoe"; did you mean "Zoë"'),
        ("E,2,L,3", "E,7,L,3", "line 19, SECTION_SHIFT_ON_REQUESTS: the day is .* from 0 to 6"),
        ("6,L,0,50,2", "6,L,0,-50,2", "line 38, SECTION_COVER: the weight for under"),
        ("6,L,0,50,2", "5,L,0,50,2", "line 38, SECTION_COVER: .* have a row already"),
        ("SECTION_COVER", "SECTION_CUVER", 'line 24: unknown section .* did you mean "SECTION_COVER"'),
        (TEXT[TEXT.index("SECTION_COVER") :], "", "SECTION_COVER is missing or empty"),
    ],
)
def test_a_fault_is_named_with_its_line_and_section(old, new, message, tmp_path):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.read(saved(tmp_path, TEXT.replace(old, new)))


def test_a_file_cut_short_at_a_line_end_is_not_read_in_silence(tmp_path, caplog):
    shiftroute.read(saved(tmp_path, TEXT[: TEXT.index("6,E,1")]))
    assert "no row for 2 pairs" in caplog.text


def test_only_the_direct_employees_of_a_roster_count(tmp_path):
    nested = ROSTER.replace("</Roster>", f"<Violations>{ROSTER[8:-9]}</Violations></Roster>")
    assert shiftroute.read_plan(saved(tmp_path, nested), ward()) == grid(ann=".L")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROSTER.replace("ann", "anne"), 'line 2: unknown employee "anne"'),
        (ROSTER.replace(">1<", ">14<"), 'line 3: an Assign\'s Day is "14"'),
        (ROSTER.replace("<Shift>late</Shift>", ""), "line 3: the shift is not named"),
        (ROSTER.replace("Assign", "Asign"), 'did you mean "Assign"'),
        (ROSTER[:-12], "not well-formed XML"),
        ("<html></html>", "not Roster"),
        ('<!DOCTYPE r [<!ENTITY a "b">]>' + ROSTER, "declares an entity"),
        ("<Roster>" * 100, "nest more than 50"),
    ],
)
def test_a_faulty_roster_is_refused_with_its_line(text, message, tmp_path):
    with pytest.raises(shiftroute.InputError, match=re.escape(message)):
        shiftroute.read_plan(saved(tmp_path, text), ward())


def test_a_roster_given_as_the_instance_is_called_a_plan(tmp_path):
    with pytest.raises(shiftroute.InputError, match="is a plan, not an instance"):
        shiftroute.read(saved(tmp_path, ROSTER))


def test_an_export_keeps_skills_and_awkward_names(tmp_path):
    name = '<Zoë & "co">'
    instance = ward(employees=[{"id": name, "skills": ["gas", name]}], skills=[{"id": "gas"}, {"id": name}])
    plan = Plan(assignments=[Assignment(employee=name, day=3, shift="day", skill=name)])
    export_plan(instance, plan, tmp_path / "out.roster")
    assert shiftroute.read_plan(tmp_path / "out.roster", instance) == plan


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_a_roster_may_declare_a_code_page_even_if_it_was_saved_again_as_utf_8(encoding, tmp_path):
    text = '<?xml version="1.0" encoding="windows-1252"?>' + ROSTER.replace("ann", "Zoë")
    plan = shiftroute.read_plan(saved(tmp_path, text, encoding), ward(employees=[{"id": "Zoë"}]))
    assert plan.assignments[0].employee == "Zoë"
