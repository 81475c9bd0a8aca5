"""Routes as linked stops: changing them, costing them, and copying those that changed."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.hours import charge, drive, start_fee
from shiftroute.problems.tasks.arrays import NOBODY


@helper
def home_of(data: ProblemData, resource: int) -> int:
    """The stop that leaves home. The next in the array comes back."""
    return int(data.setting.roles + 2 * resource)


@helper
def is_role(data: ProblemData, stop: int) -> bool:
    return bool(stop < data.setting.roles)


@helper
def is_scheduled(data: ProblemData, stops: Records, task: int) -> bool:
    return bool(stops[data.tasks[task].first_role].resource != NOBODY)


@helper
def is_open(data: ProblemData, stops: Records, task: int) -> bool:
    """Whether it could be added now: it is possible, and its predecessors are scheduled."""
    own = data.tasks[task]
    ready = own.shortest < math.inf and not is_scheduled(data, stops, task)
    for link in range(own.first_predecessor, own.first_successor):
        ready &= is_scheduled(data, stops, data.links[link])
    return bool(ready)


@helper
def change_fee(data: ProblemData, role: int, resource: int) -> float:
    return 0.0 if data.roles[role].holders == resource else float(data.roles[role].fee)


@helper
def surcharge(data: ProblemData, stops: Records, tail: int, head: int) -> float:
    """Only where missing legs have stand-ins. An idle resource's leg, from home to home, has none."""
    return float(data.surcharges[stops[tail].place, stops[head].place])


@helper
def surcharge_added(data: ProblemData, stops: Records, tail: int, role: int, head: int) -> float:
    """By having the role between these stops."""
    around = surcharge(data, stops, tail, role) + surcharge(data, stops, role, head)
    return around - surcharge(data, stops, tail, head)


@helper
def touch(workspace: Workspace, resource: int) -> None:
    if not workspace.marks[resource].touched:
        workspace.marks[resource].touched, workspace.touched[workspace.tally.touched] = 1, resource
        workspace.tally.touched += 1


@helper
def forget_touched(workspace: Workspace) -> None:
    for index in range(workspace.tally.touched):
        workspace.marks[workspace.touched[index]].touched = 0
    workspace.tally.touched = 0


@helper
def join(data: ProblemData, stops: Records, tail: int, head: int) -> None:
    one, other = stops[tail], stops[head]
    one.after, other.before = head, tail
    idle = not is_role(data, min(tail, head))
    one.leg = 0.0 if idle else drive(data, one.resource, one.place, other.place)


@routine
def recost(data: ProblemData, stops: Records, workspace: Workspace) -> tuple[float, float]:
    """Costs the touched routes afresh. Returns the rise in cost, and in the price of their busy minutes."""
    rise = priced = 0.0
    for index in range(workspace.tally.touched):
        resource = workspace.touched[index]
        home = stops[home_of(data, resource)]
        cost, busy = _route_cost(data, stops, resource)
        rise, priced = rise + cost - home.cost, priced + workspace.prices[resource] * (busy - home.busy)
        home.cost, home.busy = cost, busy
    return rise, priced


@helper
def _route_cost(data: ProblemData, stops: Records, resource: int) -> tuple[float, float]:
    """A task's priority and fee go to the route of its first role."""
    own, stop = data.resources[resource], stops[home_of(data, resource)]
    cost = driven = worked = 0.0
    while is_role(data, stop.after):
        role, following = stop.after, stops[stop.after]
        task, duration = data.roles[role].task, following.duration
        driven, worked = driven + stop.leg, worked + duration
        cost += change_fee(data, role, resource)
        if role == data.tasks[task].first_role:
            cost += start_fee(data, task, following.start) - data.tasks[task].priority
        if not own.flat:
            cost += charge(data.windows, own, stop.done, following.start, stop.leg)
            cost += charge(data.windows, own, following.start, following.done, duration)
        stop = following
    driven += stop.leg
    cost += (
        own.least_rate * (driven + worked)
        if own.flat
        else charge(data.windows, own, stop.done, math.inf, stop.leg)
    )
    return cost + data.setting.per_minute * driven, driven + worked


@routine
def copy_touched(data: ProblemData, source: Records, target: Records, workspace: Workspace) -> None:
    """Makes the target like the source, where they differ only on the touched routes."""
    for route in (target, source):
        for index in range(workspace.tally.touched):
            stop = home_of(data, workspace.touched[index])
            back = stop + 1
            while stop != back:
                following = route[stop].after
                target[stop] = source[stop]
                stop = following
            target[back] = source[back]
    forget_touched(workspace)
