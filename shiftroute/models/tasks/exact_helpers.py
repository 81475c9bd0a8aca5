"""Rows for a user's model, which keep a task to the minutes that its crew needs, and to that crew."""

from collections.abc import Iterator
from typing import Any

from shiftroute.models.linear import add_rows, linear
from shiftroute.models.tasks.rules import visits
from shiftroute.models.tasks.subproblem import Part


def make_helpers_exact(model: Any, part: Part) -> None:
    for rule in (end, work, after_break):
        add_rows(model, f"exact_{rule.__name__}", rule(model, part))


def end(model: Any, part: Part) -> Iterator[Any]:
    """A task passes each duration only if some member is slower than that."""
    for task, job in part.jobs.items():
        offers = [
            (gap.durations[role], model.serves[number, role])
            for number, gap in enumerate(part.gaps)
            for role in job.roles
            if role in gap.durations
        ]
        for most in sorted({job.shortest, *(minutes for minutes, _ in offers)}):
            slower = linear((minutes - most, serves) for minutes, serves in offers if minutes > most)
            yield model.end[task] - model.start[task] <= most + slower


def work(model: Any, part: Part) -> Iterator[Any]:
    for number, gap in enumerate(part.gaps):
        for task in gap.tasks:
            job, minutes = part.jobs[task], sum(model.work[number, task, k] for k in range(len(gap.windows)))
            yield minutes <= model.end[task] - model.start[task]
            yield minutes <= (job.last_end - job.first_start) * visits(model, part, number, task)


def after_break(model: Any, part: Part) -> Iterator[Any]:
    for (number, task, _), afterwards in model.after_break.items():
        yield afterwards <= visits(model, part, number, task)
