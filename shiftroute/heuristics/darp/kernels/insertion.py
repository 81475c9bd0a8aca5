"""The cheapest place for a request. Most positions are rejected in constant time, from what the stops hold.

The best position that passes those tests is timed exactly. If it fails, or if waiting costs, so is each that
would be the best so far.
"""

from shiftroute.heuristics.darp.kernels.breaks import waiting_with_breaks
from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.links import charge_between, refund
from shiftroute.heuristics.darp.kernels.routes import kind_of, put_after, refresh, start_of, touch, vehicle_of
from shiftroute.heuristics.darp.kernels.timing import can_be_timed, distance, gap
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.problems.darp.arrays import EPSILON

# Without windows or seats a route can have thousands of stops. These keep an insertion quick there.
_MOST_STOPS_RIDDEN = 100
_MOST_EFFORT = 1e6

# The way to a delivery so far: the last stop, its earliest start, the minutes since the pickup started, the
# distance added, how many more minutes the leg that is being split can bear, and the pickup's charges.
Approach = tuple[int, float, float, float, float, float]
# A pickup's request and route, the stop before it, its latest start, and the least that its waiting costs.
Pickup = tuple[int, int, int, float, float]
# A route, and the stops after which the pickup and the delivery go.
Position = tuple[int, int, int]


@routine
def find_place(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    first: int,
    end: int,
) -> bool:
    """Sets `workspace.choice` if a place in the routes from `first` to `end` - 1 costs less than it holds."""
    choice, limit = workspace.choice, workspace.choice.cost
    # Where waiting is free, the quick tests give the true cost, and the cheapest place usually holds.
    choice.on_trust = not data.setting.waits
    _scan_routes(data, state, line, workspace, request, first, end)
    if choice.on_trust and choice.route != NOBODY:
        position, cost = _position(choice.route, choice.pickup_after, choice.delivery_after), choice.cost
        choice.on_trust, choice.route, choice.cost = False, NOBODY, limit
        _time_exactly(data, state, line, workspace, request, position, cost)
        if choice.route == NOBODY:
            _scan_routes(data, state, line, workspace, request, first, end)
    return bool(choice.route != NOBODY)


@routine
def _scan_routes(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    first: int,
    end: int,
) -> None:
    workspace.choice.route, workspace.choice.effort, idle = NOBODY, 0.0, end
    for route in range(first, end):
        if not state.routes[route].size:
            idle = min(idle, route)
        elif data.carries[kind_of(data, route), request]:
            _scan_route(data, state, line, workspace, request, route)
    while idle < end:
        if not (state.routes[idle].size or state.routes[idle].closed):
            _try_alone(data, state, line, workspace, request, idle)
            idle = max(idle, vehicle_of(data, idle).end - 1)
        idle += 1


@helper
def _position(route: int, pickup_after: int, delivery_after: int) -> Position:
    """Of one type, whatever the width of its integers."""
    return route, pickup_after, delivery_after


@helper
def _try_alone(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int, route: int
) -> None:
    depot, delivery, vehicle = start_of(data, route), request + data.setting.requests, vehicle_of(data, route)
    length = distance(data, depot, request) + distance(data, request, delivery)
    cost = vehicle.fixed_cost + vehicle.per_distance * (length + distance(data, delivery, depot + 1))
    cost += charge_between(data, depot, request, depot + 1) + charge_between(
        data, request, delivery, depot + 1
    )
    if cost < workspace.choice.cost:
        _time_exactly(data, state, line, workspace, request, (route, depot, request), cost)


@helper
def insert_as_chosen(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int
) -> None:
    choice = workspace.choice
    put_after(state, request, choice.pickup_after)
    put_after(state, request + data.setting.requests, choice.delivery_after)
    touch(workspace, choice.route)
    refresh(data, state, line, choice.route)


@helper
def _may_follow(data: ProblemData, tail: int, head: int) -> bool:
    return bool(not len(data.arcs) or data.arcs[data.nodes[tail].row, data.nodes[head].row])


@helper
def _scan_route(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int, route: int
) -> None:
    stops, pickup, tail = state.stops, data.nodes[request], start_of(data, route)
    seats_left = vehicle_of(data, route).seats - pickup.boarding
    while stops[tail].after != NOBODY and stops[tail].early <= pickup.latest + EPSILON:
        stop = stops[tail]
        in_time = stops[stop.after].late >= pickup.earliest + pickup.service - EPSILON
        if in_time and stop.on_board <= seats_left and _may_follow(data, tail, request):
            _try_pickup(data, state, line, workspace, request, route, tail)
        tail = stop.after


