"""A day of home care as a book."""

from shiftroute.formats.homecare.profile_sheet import PROFILE_LEGS
from shiftroute.formats.sheets.layout import Layout
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.instance import MAX_ROLES

_SCORE = "From 0 to 1, where 1 is best."
_DERIVED = "Default: derived from the day's data."
# An older workbook may have columns such as "priority" of its own, which must stay ignored.
_ADDED_LATER = {
    "workers.profile": "travel profile",
    "workers.fixed_cost": "cost if used",
    "workers.shift": "working day",
    "workers.max_overtime": "overtime allowed",
    "workers.fixed_start": "leaves as the day begins",
    "workers.max_day": "longest time out",
    "contracts.fte": "share of full time",
    "visits.windows": "visit windows",
    "visits.met_by": "window met by",
    "visits.roles.independent": "independent in time",
    "visits.mandatory": "must be served",
    "visits.priority": "priority weight",
    "visits.different_workers": "a worker for each role",
}

LAYOUT = Layout(
    Instance,
    names={"workers.available": "availability", **_ADDED_LATER},
    aliases={
        "gaps.at_least": ("min", "min gap", "least", "least gap"),
        "gaps.at_most": ("max", "max gap", "most", "most gap"),
        "breaks.after": ("after at most", "break after"),
        "breaks.workers": ("worker", "carer", "carers"),
    },
    added_later=("profiles", "refusals", "breaks", "gaps", "visit windows", *_ADDED_LATER),
    special=[PROFILE_LEGS],
    most_rows={"visits.roles": MAX_ROLES},
    entries={
        "workers.preferred_areas": ("area", "score"),
        "visits.preferred_skills": ("skill", "score"),
        "visits.preferred_workers": ("worker", "score"),
        "contracts.fees": ("visit or kind", "fee"),
    },
    meanings={
        "rules.lateness": "Whether a role may start after its window at a cost (soft), or not at all (hard).",
        "rules.availability": "Whether work outside one's hours or areas costs (soft), or is barred (hard).",
        "rules.unassigned": "Whether a visit may be left out at a cost (soft), or not at all (hard).",
        "weights.preference": f"For each point of preference missed. {_DERIVED}",
        "weights.availability": f"For each role outside its worker's hours, or areas. {_DERIVED}",
        "weights.unassigned": f"For each visit left out. {_DERIVED}",
        "weights.total_lateness": f"For each minute that a role starts after its window. {_DERIVED}",
        "weights.worst_lateness": f"For each minute of the largest such delay. {_DERIVED}",
        "workers.profile": 'An id from the sheet "profiles". Default: the usual travel.',
        "refusals": "A row for each worker whom a client will not have.",
        "refusals.client": 'As in the column "client" of the sheet "visits".',
        "refusals.worker": 'An id from the sheet "workers".',
        "visits.mandatory": 'Default: yes if the setting "rules unassigned" is hard.',
        "weights.overtime": f"For each minute by which a worker is back after their working day. {_DERIVED}",
        "weights.idle": "For each minute of a working day that is neither care, travel nor a break.",
        "workers.shift": "The worker's shift. They leave, and are back, inside it. Default: any time.",
        "workers.max_overtime": "How much later they may be back, at a cost. Default: not at all.",
        "workers.fixed_start": "Default: no, they leave just in time for their first visit.",
        "breaks": "A row for each rule for a break, with a window, or after, or both. A worker has one.",
        "breaks.duration": "How long the break is.",
        "breaks.workers": 'Ids from the sheet "workers". Default: all whom no other row names.',
        "gaps": "A row for two visits whose starts must be so far apart, if both are served.",
        "gaps.first": 'An id from the sheet "visits".',
        "gaps.then": "The visit that comes later.",
        "gaps.at_least": "From the start of the first to that of the other.",
        "gaps.at_most": "Default: no limit.",
        "visits.windows": "For a visit with several windows, of which any will do: a row for each.",
        "visits.met_by": "Whether its start or its end has to be inside a window. Default: start.",
        "workers.skills": "What the worker can do.",
        "workers.areas": "Those that the worker is available in. Default: all. For none, write (none).",
        "workers.contract": 'An id from the sheet "contracts". Default: any visit, at no cost.',
        "workers.available": "When workers are available. With no row: always. For never, write (none).",
        "workers.preferred_areas": "Where workers like to work.",
        "workers.preferred_areas.score": _SCORE,
        "visits.place": 'An id from the sheet "places".',
        "visits.start": "A fixed start. Give this or a window.",
        "visits.duration": "Needed unless each of its roles has one.",
        "visits.area": "A label for workers' areas to refer to.",
        "visits.roles": "A row for each person in a visit that needs several. With no row, it needs one.",
        "visits.roles.lag": "The least and the most minutes from the first role's start to this one's.",
        "visits.preferred_skills": "Skills that a visit would like, but can do without.",
        "visits.preferred_skills.score": _SCORE,
        "visits.preferred_workers": "The workers that a visit would like.",
        "visits.preferred_workers.score": _SCORE,
        "contracts.allows": "Visits' ids or kinds. Default: all visits. For none, write (none).",
        "contracts.fees": "What a contract pays for one visit or, failing that, for a kind of visit.",
        "contracts.fees.fee": "Paid for each role, in place of the contract's own fee.",
    },
)
