"""A day of rides as a book."""

from shiftroute.formats.darp.layout_sheet import LAYOUTS, SPACES, VEHICLES
from shiftroute.formats.sheets.layout import Layout
from shiftroute.problems.darp import Instance

# An older workbook may have a sheet "vehicles" or a column "priority" of its own, which must stay ignored.
_SHEETS = {"vehicles": VEHICLES, "spaces": SPACES, "breaks": "break rules"}
_COLUMNS = {
    "requests.spaces": "kinds of space",
    "requests.equipment": "vehicle must have",
    "requests.optional": "may be declined",
    "requests.priority": "priority weight",
    "requests.tied_to": "served only with",
}

LAYOUT = Layout(
    Instance,
    names=_SHEETS | _COLUMNS,
    added_later=(*_SHEETS.values(), LAYOUTS.name, *_COLUMNS),
    special=[LAYOUTS],
    meanings={
        "fleet.depot": 'Where routes start: an id from the sheet "places". Needed unless each named vehicle '
        "has its own.",
        "fleet.vehicles": "How many there are, unless they are named. Default: no limit.",
        "fleet.seats": "In each vehicle. Default: no limit.",
        "requests.pickup.place": 'Where they get in: an id from the sheet "places".',
        "requests.delivery.place": 'Where they get out: an id from the sheet "places".',
        "requests.load": "Passengers. Use 0 for a parcel.",
        "requests.spaces": 'One for each passenger, as in "wheelchair, wheelchair, seat". Others take seats.',
        "requests.equipment": f'Equipment, as in that column of the sheet "{VEHICLES}".',
        "requests.optional": 'Default: as the setting "optional" says.',
        "requests.tied_to": "Another request's id, such as the outward trip's. Both are served, or neither.",
        "vehicles": "A row for each vehicle, or type of vehicle. With no row, all are as the settings say.",
        "vehicles.depot": 'Where its route starts: an id from the sheet "places". Default: "fleet depot".',
        "vehicles.seats": f'Unless it has rows in the sheet "{LAYOUTS.name}". Default: "fleet seats".',
        "spaces": "A row for each kind of space besides seats, such as for a wheelchair.",
        "breaks": "A row for each break that drivers take, with nobody on board.",
        "breaks.vehicles": f'Ids from the sheet "{VEHICLES}", or names such as "van 2". Default: all.',
    },
)
