import pytest
from hypothesis import given
from hypothesis import strategies as st

from shiftroute.problems.schema.clock import format_clock, parse_clock


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        ("08:30", 510),
        (" 8:30 ", 510),
        ("08.30", 510),
        ("8h30", 510),
        ("08:30:30", 510.5),
        ("8:30 pm", 1230),
        ("8 A.M.", 480),
        ("12:15 AM", 15),
        ("12:15 PM", 735),
        ("25:30", 1530),
        ("01:30+1", 1530),
        ("510", 510),
    ],
)
def test_times_read_as_people_type_them(text, minutes):
    assert parse_clock(text) == minutes


@pytest.mark.parametrize(
    "text", ["", "8:60", "8.5", "8:3", "noon", "14:00 PM", "-5", "8+1", "0830", "9", "120.50"]
)
def test_what_could_mean_two_things_is_refused(text):
    with pytest.raises(ValueError, match=r"write|use"):
        parse_clock(text)


@given(st.integers(0, 10_000))
def test_a_printed_time_reads_back(minutes):
    assert parse_clock(format_clock(minutes)) == minutes
