from datetime import date, datetime, time, timedelta

import pytest

from shiftroute import InputError
from shiftroute.formats.sheets.grid import Book, Sheet
from shiftroute.formats.sheets.reader import read_book


def read_as(kind, *values, separator=""):
    sheet = Sheet("s", [list(values)], "s", separator)
    return read_book(Book((sheet,)), lambda reader: [getattr(reader, kind)(cell) for cell in sheet.filled(0)])


@pytest.mark.parametrize(
    ("kind", "values", "meant"),
    [
        ("time", ["8:30", "08.30", "8:30 AM", "8h30", "08:30:00", "510", 510.0, "510 min", time(8, 30)], 510),
        (
            "time",
            [timedelta(hours=30), datetime(1900, 1, 1, 6), datetime(1904, 1, 2, 6), "06:00+1", "30:00"],
            1800,
        ),
        ("time", [date(1900, 1, 1), "24:00", time(23, 59, 59, 999999)], 1440),
        ("duration", [90.0, "90", "1:30", "1,5 h", "90 mins", "1h30", time(1, 30)], 90),
        ("number", ["1234.5", "1.234,5", "1,234.5", "1 234,5", "1'234.5", "€1234,50", "1.2345E+3"], 1234.5),
        ("number", ["0,125", "0.125", "12.5%"], 0.125),
        ("whole", ["7", "7.0", "7,00", 7.0], 7),
        ("switch", ["yes", "X", "TRUE", True, 1.0], True),
        ("switch", ["No", "false", False, 0], False),
        ("name", [7.0, 7, " 7 "], "7"),
        ("names", ["a,b", "a; b;", "a\nb", '"a", "b"'], ["a", "b"]),
        ("numbers", ["4; 5", "4, 5", "4 5", "4,0; 5"], [4, 5]),
        ("day", ["2027-01-13", "13/01/2027", "1/13/2027", "13 Jan 2027", date(2027, 1, 13)], "2027-01-13"),
        ("day", ["Sat", "saturdays"], "sat"),
    ],
)
def test_each_spelling_gives_the_same_value(kind, values, meant):
    assert [read_as(kind, value) for value in values] == [[meant]] * len(values)


@pytest.mark.parametrize(
    ("kind", "values", "message"),
    [
        (
            "day",
            ["03/04/2027", "13 Jan 2027"],
            'could be day or month first; write "2027-03-04" or "2027-04-03"',
        ),
        ("day", ["03/04/2027", "13/04/2027", "04/13/2027"], "could be day or month first"),
        ("number", ["1,234"], "could have decimals or thousands; write 1234, or 1,2340 for 1.234"),
        ("number", ["1.234", "1.5", "1,5"], "could have decimals or thousands"),
        ("numbers", ["4,5"], 'could be one number or two; write "4; 5" or "4.5"'),
        ("time", [8.3], "could be a clock time, hours or minutes"),
        ("time", [0.354], "could be a clock time, hours or minutes"),
        ("time", ["0830"], "could be a clock time, hours or minutes"),
        ("time", [timedelta(days=510)], "holds 510 in a cell that is formatted as a time"),
        ("time", [date(2027, 1, 4)], "where a time belongs"),
        ("duration", [timedelta(days=30)], "holds 30 in a cell that is formatted as a time"),
        ("duration", [0.0625], "could be minutes, hours or a part of a day"),
        ("duration", ["1.30"], "could be minutes, hours or a part of a day"),
        ("name", [date(2027, 2, 1)], "format the cell as text"),
        ("names", [1.2], "format the cell as text"),
        ("names", ['"a, b'], "quotes that do not pair up"),
        ("number", ["nan"], "is not a number"),
        ("number", ["1e5%"], "is not a number"),
        ("whole", [2.5], "is not a whole number"),
        ("whole", ["1e999"], "is not a whole number"),
        ("switch", ["maybe"], "neither yes nor no"),
    ],
)
def test_what_is_ambiguous_or_wrong_gets_a_cause_and_a_remedy(kind, values, message):
    with pytest.raises(InputError, match=r"^s, cell A1: ") as raised:
        read_as(kind, *values)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("kind", "values", "separator", "meant"),
    [
        ("day", ["03/04/2027", "13/04/2027"], "", "2027-04-03"),
        ("day", ["03/04/2027", "04/13/2027"], "", "2027-03-04"),
        ("number", ["1,234", "0,5"], ";", 1.234),
        ("number", ["1.234", "0,5"], ";", 1234),
        ("number", ["1,234", "0.5"], ",", 1234),
        ("number", ["1.234"], ",", 1.234),
        ("numbers", ["4,5"], ";", [4.5]),
    ],
)
def test_other_cells_settle_an_ambiguous_one(kind, values, separator, meant):
    assert read_as(kind, *values, separator=separator)[0] == meant


def test_minutes_that_could_all_be_clock_times_get_a_warning(caplog):
    assert read_as("time", 900.0, 570.0) == [900, 570]
    assert not caplog.messages
    assert read_as("time", 900.0, 1430.0) == [900, 1430]
    assert "900 is 15:00" in caplog.messages[0]
