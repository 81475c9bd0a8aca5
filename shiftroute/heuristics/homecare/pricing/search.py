"""Finds one worker's cheapest ng-route, by extending labels in order of time. No time is rounded."""

import math

from shiftroute.heuristics.homecare.kernels.data import Day
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_missing
from shiftroute.heuristics.homecare.kernels.timing import first_fit
from shiftroute.heuristics.homecare.pricing.data import NONE, Pad, Terms
from shiftroute.heuristics.homecare.pricing.labels import dequeue, enqueue, is_dominated, join_front
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON

# A search gives up after about half a second.
_MOST_WORK = 100_000_000


@routine
def choose_roles(day: Day, terms: Terms, pad: Pad, team: int) -> None:
    counts, worker = pad.counts, terms.leaders[team]
    counts.worker, counts.roles, counts.links = worker, 0, 0
    for role in range(len(terms.calls)):
        call = terms.calls[role]
        least = terms.least_price[team, role] + terms.steps[call.first_step].floor
        if least < call.needless_from and call.opens <= call.deadline + EPSILON:
            spot, node = pad.spots[role], day.nodes[role]
            spot.price, spot.least, spot.first_link = day.price[role, worker], least, NONE
            spot.due, spot.duration = node.due, node.duration
            length = distance(day, role, home_of(day, worker))
            spot.homeward = math.inf if is_missing(day, length) else day.setting.per_distance * length
            pad.roles[counts.roles] = role
            counts.roles += 1
    counts.work += len(terms.calls)


@routine
def search(day: Day, terms: Terms, pad: Pad, capped: bool) -> None:
    """Leaves at each chosen role the best round that ends there. Minutes count only if `capped`."""
    counts, home = pad.counts, home_of(day, pad.counts.worker)
    counts.labels, counts.waiting, counts.capped, counts.overflowed = 1, 0, capped, False
    origin = pad.labels[0]
    origin.role, origin.time, origin.cost, origin.paid, origin.worked = NONE, 0.0, 0.0, 0.0, 0.0
    for role in pad.roles[: counts.roles]:
        spot = pad.spots[role]
        spot.front, spot.remembered_by, spot.step = NONE, NONE, terms.calls[role].first_step
        spot.bar, spot.best = math.inf, math.inf
    for role in pad.roles[: counts.roles]:
        length = distance(day, home, role)
        if not is_missing(day, length):
            toll = day.setting.per_distance * length
            arrive(day, terms, pad, 0, role, drive(day, home, role, length), toll, 0)
    while counts.waiting and not counts.overflowed:
        index = dequeue(pad)
        if survives(terms, pad, index):
            note_round(pad, index)
            extend(day, terms, pad, index)
        counts.overflowed |= counts.work > _MOST_WORK


@helper
def survives(terms: Terms, pad: Pad, index: int) -> bool:
    label = pad.labels[index]
    if label.time <= terms.calls[label.role].opens:  # it joined the front when it was made
        return not label.dominated
    if is_dominated(pad, label):
        return False
    join_front(pad, index)
    return True


@helper
def note_round(pad: Pad, index: int) -> None:
    label = pad.labels[index]
    spot = pad.spots[label.role]
    if label.cost + spot.homeward < spot.best:
        spot.best, spot.best_label = label.cost + spot.homeward, index


@helper
def extend(day: Day, terms: Terms, pad: Pad, index: int) -> None:
    label = pad.labels[index]
    here, node, time, cost = pad.spots[label.role], day.nodes[label.role], label.time, label.cost
    if here.first_link == NONE:
        list_links(day, terms, pad, label.role)
    for mate in range(node.first_role, node.end_role):
        if mate == label.role or day.nodes[mate].max_lag - node.min_lag < here.duration - EPSILON:
            pad.spots[mate].remembered_by = index  # its lag rules it out for the rest of the round
    for bit in range(pad.counts.memory):
        if label.memory >> bit & 1:
            pad.spots[terms.neighbours[label.role, bit]].remembered_by = index
    pad.counts.work += here.end_link - here.first_link
    for at in range(here.first_link, here.end_link):
        link = pad.links[at]
        spot, arrival = pad.spots[link.head], time + link.gap
        late = terms.calls[link.head].per_minute_late * max(0.0, arrival - spot.due)
        if cost + link.toll + spot.least + late < spot.bar and spot.remembered_by != index:
            arrive(
                day, terms, pad, index, link.head, arrival, link.toll, memory_at(terms, pad, link.head, index)
            )


