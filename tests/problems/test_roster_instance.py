"""What a rostering instance accepts, and how it refuses the rest."""

import re
from datetime import date, time

import pytest

from shiftroute import InputError
from shiftroute.problems.roster import Instance
from shiftroute.problems.schema.dates import parse_date
from shiftroute.problems.schema.validation import validate
from tests.support.wards import ward, ward_fields


@pytest.mark.parametrize(
    "text",
    ["2027-01-13", "2027/1/13", "13/01/2027", "1/13/2027", "13.01.2027", "13 Jan 2027", "January 13th, 2027"],
)
def test_a_date_reads_in_any_unambiguous_spelling(text):
    assert parse_date(text) == parse_date("2027-01-13T00:00:00") == date(2027, 1, 13)


def test_python_dates_serve_in_code():
    instance = ward({"days_off": [date(2027, 1, 5)]}, start=date(2027, 1, 4))
    assert (instance.start, instance.employees[0].days_off) == ("2027-01-04", ("2027-01-05",))


def test_lengths_may_be_hours_and_minutes_and_times_may_be_pythons():
    shifts = [{"id": "day", "start": time(8), "end": time(16, 30), "minutes": "7:37"}]
    instance = ward({"max_minutes_a_week": "37:30"}, shifts=shifts)
    assert (instance.shifts[0].span, instance.shifts[0].length) == ((480, 990), 457)
    assert instance.employees[0].max_minutes_a_week == 2250


ROW = {"shift": "day", "people": 1}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (ward_fields(start="03/04/2027"), 'write "2027-03-04" or "2027-04-03"'),
        (ward_fields(start="2027-02-30"), "is not a date"),
        (ward_fields(start=20270104), "write one in quotes"),
        (ward_fields(days=5000), "days: 5000 is too large; use 1100 or less"),
        (ward_fields({"days_off": [14]}), '("ann").days_off: 14 is outside the roster; use day 0 (Mon) to'),
        (ward_fields({"days_off": ["2027-01-05"]}), "is a date, but the roster has none; add start"),
        (ward_fields({"days_off": [1.5]}), "1.5 is not a day"),
        (ward_fields({"max_shifts": {"Late": 1}}), 'did you mean "late"'),
        (ward_fields({"max_shifts": {"late": -2}}), "use -1 or more"),
        (ward_fields({"max_weekdays": {"samedi": 1}}), 'unknown weekday "samedi"'),
        (ward_fields({"max_weekdays": {"sat": 1, "Saturday": 2}}), "there already"),
        (ward_fields({"days_off": ["weekend"]}), "is not one day; write one date"),
        (ward_fields({"max_shifts": 20}), "20 names no shift"),
        (ward_fields({"max_minutes": "48 h"}), 'write minutes (2250), or hours as "37:30"'),
        (ward_fields(shifts=[{"id": "day", "minutes": -1}]), "use 0 or more"),
        (ward_fields(weights={"cover": 1}), "use one of: under_cover, over_cover"),
        (ward_fields({"shifts_a_week": 8}), "use 7 or less"),
        (ward_fields({"contract": "full"}), 'unknown contract "full"'),
        (ward_fields(skills=[{"id": "gas"}]), "skills: is empty; list some of: gas"),
        (
            ward_fields({"skills": ["gas"]}, skills=[{"id": "gas"}], demand=[ROW]),
            "demand[0].skill: is missing",
        ),
        (ward_fields(start="2027-01-04", demand=[ROW | {"day": 0}, ROW | {"day": "2027-01-04"}]), "repeats"),
        (ward_fields(shifts=[{"id": "day"}]), "has no length"),
        (ward_fields(shifts=[{"id": "day", "minutes": 480}], min_rest=660), "which min_rest needs"),
        (ward_fields(min_rest=2000), "can outlast a whole day off"),
    ],
)
def test_a_fault_is_named_with_its_place_and_remedy(fields, message):
    with pytest.raises(InputError, match=re.escape(message)):
        validate(Instance, fields)


def test_hours_given_for_minutes_raise_a_doubt():
    assert ward().warnings() == []
    (warning,) = ward({"max_minutes_a_week": 48}, min_rest=11).warnings()
    assert 'min_rest (11), max_minutes_a_week of employee "ann" (48)' in warning