@helper
def _try_pickup(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    route: int,
    tail: int,
) -> None:
    stops, pickup, stop = state.stops, data.nodes[request], state.stops[tail]
    leg_in, head = distance(data, tail, request), stop.after
    vehicle, is_metric = vehicle_of(data, route), len(data.points) > 0 and not len(data.links)
    # By the triangle inequality, the way back from the pickup is at least `leg_in` less the old leg.
    if is_metric and 2 * vehicle.per_distance * (leg_in - stop.leg) > workspace.choice.cost + EPSILON:
        return
    gap_in = gap(data, tail, request, leg_in)
    early, added, spare = max(pickup.earliest, stop.early + gap_in), leg_in - stop.leg, stop.spare + stop.gap
    if early > pickup.latest + EPSILON:
        return
    waiting = pickup.price * (early - pickup.free_at)
    charges = charge_between(data, tail, request, head)
    straight_on = (request, early, 0.0, added, spare - gap_in, charges)
    _try_delivery(
        data, state, line, workspace, (request, route, tail, pickup.latest, waiting), straight_on, head
    )
    if not _may_follow(data, request, head):
        return
    leg_out = distance(data, request, head)
    ridden, added = gap(data, request, head, leg_out), added + leg_out
    late = min(pickup.latest, stops[head].late - ridden)
    if early > late + EPSILON or gap_in + ridden > spare + EPSILON:
        return
    deliver_by = min(data.nodes[pickup.mate].latest, late + pickup.lead) + EPSILON
    early, seats_left = max(stops[head].early, early + ridden), vehicle.seats - pickup.boarding
    least_besides = waiting + charges - refund(data, pickup.mate)
    for _ in range(_MOST_STOPS_RIDDEN):
        stop = stops[head]
        if vehicle.per_distance * added + least_besides >= workspace.choice.cost:
            return
        if stop.after == NOBODY or stop.on_board > seats_left or early > deliver_by or ridden > pickup.lead:
            return
        approach = (head, early, ridden, added - stop.leg, stop.spare + stop.gap, charges)
        _try_delivery(
            data, state, line, workspace, (request, route, tail, late, waiting), approach, stop.after
        )
        head, early, ridden = stop.after, max(stops[stop.after].early, early + stop.gap), ridden + stop.gap


@helper
def _try_delivery(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    pickup: Pickup,
    approach: Approach,
    head: int,
) -> None:
    request, route, pickup_after, pickup_by, waiting = pickup
    tail, early, ridden, added, spare, charges = approach
    node = request + data.setting.requests
    if not _may_follow(data, node, head):
        return
    delivery, leg_in, leg_out = data.nodes[node], distance(data, tail, node), distance(data, node, head)
    detour = vehicle_of(data, route).per_distance * (added + leg_in + leg_out)
    detour += charges + charge_between(data, tail, node, head)
    if detour + waiting >= workspace.choice.cost:
        return
    gap_in, gap_out = gap(data, tail, node, leg_in), gap(data, node, head, leg_out)
    late = min(delivery.latest, state.stops[head].late - gap_out, pickup_by + delivery.lead)
    if (
        max(delivery.earliest, early + gap_in) <= late + EPSILON
        and ridden + gap_in <= delivery.lead + EPSILON
        and gap_in + gap_out <= spare + EPSILON
        and detour + waiting + delivery.price * (late - delivery.free_at) < workspace.choice.cost
        and workspace.choice.effort < _MOST_EFFORT
        and uniform(workspace.random) >= workspace.choice.blink
    ):
        choice = workspace.choice
        if choice.on_trust:
            choice.cost, choice.route, choice.pickup_after, choice.delivery_after = (
                detour,
                route,
                pickup_after,
                tail,
            )
        else:
            _time_exactly(data, state, line, workspace, request, _position(route, pickup_after, tail), detour)


@routine
def _time_exactly(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    position: Position,
    cost: float,
) -> None:
    route, pickup_after, delivery_after = position
    node, count, delivery = start_of(data, route), 0, request + data.setting.requests
    while node != NOBODY:
        line.slots[count].node = node
        count += 1
        if node == pickup_after:
            line.slots[count].node = request
            count += 1
        if node == (pickup_after if delivery_after == request else delivery_after):
            line.slots[count].node = delivery
            count += 1
        node = state.stops[node].after
    workspace.choice.effort += count * count if data.setting.waits else count
    if not can_be_timed(data, line, count):
        return
    choice, waiting = workspace.choice, state.routes[route].waiting
    cost += waiting_with_breaks(data, line, count, choice.cost - cost + waiting + EPSILON) - waiting
    if cost < choice.cost:
        choice.cost, choice.route = cost, route
        choice.pickup_after, choice.delivery_after = pickup_after, delivery_after
