"""A day of field service as a book."""

from shiftroute.formats.sheets.layout import Layout
from shiftroute.problems.tasks import Instance

LAYOUT = Layout(
    Instance,
    names={
        "resources.skills": "resource skills",
        "resources.windows": "resource windows",
        "resources.windows.time": "",
        "tasks.skills": "task skills",
        "tasks.windows": "task windows",
        "tasks.windows.time": "",
    },
    entries={"resources.skills": ("skill", "competency"), "tasks.skills": ("skill", "minutes")},
    meanings={
        "resources.home": 'Where it starts and ends: an id from the sheet "places".',
        "resources.skills": "A row for each skill of each resource.",
        "resources.skills.competency": "At 2, it needs half a task's minutes.",
        "resources.windows": "When resources work. They may touch, as overtime does, but not overlap.",
        "resources.windows.time": "When it may work and travel.",
        "tasks.place": 'An id from the sheet "places".',
        "tasks.skills": "A row for each skill that a task takes. Each comes from a different resource.",
        "tasks.skills.minutes": "How long it takes at competency 1.",
        "tasks.windows": "When tasks may start. With no row: any time. Where two overlap, the cheaper one.",
        "tasks.windows.time": "When it may start, both ends included.",
    },
)
