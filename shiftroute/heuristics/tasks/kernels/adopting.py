"""Anybody's routes and starts, as a solution that the kernel can go on from."""

import math
from graphlib import CycleError, TopologicalSorter

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.tasks.kernels import entries
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace, empty_plan
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import InstanceArrays, Routes
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.naming import waits_for
from shiftroute.problems.tasks.pauses import spells_of
from shiftroute.search.tolerance import improves


def adopt(
    arrays: InstanceArrays, data: ProblemData, workspace: Workspace, routes: Routes, starts: Floats
) -> Solution | None:
    """The starts only pick the windows, so they may be rounded. None if the routes do not fit those."""
    if _has_a_loop(arrays, routes):
        return None
    stops = _linked(arrays, routes)
    done = np.flatnonzero(stops["resource"][arrays.first_role] >= 0)
    last_first = done[np.argsort(-starts[done], kind="stable")]
    for task in done.tolist():
        confine(arrays, data, stops, task, starts[task])
    if not entries.refresh(data, stops, workspace, last_first):
        return None
    earliest = Solution(arrays, stops)
    held_back = _held_back(arrays, data, workspace, stops.copy(), starts, last_first)
    return held_back if held_back and improves(held_back.cost, earliest.cost) else earliest


def _has_a_loop(arrays: InstanceArrays, routes: Routes) -> bool:
    """A repair can close one through tasks that stay, if none of them takes any time."""
    try:
        TopologicalSorter(waits_for(arrays, routes)).prepare()
    except CycleError:
        return True
    return False


def _linked(arrays: InstanceArrays, routes: Routes) -> Records:
    stops, roles = empty_plan(arrays), len(arrays.skill)
    stops["start"][:roles] = stops["late"][:roles] = np.nan
    for resource, route in enumerate(routes):
        if route:
            home = roles + 2 * resource
            stops["after"][[home, *route]], stops["resource"][route] = [*route, home + 1], resource
    return stops


def confine(arrays: InstanceArrays, data: ProblemData, stops: Records, task: int, start: float) -> None:
    """To the cheapest window, and each member's stretch without a break, that hold this start.

    A task that pauses is confined to the starts at which it does so as often.
    """
    roles = slice(arrays.roles[task].start, arrays.roles[task].stop)
    crew = stops["resource"][roles]
    duration = (arrays.amount[roles] * data.slowness[arrays.skill[roles], crew]).max()
    window = min(
        arrays.start_windows[task], key=lambda own: (_outside(start, own.opens, own.closes), own.cost)
    )
    spans = [(window.opens, window.closes)]
    unbroken = 0.0 if arrays.may_pause[task] else duration
    for member in data.resources[crew]:
        own = data.windows[member["first_window"] : member["end_window"]]
        stretches = zip(own["since"].tolist(), (own["until"] - unbroken).tolist(), strict=True)
        spans.append(min(stretches, key=lambda stretch: _outside(start, *stretch)))
    floor, ceiling = max(span[0] for span in spans), min(span[1] for span in spans)
    if arrays.may_pause[task]:
        duration, first, last = _with_pauses(arrays, crew, max(floor, min(start, ceiling)), duration)
        floor, ceiling = max(floor, first), min(ceiling, last)
    stops["duration"][roles], stops["floor"][roles] = duration, floor
    stops["ceiling"][roles] = min(ceiling, arrays.deadline[task] - duration)


def _with_pauses(arrays: InstanceArrays, crew: Ints, start: float, work: float) -> tuple[float, float, float]:
    """The minutes from this start to the end, and a range of starts around it that take as long."""
    breaks = [each for resource in crew for each in arrays.shifts[resource].breaks]
    spells = spells_of(start, work, breaks)
    resumed, end = spells[-1]
    closing = [arrays.working_windows[resource][-1].closes for resource in crew]
    stops = min([begins for begins, ends in breaks if ends > resumed] + closing)
    if len(spells) == 1:
        return work, -math.inf, stops - work
    # Near its old start, and not so early that it would end before its last pause.
    first = max(math.floor(start), min(start, start - (end - resumed) + 2 * ROUNDING))
    return end - start, first, start + min(spells[0][1] - start, stops - end)


def _outside(start: float, first: float, last: float) -> float:
    return max(0.0, first - start - ROUNDING, start - last - ROUNDING)


def _held_back(
    arrays: InstanceArrays,
    data: ProblemData,
    workspace: Workspace,
    stops: Records,
    starts: Floats,
    last_first: Ints,
) -> Solution | None:
    """With no task before its given start, which pays where a resource's later time is cheaper."""
    roles = stops[: len(arrays.skill)]
    roles["floor"] = np.fmax(roles["floor"], np.fmin(starts[arrays.task_of], roles["late"]))
    roles["start"] = roles["late"] = np.nan
    return Solution(arrays, stops) if entries.refresh(data, stops, workspace, last_first) else None
