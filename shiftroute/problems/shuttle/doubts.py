"""Warnings about an instance that is valid, but probably not what its author meant."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from shiftroute.errors import quote, some
from shiftroute.problems.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.parts import Shift

if TYPE_CHECKING:
    from shiftroute.problems.shuttle.instance import Instance

_LONGEST_DRIVE_IN_HOURS = 3


def doubts_about(instance: "Instance") -> Iterator[str]:
    fleet, workers, minutes = instance.fleet, instance.workers, instance.travel.minutes
    if instance.days > 7 and any(worker.min_hours or worker.max_hours for worker in workers):
        yield f"A worker's min_hours and max_hours count over all {instance.days} days, not by week."
    if 0 < min(fleet.max_duration, fleet.max_driving) <= HOURS_A_DAY:
        yield "The fleet's limits look like hours. They are minutes: for eight hours, write 480."
    if minutes and 0 < max(max(filter(None, row), default=0) for row in minutes) <= _LONGEST_DRIVE_IN_HOURS:
        yield "travel.minutes looks like hours. For half an hour, write 30."
    wanted, most = {shift.skill for shift in instance.shifts}, instance.days * instance.max_hours_a_day
    suspects = {
        "The maximums of these shifts keep them short of their minimums": [
            shift.id for shift in instance.shifts if shift.needed > _most_hours(shift)
        ],
        f"These workers' min_hours is above the {most} hours that anybody may work": [
            worker.id for worker in workers if worker.min_hours > most
        ],
        "These workers are available on none of the days": [
            worker.id for worker in workers if worker.available and not instance.available_hours(worker)
        ],
        'These workers have a skill that looks like several; write ["bar", "desk"]': [
            worker.id for worker in workers if any({*skill} & {*",;/"} for skill in {*worker.skills} - wanted)
        ],
    }
    yield from (f"{doubt}: {some([*map(quote, ids)])}." for doubt, ids in suspects.items() if ids)


def _most_hours(shift: Shift) -> float:
    by_persons = None if shift.max_persons is None else shift.max_persons * len(shift.hours)
    return min((most for most in (by_persons, shift.max_hours) if most is not None), default=math.inf)
