"""Travel, and a resource's working windows: when it can arrive, work and leave, and what that costs."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData
from shiftroute.heuristics.travel import straight_line
from shiftroute.problems.arrays import Ints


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
def with_pauses(data: ProblemData, crew: Ints, start: float, work: float) -> tuple[float, float, float]:
    """For work that stops while any of its crew has a break, from a start at which none has.

    Returns the minutes until it ends, the last start that takes as long, and when its first pause is over.
    """
    time, left, room, resumes = start, work, math.inf, math.inf
    while time < math.inf:
        begins, ends = _next_break(data, crew, time)
        if time + left <= begins + SLACK:
            return time - start + left, start + min(room, begins - time - left), resumes
        if time == start:
            room, resumes = begins - start, ends
        time, left = ends, left - max(0.0, begins - time)
    return math.inf, start, resumes


@helper
def _next_break(data: ProblemData, crew: Ints, time: float) -> tuple[float, float]:
    """The first of the crew's that is not over by this time. One at the end of a shift is never over."""
    begins = ends = math.inf
    for member in range(len(crew)):
        own = data.resources[crew[member]]
        for index in range(own.first_window, own.end_window):
            closes = data.windows[index].closes
            opens = data.windows[index + 1].opens if index + 1 < own.end_window else math.inf
            if opens > max(closes, time + SLACK):
                if closes < begins:
                    begins, ends = closes, opens
                break
    return begins, ends


@helper
def unbroken_minutes(task: Records, duration: float) -> float:
    """Those from its start that have to be free of breaks."""
    return 0.0 if task.may_pause else duration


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
