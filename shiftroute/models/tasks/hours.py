"""How a resource's work and travel fall into its working windows.

`upto[task, side, moment]` is the lesser of the moment and the task's start or end. The difference of two is
then the part of a window that has gone by, which is all that these rules need.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from shiftroute.models.linear import linear
from shiftroute.models.tasks.rules import visits
from shiftroute.models.tasks.subproblem import EDGE, Gap, Job, Subproblem
from shiftroute.problems.tasks.arrays import Window

START, END = 0, 1


class Clock:
    """Numbers the moments at which some resource's window turns while a task may be starting or ending."""

    def __init__(self, subproblem: Subproblem) -> None:
        self._subproblem, turns = subproblem, defaultdict[int, set[float]](set)
        for gap in subproblem.gaps:
            for task in gap.tasks if len(gap.windows) > 1 else ():
                turns[task].update(moment for own in gap.windows for moment in (own.opens, own.closes))
        self.keys = {
            (task, side, moment): (task, side, index)
            for task, moments in turns.items()
            for side in (START, END)
            for index, moment in enumerate(sorted(moments))
            if _range(subproblem.jobs[task], side)[0] < moment < _range(subproblem.jobs[task], side)[1]
        }
        self.pauses = {
            (task, index): pause
            for task, job in subproblem.jobs.items()
            for index, pause in enumerate(_possible_pauses(subproblem, task) if job.may_pause else ())
        }
        """The spans in which a task may have to pause, each with the gaps that have a break then."""

    def inside(self, model: Any, task: int, window: Window) -> Any:
        """The window's minutes between the task's start and its end."""
        return self.gone_by(model, task, END, window) - self.gone_by(model, task, START, window)

    def gone_by(self, model: Any, task: int, side: int, window: Window) -> Any:
        """The window's minutes before the task starts, or ends."""
        return self._upto(model, task, side, window.closes) - self._upto(model, task, side, window.opens)

    def rules(self, model: Any) -> Iterator[Any]:
        for (task, side, moment), key in self.keys.items():
            (first, last), time = (
                _range(self._subproblem.jobs[task], side),
                (model.start, model.end)[side][task],
            )
            upto, passed = model.upto[key], model.passed[key]
            upto.bounds = first, moment
            yield upto <= time
            yield upto >= time - (last - moment) * passed
            yield upto >= first + (moment - first) * passed
        for earlier, later in pairwise(self.keys.values()):
            if earlier[:2] == later[:2]:
                yield model.passed[later] <= model.passed[earlier]
                yield model.upto[later] >= model.upto[earlier]

    def _upto(self, model: Any, task: int, side: int, moment: float) -> Any:
        if (task, side, moment) in self.keys:
            return model.upto[self.keys[task, side, moment]]
        earliest, _ = _range(self._subproblem.jobs[task], side)
        return moment if moment <= earliest else (model.start, model.end)[side][task]


def working_windows(model: Any, subproblem: Subproblem, clock: Clock) -> Iterator[Any]:
    """A member works from the task's start to its end, all of it inside its windows unless it pauses."""
    for number, gap in enumerate(subproblem.gaps):
        for task in gap.tasks:
            job, absent = subproblem.jobs[task], 1 - visits(model, subproblem, number, task)
            work = [model.work[number, task, index] for index in range(len(gap.windows))]
            duration, longest = model.end[task] - model.start[task], job.last_end - job.first_start
            own = (
                (gap.durations[role], model.serves[number, role])
                for role in job.roles
                if role in gap.durations
            )
            yield sum(work) >= linear(own)
            if not (job.may_pause and any(breaks(gap))):
                yield sum(work) >= duration - longest * absent
            if len(gap.windows) > 1:
                yield from _split_by_window(model, subproblem, clock, number, task)


def pausing(model: Any, subproblem: Subproblem, clock: Clock) -> Iterator[Any]:
    """A task stands still while any member has a break."""
    for (task, index), (span, gaps) in clock.pauses.items():
        inside, length = clock.inside(model, task, span), span.closes - span.opens
        for number in gaps:
            yield model.paused[task, index] >= inside - length * (1 - visits(model, subproblem, number, task))


def driving_windows(model: Any, subproblem: Subproblem, clock: Clock) -> Iterator[Any]:
    """A leg's minutes come from the windows, as far as those lie between its two tasks."""
    for number, gap in enumerate(subproblem.gaps):
        into, indices = defaultdict(list), range(len(gap.windows))
        for (tail, head), minutes in gap.legs.items():
            into[head].append((minutes, model.leg[number, tail, head]))
        longest = {head: max(minutes for minutes, _ in legs) for head, legs in into.items()}
        for (tail, head), minutes in gap.legs.items():
            for index, own in enumerate(gap.windows if len(gap.windows) > 1 and minutes else ()):
                length = own.closes - own.opens
                until = length if head == EDGE else clock.gone_by(model, head, START, own)
                since = 0 if tail == EDGE else clock.gone_by(model, tail, END, own)
                slack = (length + min(length, longest[head])) * (1 - model.leg[number, tail, head])
                yield model.drive[number, head, index] <= until - since + slack
        for head in (*gap.tasks, EDGE):
            yield sum(model.drive[number, head, index] for index in indices) == linear(into[head])


def capacity(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """Follows from the other rules for whole routes, and is what makes the LP count a resource's time."""
    for number, gap in enumerate(subproblem.gaps):
        for index, own in enumerate(gap.windows):
            work = [(1, model.work[number, task, index]) for task in gap.tasks]
            drives = [(1, model.drive[number, head, index]) for head in (*gap.tasks, EDGE)]
            yield linear(work + drives) <= own.closes - own.opens


def _split_by_window(
    model: Any, subproblem: Subproblem, clock: Clock, number: int, task: int
) -> Iterator[Any]:
    job, windows, absent = (
        subproblem.jobs[task],
        subproblem.gaps[number].windows,
        1 - visits(model, subproblem, number, task),
    )
    for index, own in enumerate(windows):
        inside = clock.inside(model, task, own)
        yield model.work[number, task, index] >= inside - (own.closes - own.opens) * absent
    for index, pause in breaks(subproblem.gaps[number]):
        afterwards, early = model.after_break[number, task, index], job.first_start
        before, late = (model.start, job.last_start) if job.may_pause else (model.end, job.last_end)
        yield model.start[task] >= early + max(0, pause.closes - early) * afterwards
        yield before[task] <= pause.opens + max(0, late - pause.opens) * (afterwards + absent)


def breaks(gap: Gap) -> Iterator[tuple[int, Window]]:
    """Each with the number of the window before it."""
    for index, (earlier, later) in enumerate(pairwise(gap.windows)):
        if earlier.closes < later.opens:
            yield index, Window(earlier.closes, later.opens, 0.0)


def _possible_pauses(subproblem: Subproblem, task: int) -> Iterator[tuple[Window, list[int]]]:
    """Breaks are cut where they overlap, so that no minute counts twice."""
    job, gaps = subproblem.jobs[task], enumerate(subproblem.gaps)
    own = [(number, pause) for number, gap in gaps if task in gap.tasks for _, pause in breaks(gap)]
    for opens, closes in pairwise(sorted({moment for _, pause in own for moment in pause[:2]})):
        resting = [number for number, pause in own if pause.opens <= opens and closes <= pause.closes]
        if resting and job.first_start < closes and opens < job.last_end:
            yield Window(opens, closes, 0.0), resting


def _range(job: Job, side: int) -> tuple[float, float]:
    return (job.first_start, job.last_start) if side == START else (job.first_end, job.last_end)
