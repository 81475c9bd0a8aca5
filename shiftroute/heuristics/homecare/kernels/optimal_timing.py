"""The cheapest starts of fixed routes, all at once, where waiting costs something, or paid time is capped.

With each stop's window and stretch of hours chosen, every rule is a difference constraint, and every cost is
convex. The worst lateness and the worst idle time are vertices too. A home's vertex is the return.
"""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.days import SLACK, first_visit, latest_in_place
from shiftroute.heuristics.homecare.kernels.precedence_network import (
    Network,
    add_arc,
    delay_while_it_pays,
    reset_vertex,
)
from shiftroute.heuristics.homecare.kernels.rest import rest_of
from shiftroute.heuristics.homecare.kernels.routes import break_of, home_of, is_role, is_stop
from shiftroute.heuristics.homecare.kernels.timing import due_at, first_after_rest, worst_lateness
from shiftroute.heuristics.jit.compiling import helper, routine


@routine
def find_best_starts(data: ProblemData, state: SolutionState, network: Network) -> None:
    """Leaves them in the network's vertices. The state's days must be up to date."""
    setting, nodes, may_gain = data.setting, len(state.stops), False
    for node in range(setting.first_home):
        reset_vertex(network, node, state.stops[node].start)
    for worker in range(len(state.days)):
        reset_vertex(network, home_of(data, worker), state.days[worker].back)
        may_gain |= state.days[worker].waiting > SLACK and _gain(data, worker) > 0
    if not may_gain:
        return
    network.size.arcs = 0
    reset_vertex(network, nodes, worst_lateness(data, state))
    reset_vertex(network, nodes + 1, 0.0)
    network.vertices[nodes].slope, network.vertices[nodes + 1].slope = (
        setting.per_worst_minute,
        setting.per_worst_idle,
    )
    for node in range(setting.first_home):
        if state.stops[node].worker != NOBODY:
            _add_stop(data, state, network, node, nodes)
    for worker in range(len(state.days)):
        _add_day(data, state, network, worker, nodes + 1)
    for worker in range(len(state.days)):
        first = first_visit(data, state, worker)
        if is_role(data, first):
            delay_while_it_pays(network, first, _gain(data, worker))


@helper
def _gain(data: ProblemData, worker: int) -> float:
    """From each minute by which the first visit is later."""
    staff = data.workers[worker]
    return float(staff.per_paid_minute + (0.0 if staff.fixed_start else data.setting.per_waiting))


@helper
def _add_stop(data: ProblemData, state: SolutionState, network: Network, node: int, worst: int) -> None:
    stop, own, vertex = state.stops[node], data.nodes[node], network.vertices[node]
    vertex.latest, vertex.kink = latest_in_place(data, state, node), due_at(data, node, stop.start)
    vertex.steeper = data.setting.per_minute_late
    add_arc(network, node, stop.after, own.duration + stop.drive)
    if data.setting.per_worst_minute:
        add_arc(network, node, worst, -vertex.kink)
    for mate in range(own.first_role, own.end_role):
        if mate != node:
            add_arc(network, node, mate, data.nodes[mate].min_lag - own.max_lag)
    for tie in data.ties[own.first_tie : own.end_tie]:
        if state.stops[tie.role].worker != NOBODY:
            add_arc(network, node, tie.role, tie.ahead)


@helper
def _add_day(data: ProblemData, state: SolutionState, network: Network, worker: int, most_idle: int) -> None:
    """A day that needs no break, or none in the window, stays so."""
    setting, staff, day, home = data.setting, data.workers[worker], state.days[worker], home_of(data, worker)
    back, rest = network.vertices[home], break_of(data, state, worker)
    network.vertices[most_idle].time = max(network.vertices[most_idle].time, day.idle)
    if not is_stop(data, state.stops[home].after):
        return
    back.latest, back.kink, back.steeper = staff.back_by, staff.ends, setting.per_overtime + setting.per_idle
    if staff.fixed_start or is_role(data, first_visit(data, state, worker)):
        back.slope = setting.per_waiting + staff.per_paid_minute
    _add_rest(data, state, network, worker)
    if setting.per_worst_idle and staff.ends < math.inf:
        add_arc(network, home, most_idle, -staff.begins - day.busy)
    is_exempt = rest == NOBODY and not day.due
    _limit_since_leaving(
        data, state, network, worker, home, min(staff.longest, staff.stretch if is_exempt else math.inf)
    )
    if rest != NOBODY:
        _limit_since_leaving(data, state, network, worker, rest, staff.stretch)
        add_arc(network, home, rest, -staff.stretch - data.nodes[rest].duration)
    if (
        is_exempt or (rest != NOBODY and not state.stops[rest].waits)
    ) and day.leaves < staff.break_opens - SLACK:
        back.latest = min(back.latest, staff.break_closes)


@helper
def _limit_since_leaving(
    data: ProblemData, state: SolutionState, network: Network, worker: int, node: int, minutes: float
) -> None:
    staff, home, vertex = data.workers[worker], state.stops[home_of(data, worker)], network.vertices[node]
    if staff.fixed_start:
        vertex.latest = min(vertex.latest, staff.begins + minutes)
    elif node != home.after:
        add_arc(network, node, home.after, home.drive - minutes)


@helper
def _add_rest(data: ProblemData, state: SolutionState, network: Network, worker: int) -> None:
    first = first_after_rest(data, state, worker)
    if first != NOBODY:
        home, then = home_of(data, worker), state.stops[state.stops[first].before]
        add_arc(network, home, first, rest_of(data, worker) + then.drive)
        if data.workers[then.worker].fixed_start:
            back = network.vertices[home]
            back.latest = min(back.latest, data.workers[then.worker].begins - rest_of(data, worker))
