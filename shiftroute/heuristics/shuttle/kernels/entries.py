"""Ruin and recreate over one day's duties and tours together, under annealing."""

import math
from typing import NamedTuple

from shiftroute.heuristics.darp.kernels.routes import copy_changes, refresh_touched, take_out
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.shuttle.kernels.booking import book, change_fee, hours_worked, place_at
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, Week, hours_on_other_days, hours_penalty
from shiftroute.heuristics.shuttle.kernels.dispatch import Dispatch, accept_quote, quote
from shiftroute.heuristics.shuttle.kernels.recreate import Planner, choose_duty
from shiftroute.heuristics.shuttle.kernels.ruin import choose_workers
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import HOME, TRAVEL

# `cost` is the day's penalties, apart from workers' hours and changes.
LEDGER = record(ints="day most_workers", floats="cost")


class Step(NamedTuple):
    """One day under search, and what it takes to undo a step."""

    ledger: Records
    on_call: Ints
    """The workers who could work that day."""
    chosen: Ints
    old_rows: Ints
    old_requests: Ints


@entry
def search(
    data: ProblemData,
    week: Week,
    dispatch: Dispatch,
    planner: Planner,
    step: Step,
    iterations: int,
    temperature: float,
    starters: Ints,
) -> None:
    """The first steps replan the `starters`, each alone, and are accepted whatever they cost.

    Other threads may search other days of the week meanwhile. They see a step's hours once it is accepted.
    """
    random, day = dispatch.workspace.random, step.ledger.day
    for iteration in range(iterations):
        count, allowance = 1, math.inf
        if iteration < len(starters):
            step.chosen[0] = starters[iteration]
        else:
            step.chosen[0] = step.on_call[below(random, len(step.on_call))]
            wanted = 1 + below(random, step.ledger.most_workers)
            count = choose_workers(data, week, planner.fares.guesses, day, step.chosen, wanted, random)
            allowance = -temperature * math.log(1 - uniform(random))
        _replan(data, week, dispatch, planner, step, count, allowance, temperature)


@helper
def _replan(
    data: ProblemData,
    week: Week,
    dispatch: Dispatch,
    planner: Planner,
    step: Step,
    count: int,
    allowance: float,
    temperature: float,
) -> None:
    day, workspace, spare = step.ledger.day, dispatch.workspace, dispatch.office.spare
    grid, change = week.grids[day], _take_out(data, week, dispatch, planner, step, count)
    freed, fine = (
        workspace.tally.pending,
        refresh_touched(dispatch.data, dispatch.trial, dispatch.line, workspace),
    )
    for rank in range(count):
        if fine:
            worker, left = step.chosen[rank], math.inf
            if rank == count - 1:
                left = allowance - change - _other_changes(data, week, dispatch, step, count)
            fine = choose_duty(data, week, dispatch, planner, worker, day, left, temperature)
            change += book(data, week, grid, worker, 1)
            fine = fine and _route_rides(data, dispatch, grid, worker)
    if fine and change + _other_changes(data, week, dispatch, step, count) <= allowance:
        _keep(week, dispatch, step, count, freed)
        step.ledger.cost += change
    else:
        _undo(data, week, dispatch, step, count)
        dispatch.office.spare = spare


@helper
def _take_out(
    data: ProblemData, week: Week, dispatch: Dispatch, planner: Planner, step: Step, count: int
) -> float:
    """Sends the chosen workers home, and shuffles them. Returns the change in the day's penalties."""
    grid, chosen, change = week.grids[step.ledger.day], step.chosen, 0.0
    planner.moves.step_began = planner.fares.clock.now + 1
    for rank in range(count):
        other = rank + below(dispatch.workspace.random, count - rank)
        chosen[rank], chosen[other] = chosen[other], chosen[rank]
        worker = chosen[rank]
        change += book(data, week, grid, worker, -1)
        for hour in range(HOURS_A_DAY):
            step.old_rows[rank, hour] = grid[worker, hour]
            step.old_requests[rank, hour] = dispatch.requests[worker, hour]
            if grid[worker, hour] == TRAVEL:
                take_out(dispatch.data, dispatch.trial, dispatch.workspace, dispatch.requests[worker, hour])
            elif grid[worker, hour] >= 0:
                planner.prices.shifts[grid[worker, hour]].vacated = planner.moves.step_began
            grid[worker, hour] = HOME
    return change


@helper
def _route_rides(data: ProblemData, dispatch: Dispatch, grid: Ints, worker: int) -> bool:
    workspace, office = dispatch.workspace, dispatch.office
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] == TRAVEL:
            origin = place_at(data, grid, worker, hour - 1)
            destination = place_at(data, grid, worker, hour + 1)
            if office.spare < 2 or quote(dispatch, hour, origin, destination) == math.inf:
                return False
            # Undoing a step takes whatever is pending off its route.
            workspace.pending[workspace.tally.pending] = accept_quote(dispatch, worker, hour)
            workspace.tally.pending += 1
    return True


@routine
def _other_changes(data: ProblemData, week: Week, dispatch: Dispatch, step: Step, count: int) -> float:
    """In the cost of the tours, and in the chosen workers' penalties for their hours and changes."""
    day, change = step.ledger.day, dispatch.trial.totals.cost - dispatch.current.totals.cost
    for rank in range(count):
        worker = step.chosen[rank]
        others = hours_on_other_days(week, worker, day)
        change += hours_penalty(data, worker, others + hours_worked(week.grids[day], worker))
        change -= hours_penalty(data, worker, others + week.hours[day, worker])
        change += change_fee(data, week.grids[day], worker, worker, day)
        change -= change_fee(data, step.old_rows, rank, worker, day)
    return float(change)


@helper
def _keep(week: Week, dispatch: Dispatch, step: Step, count: int, freed: int) -> None:
    day, office = step.ledger.day, dispatch.office
    for rank in range(count):
        week.hours[day, step.chosen[rank]] = hours_worked(week.grids[day], step.chosen[rank])
    for rank in range(freed):
        dispatch.spares[office.spare] = dispatch.workspace.pending[rank]
        office.spare += 1
    copy_changes(dispatch.data, dispatch.trial, dispatch.current, dispatch.workspace)


@helper
def _undo(data: ProblemData, week: Week, dispatch: Dispatch, step: Step, count: int) -> None:
    grid = week.grids[step.ledger.day]
    for rank in range(count):
        worker = step.chosen[rank]
        book(data, week, grid, worker, -1)
        for hour in range(HOURS_A_DAY):
            grid[worker, hour] = step.old_rows[rank, hour]
            dispatch.requests[worker, hour] = step.old_requests[rank, hour]
        book(data, week, grid, worker, 1)
    copy_changes(dispatch.data, dispatch.current, dispatch.trial, dispatch.workspace)
