"""Anybody's routes and starts, as a solution that the kernel can go on from."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.tasks.kernels import entries
from shiftroute.heuristics.tasks.kernels.data import Day, Desk, empty_plan
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import Routes, Tables
from shiftroute.problems.tasks.checker import ROUNDING
from shiftroute.problems.tasks.naming import waits_for
from shiftroute.search.tolerance import improves


def adopt(tables: Tables, day: Day, desk: Desk, routes: Routes, starts: Floats) -> Solution | None:
    """The starts only pick the windows, so they may be rounded. None if the routes do not fit those."""
    if _has_a_loop(tables, routes):
        return None
    stops = _linked(tables, routes)
    done = np.flatnonzero(stops["resource"][tables.first_role] >= 0)
    last_first = done[np.argsort(-starts[done], kind="stable")]
    for task in done.tolist():
        confine(tables, day, stops, task, starts[task])
    if not entries.refresh(day, stops, desk, last_first):
        return None
    earliest = Solution(tables, stops)
    held_back = _held_back(tables, day, desk, stops.copy(), starts, last_first)
    return held_back if held_back and improves(held_back.cost, earliest.cost) else earliest


def _has_a_loop(tables: Tables, routes: Routes) -> bool:
    """A repair can close one through tasks that stay, if none of them takes any time."""
    try:
        TopologicalSorter(waits_for(tables, routes)).prepare()
    except CycleError:
        return True
    return False


def _linked(tables: Tables, routes: Routes) -> Records:
    stops, roles = empty_plan(tables), len(tables.skill)
    stops["start"][:roles] = stops["late"][:roles] = np.nan
    for resource, route in enumerate(routes):
        if route:
            home = roles + 2 * resource
            stops["after"][[home, *route]], stops["resource"][route] = [*route, home + 1], resource
    return stops


def confine(tables: Tables, day: Day, stops: Records, task: int, start: float) -> None:
    """To the cheapest window, and each member's stretch without a break, that hold this start."""
    roles = slice(tables.roles[task].start, tables.roles[task].stop)
    crew = stops["resource"][roles]
    duration = (tables.amount[roles] * day.slowness[tables.skill[roles], crew]).max()
    window = min(
        tables.start_windows[task], key=lambda own: (_outside(start, own.opens, own.closes), own.cost)
    )
    spans = [(window.opens, window.closes)]
    for member in day.resources[crew]:
        own = day.windows[member["first_window"] : member["end_window"]]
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
    tables: Tables, day: Day, desk: Desk, stops: Records, starts: Floats, last_first: Ints
) -> Solution | None:
    """With no task before its given start, which pays where a resource's later time is cheaper."""
    roles = stops[: len(tables.skill)]
    roles["floor"] = np.fmax(roles["floor"], np.fmin(starts[tables.task_of], roles["late"]))
    roles["start"] = roles["late"] = np.nan
    return Solution(tables, stops) if entries.refresh(day, stops, desk, last_first) else None
