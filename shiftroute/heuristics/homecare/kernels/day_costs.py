"""What the days truly cost, at their best starts, and the figures by which `days` approximates that.

In the totals, `correction` is the true cost less the steering one. Annealing accepts on the true cost plus
`smoothing`, which has the log-sum-exp of the idle times, at `idle_scale`, in place of the worst: a move that
helps one of several idle workers then counts. `pending` is the part of the cost that a trial has added.
"""

import math

from shiftroute.heuristics.homecare.kernels.accounts import appraise_accounts
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import measure_day
from shiftroute.heuristics.homecare.kernels.optimal_timing import find_best_starts
from shiftroute.heuristics.homecare.kernels.timing import timing_cost, worst_lateness
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.day_rules import WHOLE

_BISECTIONS = 12


@routine
def appraise(data: ProblemData, state: SolutionState, workspace: Workspace) -> None:
    """Leaves the best starts in the network's vertices."""
    setting, totals, day = data.setting, state.totals, workspace.day
    find_best_starts(data, state, workspace.network)
    cost = _swap_starts(data, state, workspace) + setting.per_worst_minute * (
        worst_lateness(data, state) - totals.worst
    )
    most_idle, terms, load = 0.0, 0.0, total_load(state)
    for worker in range(len(state.days)):
        staff = data.workers[worker]
        measure_day(data, state, worker, day)
        cost += setting.per_overtime * max(0.0, day.back - staff.ends) + setting.per_waiting * day.waiting
        cost += setting.per_imbalance * math.ceil(abs(day.load - staff.share * load) - WHOLE)
        cost += setting.per_idle * day.idle + day.missed - state.days[worker].cost - state.days[worker].missed
        state.days[worker].span = day.span
        if setting.per_worst_idle:
            share = math.exp(-abs(day.idle - most_idle) / totals.idle_scale)
            most_idle, terms = (
                max(most_idle, day.idle),
                terms * share + 1 if day.idle > most_idle else terms + share,
            )
    _swap_starts(data, state, workspace)
    totals.correction = cost + setting.per_worst_idle * most_idle + appraise_accounts(data, state)
    totals.smoothing = setting.per_worst_idle * totals.idle_scale * math.log(max(1.0, terms))


@helper
def _swap_starts(data: ProblemData, state: SolutionState, workspace: Workspace) -> float:
    """Between the state and the network. Returns what that adds to the stops' own costs."""
    change = 0.0
    for node in range(data.setting.first_home):
        stop, vertex = state.stops[node], workspace.network.vertices[node]
        if stop.worker != NOBODY and stop.start != vertex.time:
            change += timing_cost(data, node, stop.worker, vertex.time)
            change -= timing_cost(data, node, stop.worker, stop.start)
            stop.start, vertex.time = vertex.time, stop.start
    return change


@helper
def total_load(state: SolutionState) -> float:
    load = 0.0
    for day in state.days:
        load += day.load
    return load


@helper
def retarget(data: ProblemData, state: SolutionState, count: float) -> None:
    """Steers by the mean of the `count` longest idle times: each minute above their least has a price."""
    totals, low, high = state.totals, 0.0, 0.0
    for day in state.days:
        high = max(high, day.idle)
    for _ in range(_BISECTIONS):
        middle, above = (low + high) / 2, 0
        for day in state.days:
            above += day.idle > middle
        low, high = (middle, high) if above > count else (low, middle)
    totals.idle_target, totals.idle_price = low, data.setting.per_worst_idle / count
    totals.load = total_load(state)
