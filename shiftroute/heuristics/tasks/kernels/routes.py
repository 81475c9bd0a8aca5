"""Routes as linked stops: changing them, costing them, and copying those that changed."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.hours import charge, drive, start_fee
from shiftroute.problems.tasks.arrays import NOBODY


@helper
def home_of(day: Day, resource: int) -> int:
    """The stop that leaves home. The next in the array comes back."""
    return int(day.setting.roles + 2 * resource)


@helper
def is_role(day: Day, stop: int) -> bool:
    return bool(stop < day.setting.roles)


@helper
def is_scheduled(day: Day, stops: Records, task: int) -> bool:
    return bool(stops[day.tasks[task].first_role].resource != NOBODY)


@helper
def is_open(day: Day, stops: Records, task: int) -> bool:
    """Whether it could be added now: it is possible, and its predecessors are scheduled."""
    own = day.tasks[task]
    ready = own.shortest < math.inf and not is_scheduled(day, stops, task)
    for link in range(own.first_predecessor, own.first_successor):
        ready &= is_scheduled(day, stops, day.links[link])
    return bool(ready)


@helper
def change_fee(day: Day, role: int, resource: int) -> float:
    return 0.0 if day.roles[role].former == resource else float(day.roles[role].fee)


@helper
def surcharge(day: Day, stops: Records, tail: int, head: int) -> float:
    """Only where missing legs have stand-ins. An idle resource's leg, from home to home, has none."""
    return float(day.surcharges[stops[tail].place, stops[head].place])


@helper
def surcharge_added(day: Day, stops: Records, tail: int, role: int, head: int) -> float:
    """By having the role between these stops."""
    around = surcharge(day, stops, tail, role) + surcharge(day, stops, role, head)
    return around - surcharge(day, stops, tail, head)


@helper
def touch(desk: Desk, resource: int) -> None:
    if not desk.marks[resource].touched:
        desk.marks[resource].touched, desk.touched[desk.tally.touched] = 1, resource
        desk.tally.touched += 1


@helper
def forget_touched(desk: Desk) -> None:
    for index in range(desk.tally.touched):
        desk.marks[desk.touched[index]].touched = 0
    desk.tally.touched = 0


@helper
def join(day: Day, stops: Records, tail: int, head: int) -> None:
    one, other = stops[tail], stops[head]
    one.after, other.before = head, tail
    idle = not is_role(day, min(tail, head))
    one.leg = 0.0 if idle else drive(day, one.resource, one.place, other.place)


@routine
def recost(day: Day, stops: Records, desk: Desk) -> tuple[float, float]:
    """Costs the touched routes afresh. Returns the rise in cost, and in the price of their busy minutes."""
    rise = priced = 0.0
    for index in range(desk.tally.touched):
        resource = desk.touched[index]
        home = stops[home_of(day, resource)]
        cost, busy = _route_cost(day, stops, resource)
        rise, priced = rise + cost - home.cost, priced + desk.prices[resource] * (busy - home.busy)
        home.cost, home.busy = cost, busy
    return rise, priced


@helper
def _route_cost(day: Day, stops: Records, resource: int) -> tuple[float, float]:
    """A task's priority and fee go to the route of its first role."""
    own, stop = day.resources[resource], stops[home_of(day, resource)]
    cost = driven = worked = 0.0
    while is_role(day, stop.after):
        role, following = stop.after, stops[stop.after]
        task, duration = day.roles[role].task, following.duration
        driven, worked = driven + stop.leg, worked + duration
        cost += change_fee(day, role, resource)
        if role == day.tasks[task].first_role:
            cost += start_fee(day, task, following.start) - day.tasks[task].priority
        if not own.flat:
            cost += charge(day.windows, own, stop.done, following.start, stop.leg)
            cost += charge(day.windows, own, following.start, following.done, duration)
        stop = following
    driven += stop.leg
    cost += (
        own.least_rate * (driven + worked)
        if own.flat
        else charge(day.windows, own, stop.done, math.inf, stop.leg)
    )
    return cost + day.setting.per_minute * driven, driven + worked


@routine
def copy_touched(day: Day, source: Records, target: Records, desk: Desk) -> None:
    """Makes the target like the source, where they differ only on the touched routes."""
    for route in (target, source):
        for index in range(desk.tally.touched):
            stop = home_of(day, desk.touched[index])
            back = stop + 1
            while stop != back:
                following = route[stop].after
                target[stop] = source[stop]
                stop = following
            target[back] = source[back]
    forget_touched(desk)
