"""The paper's serial scheduler, which turns an order of tasks into a schedule."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, helper, routine
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book_safely, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.tasks.arrays import NOBODY


class SerialState(NamedTuple):
    ranking: Ints
    spans: Floats
    """Two lists of (from, to), in order: the time in common so far, and room to narrow it into."""
    crew: Ints
    had_turn: Flags


@entry
def schedule(
    data: ProblemData, stops: Records, spare: Records, workspace: Workspace, state: SerialState, order: Ints
) -> None:
    """A task whose turn comes before a predecessor's is scheduled straight after that."""
    for index in range(len(order)):
        workspace.pending[0], waiting, state.had_turn[order[index]] = order[index], 1, True
        while waiting:
            waiting -= 1
            task = workspace.pending[waiting]
            if not (
                _find_crew(data, stops, workspace, state, task)
                and book_safely(data, stops, spare, workspace, task)
            ):
                continue
            for link in range(data.tasks[task].first_successor, data.tasks[task].end_successor):
                if state.had_turn[data.links[link]] and is_open(data, stops, data.links[link]):
                    workspace.pending[waiting] = data.links[link]
                    waiting += 1


@routine
def _find_crew(
    data: ProblemData, stops: Records, workspace: Workspace, state: SerialState, task: int
) -> bool:
    """Skill by skill, the resource with most free time in common with the task and the crew so far."""
    if not is_open(data, stops, task):
        return False
    own = data.tasks[task]
    open_offers(data, stops, workspace, task)
    count = _task_spans(data, state.spans[0], task, workspace.levels[0].arrives)
    for member in range(own.crew):
        common, narrowed = state.spans[member % 2], state.spans[1 - member % 2]
        skill, chosen, most = data.roles[own.first_role + member].skill, NOBODY, 0.0
        for rank in range(data.setting.resources):
            resource = state.ranking[skill, rank]
            if data.slowness[skill, resource] == math.inf:
                break
            minutes, _ = _free_within(data, stops, resource, common, count, narrowed)
            if minutes > most and not _is_in_crew(state, member, resource):
                chosen, most = resource, minutes
        if chosen == NOBODY:
            return False
        state.crew[member] = chosen
        _, count = _free_within(data, stops, chosen, common, count, narrowed)
        offer_routes(data, stops, workspace, own.first_role + member, state.crew[member : member + 1])
    return choose_crew(data, stops, workspace, task)


@helper
def _is_in_crew(state: SerialState, size: int, resource: int) -> bool:
    found = False
    for member in range(size):
        found |= state.crew[member] == resource
    return found


@helper
def _task_spans(data: ProblemData, spans: Floats, task: int, ready: float) -> int:
    """Its windows from when it is ready, each drawn out by its shortest duration, and merged."""
    own, count = data.tasks[task], 0
    for index in range(own.first_window, own.end_window):
        window = data.windows[index]
        first, last = max(window.opens, ready), window.closes + max(own.shortest, 1.0)
        if first > window.closes:
            continue
        if count and first <= spans[count - 1, 1]:
            spans[count - 1, 1] = max(spans[count - 1, 1], last)
        else:
            spans[count, 0], spans[count, 1] = first, last
            count += 1
    return count


@routine
def _free_within(
    data: ProblemData, stops: Records, resource: int, spans: Floats, count: int, free: Floats
) -> tuple[float, int]:
    """The parts of the spans in which the resource works and has no task: their minutes, and their number."""
    hours, stop, minutes, parts = data.resources[resource], home_of(data, resource), 0.0, 0
    while stop != home_of(data, resource) + 1:
        begin, end = stops[stop].done, stops[stops[stop].after].start
        for span in range(count):
            first, last = max(begin, spans[span, 0]), min(end, spans[span, 1])
            for index in range(hours.first_window, hours.end_window if first < last else 0):
                low, high = max(first, data.windows[index].opens), min(last, data.windows[index].closes)
                if low < high and parts < len(free):
                    free[parts, 0], free[parts, 1] = low, high
                    minutes, parts = minutes + high - low, parts + 1
        stop = stops[stop].after
    return minutes, parts
