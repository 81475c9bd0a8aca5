"""Finds one worker's cheapest ng-route, by extending labels in order of time."""

import math

from shiftroute.heuristics.homecare.kernels.data import ProblemData
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_missing
from shiftroute.heuristics.homecare.kernels.timing import due_at, first_fit
from shiftroute.heuristics.homecare.pricing.data import NONE, LabelWorkspace, Terms
from shiftroute.heuristics.homecare.pricing.labels import (
    dequeue,
    enqueue,
    is_dominated,
    is_outdone_in_its_slot,
    join_front,
    note_in_its_slot,
)
from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.problems.homecare.arrays import EPSILON

# A search gives up after about half a second.
_MOST_WORK = 100_000_000


@routine
def choose_roles(data: ProblemData, terms: Terms, workspace: LabelWorkspace, team: int) -> None:
    counts, worker = workspace.counts, terms.leaders[team]
    counts.team, counts.worker, counts.roles, counts.links = team, worker, 0, 0
    gain, shift = gain_a_minute(terms, workspace), terms.shifts[team]
    for role in range(len(terms.calls)):
        call = terms.calls[role]
        least = terms.least_price[team, role] + terms.steps[call.first_step].lower_bound
        least -= gain * data.nodes[role].duration
        worth = call.needless_from - 2 * shift.least_a_leg - least
        if worth > 0 and call.opens <= call.deadline + EPSILON:
            spot, node = workspace.spots[role], data.nodes[role]
            spot.last_start = min(call.deadline, counts.back_by - node.duration) + EPSILON
            if call.per_minute_late > 0:
                spot.last_start = min(
                    spot.last_start, _last_useful_start(data, terms, workspace, role, worth)
                )
            spot.price, spot.least, spot.first_link = (
                data.price[role, worker] - gain * node.duration,
                least,
                NONE,
            )
            spot.due, spot.duration = node.due, node.duration
            length = distance(data, worker, role, home_of(data, worker))
            spot.drive_home = drive(data, worker, role, home_of(data, worker), length)
            spot.homeward = (
                math.inf
                if is_missing(data, length)
                else data.setting.per_distance * length - gain * spot.drive_home
            )
            workspace.roles[counts.roles] = role
            counts.roles += 1
    counts.work += len(terms.calls)


@helper
def _last_useful_start(
    data: ProblemData, terms: Terms, workspace: LabelWorkspace, role: int, worth: float
) -> float:
    """Later, its lateness costs more than it is worth. After the shift, its care fills no idle time."""
    node, per_minute = data.nodes[role], terms.calls[role].per_minute_late
    filling = terms.shifts[workspace.counts.team].per_idle * node.duration
    after_the_shift = max(
        data.workers[workspace.counts.worker].ends, node.due + (worth - filling) / per_minute
    )
    return float(min(node.due + worth / per_minute, after_the_shift))


@helper
def gain_a_minute(terms: Terms, workspace: LabelWorkspace) -> float:
    shift = terms.shifts[workspace.counts.team]
    return float(shift.per_idle + shift.per_waiting)


@helper
def after_shift(data: ProblemData, workspace: LabelWorkspace, start: float, minutes: float) -> float:
    """The part of some work that fills no idle time."""
    return float(min(minutes, max(0.0, start + minutes - data.workers[workspace.counts.worker].ends)))


@helper
def cost_of_return(data: ProblemData, terms: Terms, workspace: LabelWorkspace, label: Records) -> float:
    spot, shift, staff = (
        workspace.spots[label.role],
        terms.shifts[workspace.counts.team],
        data.workers[workspace.counts.worker],
    )
    back = label.time + spot.duration + spot.drive_home
    if back > workspace.counts.back_by + EPSILON:
        return math.inf
    cost = spot.homeward + shift.per_idle * after_shift(
        data, workspace, label.time + spot.duration, spot.drive_home
    )
    return float(
        cost
        + data.setting.per_overtime * max(0.0, back - staff.ends)
        + shift.per_waiting * (back - staff.begins)
    )


