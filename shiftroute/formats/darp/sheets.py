"""A day of rides as a book."""

from shiftroute.formats.sheets.layout import Layout
from shiftroute.problems.darp import Instance

LAYOUT = Layout(
    Instance,
    meanings={
        "fleet.depot": 'Where routes start: an id from the sheet "places".',
        "fleet.vehicles": "How many there are. Default: no limit.",
        "fleet.seats": "In each vehicle. Default: no limit.",
        "requests.pickup.place": 'Where they get in: an id from the sheet "places".',
        "requests.delivery.place": 'Where they get out: an id from the sheet "places".',
    },
)
