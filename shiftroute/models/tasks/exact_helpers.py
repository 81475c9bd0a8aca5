"""Rows for a user's model, which keep a task to the minutes that its crew needs, and to that crew."""

from collections.abc import Iterator
from typing import Any

from shiftroute.models.linear import add_rows, linear
from shiftroute.models.tasks.hours import Clock
from shiftroute.models.tasks.rules import pauses, visits
from shiftroute.models.tasks.subproblem import Subproblem


def make_helpers_exact(model: Any, subproblem: Subproblem) -> None:
    for rule in (end, work, after_break, paused):
        add_rows(model, f"exact_{rule.__name__}", rule(model, subproblem))


def end(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """A task passes each duration only if some member is slower than that."""
    for task, job in subproblem.jobs.items():
        offers = [
            (gap.durations[role], model.serves[number, role])
            for number, gap in enumerate(subproblem.gaps)
            for role in job.roles
            if role in gap.durations
        ]
        for most in sorted({job.shortest, *(minutes for minutes, _ in offers)}):
            slower = linear((minutes - most, serves) for minutes, serves in offers if minutes > most)
            yield model.end[task] - model.start[task] <= most + slower + linear(pauses(model, task))


def work(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for number, gap in enumerate(subproblem.gaps):
        for task in gap.tasks:
            job, minutes = (
                subproblem.jobs[task],
                sum(model.work[number, task, k] for k in range(len(gap.windows))),
            )
            yield minutes <= model.end[task] - model.start[task]
            yield minutes <= (job.last_end - job.first_start) * visits(model, subproblem, number, task)


def paused(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """A task pauses only in its crew's breaks, and nobody works in a window for longer than it runs there."""
    clock = Clock(subproblem)
    for (task, index), (span, gaps) in clock.pauses.items():
        resting = sum(visits(model, subproblem, number, task) for number in gaps)
        yield model.paused[task, index] <= clock.inside(model, task, span)
        yield model.paused[task, index] <= (span.closes - span.opens) * resting
    for (number, task, index), minutes in model.work.items():
        if subproblem.jobs[task].may_pause and len(windows := subproblem.gaps[number].windows) > 1:
            yield minutes <= clock.inside(model, task, windows[index])


def after_break(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for (number, task, _), afterwards in model.after_break.items():
        yield afterwards <= visits(model, subproblem, number, task)
