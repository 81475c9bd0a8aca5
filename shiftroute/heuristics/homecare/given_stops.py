"""Routes and breaks in the form that the kernel loads, and its breaks as a schedule has them."""

from collections.abc import Mapping

import numpy as np

from shiftroute.heuristics.homecare.kernels.data import NEXT, NOBODY, PREVIOUS, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.loading import GIVEN
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import NEARLY, InstanceArrays
from shiftroute.problems.homecare.schedule import Breaks, Rest, Routes


def given_stops(
    arrays: InstanceArrays, data: ProblemData, routes: Routes, starts: Mapping[int, float], breaks: Breaks
) -> Records:
    """A break that has lost its place is left out."""
    rows, served = [], {role for route in routes.values() for role in route} if breaks else set()
    for worker in dict.fromkeys([*routes, *breaks]):
        route = routes.get(worker, [])
        own = [
            (starts[role], _release(arrays, role, worker, starts[role]), role, worker, 0) for role in route
        ]
        if (rest := breaks.get(worker)) and (
            anchor := _anchor(arrays, worker, route, rest, served)
        ) != NOBODY:
            own.insert(rest.position, (rest.start, 0.0, data.workers["break_node"][worker], worker, anchor))
        rows += own
    return np.array(rows, GIVEN)


def _release(arrays: InstanceArrays, role: int, worker: int, start: float) -> float:
    """The opening of the window that it starts in and, where it may pay to wait for them, of the hours."""
    if not arrays.has_days:
        return 0.0
    hours = arrays.hours[worker] if arrays.weight.waiting else None
    return max(
        [arrays.window_at(role, start)[0], *(opens for opens, _ in hours or () if opens <= start + NEARLY)]
    )


def _anchor(arrays: InstanceArrays, worker: int, route: list[int], rest: Rest, served: set[int]) -> int:
    for anchor, at in ((PREVIOUS, rest.position - 1), (NEXT, rest.position)):
        if 0 <= at < len(route) and arrays.place[route[at]] == arrays.place[rest.anchor]:
            return anchor
    return rest.anchor if arrays.days[worker].detour and rest.anchor in served else NOBODY


def breaks_of(data: ProblemData, state: SolutionState, routes: Routes, starts: Floats) -> Breaks:
    stops, roles, breaks = state.stops, len(data.price), {}
    for node in range(roles, data.setting["first_home"]):
        worker, before, site = stops[["worker", "before", "site"]][node].tolist()
        if worker != NOBODY:
            position = routes[worker].index(before) + 1 if before < roles else 0
            breaks[worker] = Rest(position, site, float(starts[node]))
    return breaks