@helper
def list_links(day: Day, terms: Terms, pad: Pad, tail: int) -> None:
    counts, here = pad.counts, pad.spots[tail]
    here.first_link = here.end_link = counts.links
    if counts.links + counts.roles > len(pad.links):
        counts.overflowed = True
        return
    free_at = terms.calls[tail].opens + here.duration
    for head in pad.roles[: counts.roles]:
        deadline = terms.calls[head].deadline + EPSILON
        if head != tail and free_at <= deadline:
            link, length = pad.links[here.end_link], distance(day, tail, head)
            minutes = drive(day, tail, head, length)
            if free_at + minutes <= deadline and not is_missing(day, length):
                link.head, link.toll = head, day.setting.per_distance * length
                link.gap = max(here.duration + minutes, least_lag(day, tail, head))
                here.end_link += 1
    counts.links = here.end_link


@helper
def least_lag(day: Day, tail: int, head: int) -> float:
    one, other = day.nodes[tail], day.nodes[head]
    return float(other.min_lag - one.max_lag) if one.first_role == other.first_role else 0.0


@helper
def memory_at(terms: Terms, pad: Pad, role: int, parent: int) -> int:
    memory = 0
    for bit in range(pad.counts.memory):
        neighbour = terms.neighbours[role, bit]
        memory |= (neighbour != NONE and pad.spots[neighbour].remembered_by == parent) << bit
    return memory


@routine
def arrive(
    day: Day, terms: Terms, pad: Pad, parent: int, role: int, arrival: float, toll: float, memory: int
) -> None:
    """Makes a label for the first start, and for each later one that is cheaper than all before it."""
    counts, call, spot, before = pad.counts, terms.calls[role], pad.spots[role], pad.labels[parent]
    worked = before.worked + spot.duration if counts.capped else 0.0
    if worked > day.workers[counts.worker].cap + EPSILON:
        return
    spot.step = step_at(terms, role, spot.step, before.time)  # the search's clock only goes forward
    start, step, lowest = max(arrival, call.opens), spot.step, spot.bar
    while start <= call.deadline + EPSILON:
        step, late = step_at(terms, role, step, start), max(0.0, start - spot.due)
        cost = before.cost + toll + spot.price + call.per_minute_late * late
        if cost + terms.steps[step].floor >= lowest:
            return
        in_hours = first_fit(day, role, counts.worker, start)
        breach = (
            0.0 if in_hours <= start else math.inf if day.setting.hard_hours else day.setting.per_hours_breach
        )
        cost += terms.steps[step].cost + breach
        if cost < lowest:
            lowest, label = cost, pad.labels[counts.labels]
            label.role, label.parent, label.memory, label.dominated = role, parent, memory, False
            label.time, label.cost, label.worked = start, cost, worked
            label.paid = before.paid + toll + spot.price + day.setting.per_minute_late * late + breach
            keep_label(pad, start <= call.opens)
        next_step = terms.steps[step + 1].time if step + 1 < call.end_step else math.inf
        start = min(next_step, in_hours if in_hours > start else math.inf)


@helper
def step_at(terms: Terms, role: int, step: int, time: float) -> int:
    while step + 1 < terms.calls[role].end_step and terms.steps[step + 1].time <= time:
        step += 1
    return step


@helper
def keep_label(pad: Pad, first_possible: bool) -> None:
    """Keeps the label just past the last. At the first possible start, it can dominate others at once."""
    index = pad.counts.labels
    if index + 1 == len(pad.labels):
        pad.counts.overflowed = True
    elif not is_dominated(pad, pad.labels[index]):
        pad.counts.labels += 1
        enqueue(pad, index)
        if first_possible:
            join_front(pad, index)
