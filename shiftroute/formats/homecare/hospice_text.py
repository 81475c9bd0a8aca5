"""The hospice weeks of SHosseini94/Stochastic-Con-HHCRSP: a label, then its numbers.

Nodes are the aides' starts, the patients' slots and the aides' ends. An aide's id is their number and a
visit's its slot, both from 1. A frozen aide's patients count as served, so the instance has neither.
"""

from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.formats.homecare.labelled_numbers import LabelledNumbers, line_of
from shiftroute.problems.homecare import Instance
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.schema.validation import validate

_LABELS = (
    *("nPatients", "nNurses", "nDays", "nurseAvail", "patAvail", "release", "deadline", "duration", "dayReq"),
    *(
        "code",
        "nurseType",
        "maxWeekly",
        "base",
        "travelTime",
        "preAssignNurse",
        "preAssignDays",
        "preAssignWindows",
    ),
)
_ABSENT, _EXISTING = 0, 1
_FROZEN, _FREE = 1, 2

Fields = dict[str, Any]


def recognises(document: Document) -> bool:
    return not document.fields and line_of(_LABELS[0], document.text) is not None


def read(document: Document) -> Instance:
    week = _Week(LabelledNumbers(document.text, _LABELS, "a hospice file"))
    aides = [aide for aide, state in enumerate(week.aides) if state == _FREE]
    fields = {
        "days": week.days,
        "places": [{"id": str(node + 1)} for node in range(len(week.travel))],
        "travel": {"minutes": week.travel},
        "workers": list(map(week.worker, aides)),
        "contracts": list(map(week.contract, aides)),
        "visits": [week.visit(slot) for slot in range(len(week.patients)) if week.is_open(slot)],
        "rules": {"lateness": "hard", "max_carers": 1},
        "weights": {"operating": 0, "unassigned": 1},
    }
    return validate(Instance, fields)


class _Week:
    def __init__(self, file: LabelledNumbers) -> None:
        aides, self.days = file.count("nNurses", 1), file.count("nDays", 1)
        nodes = file.count("nPatients", 2 * aides)
        slots, self.travel = nodes - 2 * aides, file.rows("travelTime", nodes, nodes)
        self.aides, self.patients = (
            file.wholes("nurseAvail", aides, 0, 2),
            file.wholes("patAvail", slots, 0, 2),
        )
        self._opens, self._closes, self._duration = (
            file.rows(label, 1, nodes)[0] for label in ("release", "deadline", "duration")
        )
        self._times, self._free_days = (file.wholes(label, nodes, 0) for label in ("dayReq", "code"))
        self._most, self._bases = (
            file.rows("maxWeekly", 1, aides)[0],
            file.wholes("base", 2 * aides, 1, nodes),
        )
        self._aide_of = file.wholes("preAssignNurse", slots, 0, aides)
        self._days_of = file.flags("preAssignDays", slots, self.days)
        file.rows("preAssignWindows", slots, 2)  # unused, but a file that lacks its end may lack more

    def is_open(self, slot: int) -> bool:
        if self.patients[slot] != _EXISTING:
            return self.patients[slot] != _ABSENT
        if not (aide := self._aide_of[slot]) or self.aides[aide - 1] == _ABSENT:
            raise InputError(
                f"section preAssignNurse: the existing patient {slot + 1} has no aide; give them one"
            )
        return self.aides[aide - 1] != _FROZEN

    def worker(self, aide: int) -> Fields:
        (start, end), name = self._bases[2 * aide : 2 * aide + 2], str(aide + 1)
        shift = self._opens[start - 1], self._closes[end - 1]
        return {
            "id": name,
            "start": start,
            "end": end,
            "shift": shift,
            "contract": name,
            "skills": [_is(name)],
        }

    def contract(self, aide: int) -> Fields:
        return {"id": aide + 1, "max_hours": self._most[aide] / HOUR, "hours_count": "paid"}

    def visit(self, slot: int) -> Fields:
        node = len(self.aides) + slot
        visit: Fields = {
            "id": slot + 1,
            "place": node + 1,
            "duration": self._duration[node],
            "same_time_within": 0,
        }
        visit |= {"window": (self._opens[node], self._closes[node]), "met_by": "end"}
        if self.patients[slot] == _EXISTING:
            return visit | {
                "on": self._days_of[slot],
                "skills": [_is(self._aide_of[slot])],
                "mandatory": True,
            }
        apart = self._free_days[node] + 1
        return visit | {"times_a_week": self._times[node], "min_days_apart": apart, "all_or_none": True}


def _is(aide: object) -> str:
    """The skill by which an existing patient keeps their aide."""
    return f"being aide {aide}"
