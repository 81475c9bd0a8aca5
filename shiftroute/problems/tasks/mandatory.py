"""Quick proofs that the mandatory tasks cannot all be done."""

from collections.abc import Iterator, Mapping

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.view import merged
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.problems.tasks.checker import ROUNDING

_MOST_DEADLINES = 60


def refutations(arrays: InstanceArrays, impossible: Mapping[int, str]) -> Iterator[str]:
    """For arrays without pins. `impossible` has the tasks that no plan can hold, with the reasons."""
    required = np.flatnonzero(arrays.required).tolist()
    if hopeless := [impossible[task] for task in required if task in impossible]:
        yield from hopeless
    elif required:
        yield from _too_long(arrays, required)
        yield from _overloads(arrays)


def _too_long(arrays: InstanceArrays, required: list[int]) -> Iterator[str]:
    """Work that may not pause needs a stretch without a break."""
    spans = (merged(window[:2] for window in own) for own in arrays.working_windows)
    stretch = np.array([max(closes - opens for opens, closes in own) for own in spans])
    most = (arrays.competency.T * (stretch + ROUNDING)).max(axis=1)
    for task in required:
        roles = arrays.roles[task]
        if not arrays.may_pause[task] and (arrays.amount[roles] > most[arrays.skill[roles]]).any():
            name = quote(arrays.instance.tasks[task].id)
            yield f"task {name} may not pause, and nobody with its skills works so long without a break"


def _overloads(arrays: InstanceArrays) -> Iterator[str]:
    """Energetic reasoning: the work that is due by a time, against the working minutes until then."""
    roles = np.flatnonzero(arrays.required[arrays.task_of])
    tasks = arrays.task_of[roles]
    due, minutes = np.minimum(arrays.deadline[tasks], arrays.day_ends), arrays.shortest[tasks] - 2 * ROUNDING
    times = np.unique(due)
    for time in times[:: -1 - len(times) // _MOST_DEADLINES][::-1].tolist():
        supply = _minutes_until(arrays, time + ROUNDING)
        for words, needing, able in _groups(arrays, roles):
            chosen = needing & (due <= time)
            if (need := minutes[chosen].sum()) > (have := supply[able].sum()):
                names = some([quote(arrays.instance.tasks[task].id) for task in np.unique(tasks[chosen])])
                by = f" by {format_clock(time)}" * (time < arrays.day_ends)
                yield f"{names} take {need:,.0f} minutes{words}{by}, and there are {have:,.0f}"
                return


def _groups(arrays: InstanceArrays, roles: Ints) -> Iterator[tuple[str, Flags, Flags]]:
    """Each skill, and then all together: in words, the roles that need it, and the shifts that have it."""
    skills = np.unique(arrays.skill[roles])
    for skill in skills.tolist():
        words = f" of {quote(arrays.instance.skills[skill])}"
        yield words, arrays.skill[roles] == skill, arrays.competency[:, skill] > 0
    yield " of work", np.ones(len(roles), dtype=bool), arrays.competency[:, skills].max(axis=1) > 0


def _minutes_until(arrays: InstanceArrays, time: float) -> Floats:
    return np.array(
        [
            sum(max(0.0, min(time, closes) - opens) for opens, closes, _ in own)
            for own in arrays.working_windows
        ]
    )
