"""The matrices of all travel profiles, as one long table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets import kinds
from shiftroute.formats.sheets.columns import Column, Verbatim
from shiftroute.formats.sheets.draft import Draft
from shiftroute.formats.sheets.grid import Cell, Sheet
from shiftroute.formats.sheets.legs import NO_ROUTE, LegTable
from shiftroute.formats.sheets.limits import MAX_ROWS
from shiftroute.formats.sheets.parts import Part
from shiftroute.problems.travel.places import as_matrix, is_travel_replaced

_PROFILE = Column("profile", kinds.NAME, 'An id from the sheet "profiles".', True)
_KEYS = ("minutes", "distances")


class _ProfileLegs(Part):
    def read(self, sheet: Sheet, draft: Draft) -> None:
        table, groups = (
            LegTable(sheet, draft.reader, _PROFILE.header),
            defaultdict[int | None, list[int]](list),
        )
        for row in table.rows():
            groups[_profile_in(table.group_of(row), draft)].append(row)
        ids = [str(place.get("id")) for place in draft.data.get("places", ())]
        for index, rows in groups.items():
            if index is not None and not (is_travel_replaced("profiles") and table.lacks_places(rows, ids)):
                matrices = table.matrices(rows, ids, f" for {quote(table.group_of(rows[0]).text)}")
                draft.data["profiles"][index] |= {key: as_matrix(legs) for key, legs in matrices.items()}
            elif index is not None:
                draft.faults.warn(table.group_of(rows[0]), "lacks some places, so its legs are left out")

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        tabulated = [each for each in instance.profiles if each.minutes or each.distances]
        if len(tabulated) * len(instance.places) ** 2 >= MAX_ROWS:
            raise InputError(
                f"the profiles have more than the {MAX_ROWS:,} legs of a sheet; write a .json file"
            )
        for profile in tabulated:
            matrices = [getattr(profile, key) for key in _KEYS]
            for row, origin in enumerate(instance.places):
                for column, destination in enumerate(instance.places):
                    legs = (each and _written(each[row][column]) for each in matrices)
                    yield [profile.id, origin.id, destination.id, *legs]


def _profile_in(cell: Cell, draft: Draft) -> int | None:
    return draft.owner("profiles", _PROFILE, lambda _: [cell])


def _written(leg: float | None) -> float | str:
    return Verbatim(NO_ROUTE) if leg is None else leg


PROFILE_LEGS = _ProfileLegs(
    "profile legs",
    'A row for each leg of a profile that has travel of its own. "shiftroute travel --profile" fills it.',
    [
        _PROFILE,
        Column("from", kinds.NAME, 'An id from the sheet "places".', True),
        Column("to", kinds.NAME, "Likewise.", True),
        Column("minutes", kinds.NUMBER, f'Or "{NO_ROUTE}". Default: from distance and the profile\'s speed.'),
        Column("distance", kinds.NUMBER, "Default: that of the usual travel."),
    ],
    [f"profiles.{key}" for key in _KEYS],
)
