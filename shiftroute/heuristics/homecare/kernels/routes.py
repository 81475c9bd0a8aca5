"""Travel between nodes, and routes as rings of linked stops."""

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Tour
from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.travel import straight_line


@helper
def is_role(day: Day, node: int) -> bool:
    return bool(node < day.setting.roles)


@helper
def home_of(day: Day, worker: int) -> int:
    return int(day.setting.roles + worker)


@helper
def distance(day: Day, tail: int, head: int) -> float:
    a, b = day.nodes[tail].origin, day.nodes[head].place
    if len(day.distances):
        return float(day.distances[a, b])
    return straight_line(day.points, day.setting.radius, a, b)


@helper
def is_missing(day: Day, length: float) -> bool:
    """Whether a leg of this distance only stands in for one with no route."""
    return bool(length >= day.setting.per_missing_leg)


@helper
def drive(day: Day, tail: int, head: int, length: float) -> float:
    """The minutes for a leg whose distance is already known."""
    if len(day.minutes):
        return float(day.minutes[day.nodes[tail].origin, day.nodes[head].place])
    return float(length * day.setting.pace)


@helper
def next_arrival(day: Day, tour: Tour, node: int) -> float:
    """When the worker gets to the stop after this one."""
    stop = tour.stops[node]
    return float(stop.start + day.nodes[node].duration + drive(day, node, stop.after, stop.leg))


@helper
def objective(day: Day, tour: Tour) -> float:
    setting, totals = day.setting, tour.totals
    return float(
        totals.cost + setting.per_worst_minute * totals.worst + setting.per_unassigned * totals.unassigned
    )


@helper
def cost_of_leaving_out(day: Day, role: int) -> float:
    return float(day.setting.per_unassigned + day.nodes[role].forfeit)


@helper
def count_as_left_out(day: Day, tour: Tour, role: int, sign: int) -> None:
    totals = tour.totals
    totals.unassigned += sign
    totals.cost += sign * day.nodes[role].forfeit


@helper
def join(day: Day, tour: Tour, tail: int, head: int) -> None:
    stop = tour.stops[tail]
    leg = 0.0 if tail == head else distance(day, tail, head)  # an idle worker goes nowhere
    tour.totals.cost += day.setting.per_distance * (leg - stop.leg)
    stop.after, stop.leg = head, leg
    tour.stops[head].before = tail


@helper
def link(day: Day, tour: Tour, role: int, before: int) -> None:
    """Puts a role on a route, and pays for all but its timing."""
    worker = tour.stops[before].worker
    tour.stops[role].worker, tour.stops[role].leg = worker, 0.0
    join(day, tour, role, tour.stops[before].after)
    join(day, tour, before, role)
    tour.stops[home_of(day, worker)].worked += day.nodes[role].duration
    tour.totals.cost += day.price[role, worker]


@helper
def unlink(day: Day, tour: Tour, role: int) -> None:
    stop = tour.stops[role]
    join(day, tour, stop.before, stop.after)
    tour.stops[home_of(day, stop.worker)].worked -= day.nodes[role].duration
    tour.totals.cost -= day.price[role, stop.worker] + day.setting.per_distance * stop.leg
    stop.worker = NOBODY


@helper
def clear(day: Day, tour: Tour) -> None:
    totals, roles = tour.totals, day.setting.roles
    totals.cost, totals.worst, totals.unassigned = 0.0, 0.0, 0
    for node in range(len(tour.stops)):
        stop = tour.stops[node]
        stop.before, stop.after, stop.start, stop.leg, stop.worked = node, node, 0.0, 0.0, 0.0
        stop.worker = NOBODY if node < roles else node - roles
        totals.unassigned += node < roles and node == day.nodes[node].first_role


@helper
def copy_tour(source: Tour, target: Tour) -> None:
    for node in range(len(source.stops)):
        target.stops[node] = source.stops[node]
    old, new = source.totals, target.totals
    new.cost, new.worst, new.unassigned = old.cost, old.worst, old.unassigned
