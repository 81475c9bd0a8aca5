"""Anybody's routes and starts, as a solution that the kernel can go on from."""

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
    """To the cheapest window, and each member's stretch without a break, that hold this start."""
    roles = slice(arrays.roles[task].start, arrays.roles[task].stop)
    crew = stops["resource"][roles]
    duration = (arrays.amount[roles] * data.slowness[arrays.skill[roles], crew]).max()
    window = min(
        arrays.start_windows[task], key=lambda own: (_outside(start, own.opens, own.closes), own.cost)
    )
    spans = [(window.opens, window.closes)]
    for member in data.resources[crew]:
        own = data.windows[member["first_window"] : member["end_window"]]
        stretches = zip(own["since"].tolist(), (own["until"] - duration).tolist(), strict=True)
        spans.append(min(stretches, key=lambda stretch: _outside(start, *stretch)))
    stops["duration"][roles] = duration
    stops["floor"][roles], stops["ceiling"][roles] = (
        max(span[0] for span in spans),
        min(span[1] for span in spans),
    )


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
