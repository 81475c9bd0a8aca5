"""A week of flexible shifts as a book."""

from shiftroute.formats.sheets.layout import Layout
from shiftroute.problems.shuttle import Instance

LAYOUT = Layout(
    Instance,
    names={"workers.available": "availability"},
    leading={"shifts": ("place", "skill", "day")},
    meanings={
        "days": "How many days to plan.",
        "fleet.depot": 'Where tours start and end: an id from the sheet "places".',
        "fleet.max_driving": "A tour's minutes on the road.",
        "weights.skill_changes": "For each change of a worker's skill within a day.",
        "weights.place_changes": "For each change of a worker's workplace within a day.",
        "workers.home": 'An id from the sheet "places".',
        "workers.skills": "What the worker can do. For nothing, write (none).",
        "workers.min_hours": "The fewest hours of work that they would like, over all the days.",
        "workers.max_hours": "The most hours of work that they would like. Default: no limit.",
        "workers.available": "When workers can work or travel. With no row: always. For never, write (none).",
        "workers.available.start": "On the hour.",
        "shifts.place": 'An id from the sheet "places".',
        "shifts.skill": "What its workers must be able to do.",
        "shifts.day": "The one day that it is on.",
        "shifts.start": "On the hour.",
        "shifts.min_persons": "The fewest people in each hour.",
        "shifts.max_persons": "The most people in each hour. Default: no limit.",
        "shifts.min_hours": "The fewest hours of work, summed over everybody.",
        "shifts.max_hours": "The most hours of work, summed over everybody. Default: no limit.",
    },
)