@routine
def search(data: ProblemData, terms: Terms, workspace: LabelWorkspace, capped: bool) -> None:
    """Leaves at each chosen role the best round that ends there. Minutes count only if `capped`."""
    counts, worker = workspace.counts, workspace.counts.worker
    home = home_of(data, worker)
    counts.labels, counts.waiting, counts.capped, counts.overflowed = 1, 0, capped, False
    origin = workspace.labels[0]
    origin.role, origin.time, origin.cost, origin.paid, origin.worked = (
        NONE,
        counts.leaves,
        0.0,
        0.0,
        0.0,
    )
    for role in workspace.roles[: counts.roles]:
        spot = workspace.spots[role]
        spot.front, spot.remembered_by, spot.step = NONE, NONE, terms.calls[role].first_step
        spot.bar, spot.best = math.inf, math.inf
    for role in workspace.roles[: counts.roles]:
        length = distance(data, worker, home, role)
        if not is_missing(data, length):
            minutes = drive(data, worker, home, role, length)
            leg_cost = data.setting.per_distance * length + data.workers[worker].fixed_cost
            leg_cost += terms.shifts[counts.team].per_idle * after_shift(
                data, workspace, origin.time, minutes
            )
            arrive(
                data,
                terms,
                workspace,
                0,
                role,
                origin.time + minutes,
                leg_cost - gain_a_minute(terms, workspace) * minutes,
                0,
            )
    while counts.waiting and not counts.overflowed:
        index = dequeue(workspace)
        if survives(terms, workspace, index):
            note_round(data, terms, workspace, index)
            extend(data, terms, workspace, index)
        counts.overflowed |= counts.work > _MOST_WORK


@helper
def survives(terms: Terms, workspace: LabelWorkspace, index: int) -> bool:
    label = workspace.labels[index]
    if label.time <= terms.calls[label.role].opens:  # it joined the front when it was made
        return not label.dominated
    if is_dominated(workspace, label):
        return False
    join_front(workspace, index)
    return True


@helper
def note_round(data: ProblemData, terms: Terms, workspace: LabelWorkspace, index: int) -> None:
    label = workspace.labels[index]
    spot = workspace.spots[label.role]
    cost = label.cost + cost_of_return(data, terms, workspace, label)
    if cost < spot.best:
        spot.best, spot.best_label = cost, index


@helper
def extend(data: ProblemData, terms: Terms, workspace: LabelWorkspace, index: int) -> None:
    label = workspace.labels[index]
    here, node, time, cost = workspace.spots[label.role], data.nodes[label.role], label.time, label.cost
    if here.first_link == NONE:
        list_links(data, terms, workspace, label.role)
    for mate in range(node.first_role, node.end_role):
        if (
            mate == label.role
            or node.apart
            or data.nodes[mate].max_lag - node.min_lag < here.duration - EPSILON
        ):
            workspace.spots[mate].remembered_by = index  # its lag rules it out for the rest of the round
    for bit in range(workspace.counts.memory):
        if label.memory >> bit & 1:
            workspace.spots[terms.neighbours[label.role, bit]].remembered_by = index
    workspace.counts.work += here.end_link - here.first_link
    per_idle = terms.shifts[workspace.counts.team].per_idle
    for at in range(here.first_link, here.end_link):
        link = workspace.links[at]
        spot, arrival = workspace.spots[link.head], time + link.gap
        late = terms.calls[link.head].per_minute_late * max(0.0, arrival - spot.due)
        is_open = arrival <= spot.last_start and spot.remembered_by != index
        if is_open and cost + link.leg_cost + spot.least + late < spot.bar:
            leg_cost = link.leg_cost + per_idle * after_shift(
                data, workspace, time + here.duration, link.drive
            )
            memory = memory_at(terms, workspace, link.head, index)
            arrive(data, terms, workspace, index, link.head, arrival, leg_cost, memory)


@helper
def list_links(data: ProblemData, terms: Terms, workspace: LabelWorkspace, tail: int) -> None:
    counts, here = workspace.counts, workspace.spots[tail]
    here.first_link = here.end_link = counts.links
    if counts.links + counts.roles > len(workspace.links):
        counts.overflowed = True
        return
    free_at = terms.calls[tail].opens + here.duration
    for head in workspace.roles[: counts.roles]:
        deadline = workspace.spots[head].last_start
        if head != tail and free_at <= deadline:
            link, length = workspace.links[here.end_link], distance(data, counts.worker, tail, head)
            minutes = drive(data, counts.worker, tail, head, length)
            if free_at + minutes <= deadline and not is_missing(data, length):
                link.head, link.drive = head, minutes
                link.leg_cost = data.setting.per_distance * length - gain_a_minute(terms, workspace) * minutes
                link.gap = max(here.duration + minutes, least_lag(data, tail, head))
                here.end_link += 1
    counts.links = here.end_link


