"""Travel, and a resource's working windows: when it can arrive, work and leave, and what that costs."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData
from shiftroute.heuristics.travel import straight_line


@helper
def drive(data: ProblemData, resource: int, origin: int, destination: int) -> float:
    if len(data.lengths):
        length = data.lengths[origin, destination]
    else:
        length = straight_line(data.points, data.setting.radius, origin, destination)
    return float(length * data.resources[resource].pace)


@helper
def arrival(data: ProblemData, resource: int, leaves: float, minutes: float) -> float:
    own = data.resources[resource]
    return leaves + minutes if own.unbroken else _arrival_over_breaks(data.windows, own, leaves, minutes)


@routine
def _arrival_over_breaks(windows: Records, own: Records, time: float, minutes: float) -> float:
    for index in range(own.first_window, own.end_window - 1):
        time = max(time, windows[index].opens)
        if time + minutes <= windows[index].closes + SLACK:
            return time + minutes
        minutes -= max(0.0, windows[index].closes - time)
    return float(max(time, windows[own.end_window - 1].opens) + minutes)


@helper
def departure(data: ProblemData, resource: int, arrives: float, minutes: float) -> float:
    """The latest time to set out."""
    own = data.resources[resource]
    return arrives - minutes if own.unbroken else _departure_over_breaks(data.windows, own, arrives, minutes)


@routine
def _departure_over_breaks(windows: Records, own: Records, time: float, minutes: float) -> float:
    for index in range(own.end_window - 1, own.first_window, -1):
        time = min(time, windows[index].closes)
        if time - minutes >= windows[index].opens - SLACK:
            return time - minutes
        minutes -= max(0.0, time - windows[index].opens)
    return float(min(time, windows[own.first_window].closes) - minutes)


@helper
def stretch_for(data: ProblemData, resource: int, earliest: float, duration: float) -> tuple[float, float]:
    """The first and last start in the first stretch without a break that holds this work."""
    own = data.resources[resource]
    for index in range(own.first_window, own.end_window):
        window = data.windows[index]
        if max(earliest, window.since) + duration <= window.until + SLACK:
            return window.since, window.until - duration
    return math.inf, -math.inf


@routine
def charge(windows: Records, own: Records, begin: float, end: float, minutes: float) -> float:
    """The cost of the cheapest so many working minutes between these times."""
    total = 0.0
    for index in range(own.first_window, own.end_window):
        window = windows[windows[index].by_cost]
        part = min(minutes, min(end, window.closes) - max(begin, window.opens))
        if part > 0:
            total, minutes = total + part * window.cost, minutes - part
    return total


@helper
def start_fee(data: ProblemData, task: int, start: float) -> float:
    own, fee = data.tasks[task], math.inf
    if own.end_window == own.first_window + 1:
        return float(own.least_fee)
    for index in range(own.first_window, own.end_window):
        window = data.windows[index]
        if window.opens - 5 * SLACK <= start <= window.closes + 5 * SLACK:
            fee = min(fee, window.cost)
    return fee
