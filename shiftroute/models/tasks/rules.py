"""The rules of crews, windows, precedence and routes, each under the checker's name for it.

Every big-M is the widest that the variable's own bounds allow.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from shiftroute.models.linear import linear
from shiftroute.models.tasks.subproblem import EDGE, Subproblem

# A loop of tasks that takes less time than this could hide in the solver's tolerances.
INSTANT = 0.05


def visits(model: Any, subproblem: Subproblem, gap: int, task: int) -> Any:
    """1 if the gap's resource is in the task's crew."""
    durations = subproblem.gaps[gap].durations
    return linear((1, model.serves[gap, role]) for role in subproblem.jobs[task].roles if role in durations)


def pauses(model: Any, task: int) -> list[tuple[float, Any]]:
    """The terms of the minutes for which it stands still."""
    count = next(index for index in itertools.count() if (task, index) not in model.paused)
    return [(1, model.paused[task, index]) for index in range(count)]


def crew(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """Each role has one resource, each resource one role, and the slowest sets the duration."""
    for task, job in subproblem.jobs.items():
        by_resource = defaultdict(list)
        for role in job.roles:
            offers = [(number, gap) for number, gap in enumerate(subproblem.gaps) if role in gap.durations]
            yield model.done[task] == linear((1, model.serves[number, role]) for number, _ in offers)
            longer = (
                (gap.durations[role] - job.shortest, model.serves[number, role]) for number, gap in offers
            )
            yield model.end[task] >= model.start[task] + job.shortest + linear(
                [*longer, *pauses(model, task)]
            )
            for number, gap in offers:
                by_resource[gap.resource].append((1, model.serves[number, role]))
        if len(job.roles) > 1:
            yield from (linear(own) <= model.done[task] for own in by_resource.values() if len(own) > 1)


def window(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for task, job in subproblem.jobs.items():
        chosen = [(own, model.in_window[task, index]) for index, own in enumerate(job.windows)]
        yield model.done[task] == linear((1, taken) for _, taken in chosen)
        later = ((max(0, own.opens - job.first_start), taken) for own, taken in chosen)
        sooner = ((max(0, job.last_start - own.closes), taken) for own, taken in chosen)
        yield model.start[task] >= job.first_start + linear(later)
        yield model.start[task] <= job.last_start - linear(sooner)


def precedence(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for task, job in subproblem.jobs.items():
        for other in job.predecessors:
            reach = max(0, subproblem.jobs[other].last_end - job.first_start)
            yield model.done[task] <= model.done[other]
            yield model.start[task] >= model.end[other] - reach * (1 - model.done[task])


def route(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """One path through each gap, which enters and leaves just the tasks that it serves."""
    for number, gap in enumerate(subproblem.gaps):
        into, out_of = defaultdict(list), defaultdict(list)
        for tail, head in gap.legs:
            out_of[tail].append((1, model.leg[number, tail, head]))
            into[head].append((1, model.leg[number, tail, head]))
            if EDGE < tail < head and (head, tail) in gap.legs:
                either = model.leg[number, tail, head] + model.leg[number, head, tail]
                yield from (either <= visits(model, subproblem, number, task) for task in (tail, head))
        yield linear(out_of[EDGE]) == 1
        for task in gap.tasks:
            yield from (
                linear(legs[task]) == visits(model, subproblem, number, task) for legs in (into, out_of)
            )


def travel(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    for number, gap in enumerate(subproblem.gaps):
        for (tail, head), minutes in gap.legs.items():
            taken = model.leg[number, tail, head]
            if tail == EDGE != head:
                first = subproblem.jobs[head].first_start
                yield model.start[head] >= first + max(0, gap.windows[0].opens + minutes - first) * taken
            elif head == EDGE != tail:
                last = subproblem.jobs[tail].last_end
                yield model.end[tail] <= last - max(0, last + minutes - gap.windows[-1].closes) * taken
            elif tail != EDGE:
                reach = max(0, subproblem.jobs[tail].last_end + minutes - subproblem.jobs[head].first_start)
                yield model.start[head] >= model.end[tail] + minutes - reach * (1 - taken)


def instants(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """Where time does not rule out a loop, a rank does."""
    for task, job in subproblem.jobs.items():
        for other in job.predecessors:
            if subproblem.jobs[other].shortest < INSTANT:
                yield model.rank[task] >= model.rank[other] + 1
    for number, gap in enumerate(subproblem.gaps):
        for (tail, head), minutes in gap.legs.items():
            if EDGE not in (tail, head) and subproblem.jobs[tail].shortest + minutes < INSTANT:
                unused = 1 - model.leg[number, tail, head]
                yield model.rank[head] >= model.rank[tail] + 1 - len(subproblem.jobs) * unused