@helper
def least_lag(data: ProblemData, tail: int, head: int) -> float:
    one, other = data.nodes[tail], data.nodes[head]
    return float(other.min_lag - one.max_lag) if one.first_role == other.first_role else 0.0


@helper
def memory_at(terms: Terms, workspace: LabelWorkspace, role: int, parent: int) -> int:
    memory = 0
    for bit in range(workspace.counts.memory):
        neighbour = terms.neighbours[role, bit]
        memory |= (neighbour != NONE and workspace.spots[neighbour].remembered_by == parent) << bit
    return memory


@routine
def arrive(
    data: ProblemData,
    terms: Terms,
    workspace: LabelWorkspace,
    parent: int,
    role: int,
    arrival: float,
    leg_cost: float,
    memory: int,
) -> None:
    """Makes a label for the first start, and for each later one that is cheaper than all before it."""
    counts, call, spot, before = (
        workspace.counts,
        terms.calls[role],
        workspace.spots[role],
        workspace.labels[parent],
    )
    worked = before.worked + spot.duration if counts.capped else 0.0
    if worked > data.workers[counts.worker].cap + EPSILON:
        return
    spot.step = step_at(terms, role, spot.step, before.time)  # the search's clock only goes forward
    start, step, lowest = (
        max(_rounded_down(arrival, before.time, counts.grid), call.opens),
        spot.step,
        spot.bar,
    )
    while start <= spot.last_start:
        step, late = step_at(terms, role, step, start), max(0.0, start - spot.due)
        cost = before.cost + leg_cost + spot.price + call.per_minute_late * late
        if cost + terms.steps[step].lower_bound >= lowest:
            return
        # That was the lateness against the last window, which no later start can lower.
        in_hours, lateness = (
            first_fit(data, role, counts.worker, start),
            max(0.0, start - due_at(data, role, start)),
        )
        penalty = _penalty_at(
            data, terms, workspace, role, start, in_hours > start, lateness > late + EPSILON
        )
        cost += terms.steps[step].cost + penalty + call.per_minute_late * (lateness - late)
        if cost < lowest:
            lowest, label = cost, workspace.labels[counts.labels]
            label.role, label.parent, label.memory, label.dominated = role, parent, memory, False
            label.time, label.cost, label.worked = start, cost, worked
            label.paid = (
                before.paid + leg_cost + spot.price + data.setting.per_minute_late * lateness + penalty
            )
            keep_label(workspace, start <= call.opens)
        next_step = terms.steps[step + 1].time if step + 1 < call.end_step else math.inf
        start = min(next_step, in_hours if in_hours > start else math.inf, next_opening(data, role, start))


@helper
def _penalty_at(
    data: ProblemData,
    terms: Terms,
    workspace: LabelWorkspace,
    role: int,
    start: float,
    off_duty: bool,
    between_windows: bool,
) -> float:
    """For a start outside the worker's hours, and for care after the shift, which fills no idle time."""
    if (off_duty and data.setting.hard_hours) or (between_windows and data.setting.hard_lateness):
        return math.inf
    unfilled = after_shift(data, workspace, start, workspace.spots[role].duration)
    return float(
        off_duty * data.setting.per_hours_breach + terms.shifts[workspace.counts.team].per_idle * unfilled
    )


@helper
def _rounded_down(time: float, former: float, grid: float) -> float:
    """To the grid or, where time would then stand still, to a finer one."""
    while grid >= 1:
        rounded = math.floor(time / grid) * grid
        if rounded > former:
            return rounded
        grid /= 2
    return time


@helper
def next_opening(data: ProblemData, role: int, time: float) -> float:
    for window in range(data.nodes[role].first_window, data.nodes[role].end_window):
        if data.windows[window, 0] - EPSILON > time:
            return float(data.windows[window, 0])
    return math.inf


@helper
def step_at(terms: Terms, role: int, step: int, time: float) -> int:
    while step + 1 < terms.calls[role].end_step and terms.steps[step + 1].time <= time:
        step += 1
    return step


@helper
def keep_label(workspace: LabelWorkspace, first_possible: bool) -> None:
    """Keeps the label just past the last. At the first possible start, it can dominate others at once."""
    index = workspace.counts.labels
    if index + 1 == len(workspace.labels):
        workspace.counts.overflowed = True
    elif not (is_outdone_in_its_slot(workspace, index) or is_dominated(workspace, workspace.labels[index])):
        workspace.counts.labels += 1
        enqueue(workspace, index)
        note_in_its_slot(workspace, index)
        if first_possible:
            join_front(workspace, index)
