"""Legs with no route in files."""

import pytest

import shiftroute
from shiftroute.errors import InputError
from tests.support.books import edited, save_folder
from tests.support.missing_legs import case, loop


def with_cell(tmp_path, address, text):
    """The row of "base", from B2 on, is 0, 5 and no route."""
    grids = edited(loop("homecare", 2), {f"travel minutes!{address}": text})
    return shiftroute.read(save_folder(grids, tmp_path / "day"))


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day/"])
@pytest.mark.parametrize("kind", ["homecare", "darp", "parcels", "shuttle", "tasks"])
def test_missing_legs_and_parcels_come_back_from_every_kind_of_file(tmp_path, kind, name):
    instance, _ = case(kind, 3)
    shiftroute.write(instance, f"{tmp_path}/{name}")
    assert shiftroute.read(tmp_path / name).fingerprint() == instance.fingerprint()


@pytest.mark.parametrize("text", ["NA", "na", " No  Route ", "N/A", "NULL"])
def test_each_spelling_is_no_route_and_on_the_diagonal_zero(tmp_path, text):
    assert with_cell(tmp_path, "C2", text).travel.minutes[0] == [0, None, None]
    assert with_cell(tmp_path, "B2", text).travel.minutes[0] == [0, 5, None]


@pytest.mark.parametrize(
    ("text", "fault"),
    [("", "is empty"), ("#N/A", "shows the error #N/A"), ("x", "not a number"), ("-1", "out of range")],
)
def test_a_gap_or_a_failed_look_up_is_refused_with_the_spellings(tmp_path, text, fault):
    with pytest.raises(InputError, match=f'D2.*{fault}.*NA or "no route"'):
        with_cell(tmp_path, "D2", text)
