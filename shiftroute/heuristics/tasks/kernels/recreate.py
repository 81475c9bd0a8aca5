"""Puts tasks into the room that a ruin made: those taken out, and unscheduled ones nearby."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import SHARE_OF_RELAXED_STEPS
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.kernels.missing_legs import drop_stranded
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open, is_scheduled
from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters, add_pending
from shiftroute.problems.tasks.arrays import NOBODY

_LEAST_MINUTES = 1e-3
_MORE_RESOURCES, _FROM_NEAR_HOMES = 8, 3
# The shares of steps that go by gain a minute, and that start with the seed.
_BY_THE_MINUTE, _SEED_FIRST = 0.45, 0.4
# The shares that take a task at any loss, which its neighbours may win back, and at one that successors can.
_DARING, _HOPEFUL = 0.05, 0.8
# Of the steps that go by gain a minute, the share that look again at a task which has lost its lead.
_RECONSIDERING = 0.8
# A task's luck is up to e to this power. An unscheduled one gets a little more, so that tasks get swapped.
_MOST_NOISE, _NEWCOMERS_EDGE = 1.5, 0.2
_FIRST_OF_ALL = 1e30


@helper
def find_insertion(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> bool:
    """Among the shortlisted resources."""
    own, resources = data.tasks[task], workspace.shortlist[: workspace.tally.shortlisted]
    if not is_open(data, stops, task):
        return False
    open_offers(data, stops, workspace, task)
    for member in range(own.crew):
        if not offer_routes(data, stops, workspace, own.first_role + member, resources):
            return False
    return choose_crew(data, stops, workspace, task)


@routine
def draw_shortlist(
    data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, seed: int
) -> None:
    """The ruined routes, others that pass or start near the seed, and any one, for its rare skills."""
    if data.setting.resources <= moves.shortlist:
        return
    for index in range(workspace.tally.shortlisted):
        workspace.marks[workspace.shortlist[index]].shortlist = 0
    workspace.tally.shortlisted = 0
    for index in range(workspace.tally.touched):
        _shortlist(workspace, workspace.touched[index])
    wanted = workspace.tally.shortlisted + _MORE_RESOURCES
    _shortlist(workspace, below(workspace.random, data.setting.resources))
    for _ in range(_FROM_NEAR_HOMES):
        _shortlist(workspace, moves.homes[seed, below(workspace.random, moves.homes.shape[1])])
    for rank in range(moves.neighbours.shape[1]):
        if workspace.tally.shortlisted >= wanted:
            break
        own = data.tasks[moves.neighbours[seed, rank]]
        if stops[own.first_role].resource != NOBODY:
            _shortlist(workspace, stops[own.first_role + below(workspace.random, own.crew)].resource)


@helper
def _shortlist(workspace: Workspace, resource: int) -> None:
    if not workspace.marks[resource].shortlist:
        workspace.marks[resource].shortlist, workspace.shortlist[workspace.tally.shortlisted] = 1, resource
        workspace.tally.shortlisted += 1


@routine
def recreate(
    data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, seed: int
) -> bool:
    """False if the plan is then infeasible, and must be dropped."""
    by_the_minute, noise = uniform(workspace.random) < _BY_THE_MINUTE, _MOST_NOISE * uniform(workspace.random)
    for index in range(workspace.tally.shortlisted):
        _measure_room(data, stops, workspace, workspace.shortlist[index])
    for index in range(workspace.tally.pending):
        task = workspace.pending[index]
        own, workspace.luck[task] = data.tasks[task], math.exp(noise * uniform(workspace.random))
        workspace.keys[task] = _key(workspace, task, own.worth, own.crew * own.shortest, by_the_minute)
    relaxed = len(data.surcharges) > 0 and uniform(workspace.random) < SHARE_OF_RELAXED_STEPS
    _add_newcomers(data, stops, workspace, moves, seed, noise, by_the_minute, relaxed)
    if uniform(workspace.random) < _SEED_FIRST:
        workspace.luck[seed] = workspace.keys[seed] = _FIRST_OF_ALL
    fine = _insert_pending(data, stops, workspace, by_the_minute, relaxed)
    for index in range(workspace.tally.shortlisted):
        workspace.room[workspace.shortlist[index]] = math.inf
    return fine and (not len(data.surcharges) or drop_stranded(data, stops, workspace))


@helper
def _add_newcomers(
    data: ProblemData,
    stops: Records,
    workspace: Workspace,
    moves: MoveParameters,
    seed: int,
    noise: float,
    by_the_minute: bool,
    relaxed: bool,
) -> None:
    """The nearest unscheduled tasks that fit. One of little worth is tried only now and then.

    A relaxed step tries more, and all alike: a one-way loop needs every one of its tasks.
    """
    left = moves.candidates + (
        int(moves.neighbours.shape[1] * uniform(workspace.random) ** 4) if relaxed else 0
    )
    for rank in range(moves.neighbours.shape[1]):
        task = moves.neighbours[seed, rank]
        if not left:
            break
        if is_scheduled(data, stops, task) or workspace.marks[task].pending:
            continue
        left, worth = left - 1, data.tasks[task].worth
        if (relaxed or uniform(workspace.random) * moves.always_worth <= worth) and find_insertion(
            data, stops, workspace, task
        ):
            workspace.luck[task] = math.exp(noise * (uniform(workspace.random) + _NEWCOMERS_EDGE))
            gain = worth - workspace.choice.money if by_the_minute else worth
            workspace.keys[task] = _key(workspace, task, gain, workspace.choice.minutes, by_the_minute)
            add_pending(workspace, task)


@helper
def _insert_pending(
    data: ProblemData, stops: Records, workspace: Workspace, by_the_minute: bool, relaxed: bool
) -> bool:
    """The highest key first, until none is left."""
    daring, fine = uniform(workspace.random), True
    reconsiders = by_the_minute and uniform(workspace.random) < _RECONSIDERING
    while workspace.tally.pending:
        task, runner_up = _pop_best(workspace)
        if not fine or not find_insertion(data, stops, workspace, task):
            continue
        own = data.tasks[task]
        gain = own.worth if daring < _HOPEFUL else own.priority
        strays = workspace.choice.money >= data.setting.per_missing_leg / 2
        pays = gain > workspace.choice.money or daring < _DARING or own.required
        if not (relaxed if strays else pays):
            continue
        key = _key(
            workspace, task, own.worth - workspace.choice.money, workspace.choice.minutes, by_the_minute
        )
        if reconsiders and key < min(runner_up, workspace.keys[task]):
            workspace.keys[task] = key
            add_pending(workspace, task)
            continue
        fine = book(data, stops, workspace, task)
        _add_successors(data, workspace, task)
        for role in range(own.first_role, own.first_role + own.crew):
            _measure_room(data, stops, workspace, stops[role].resource)
    return fine


@helper
def _measure_room(data: ProblemData, stops: Records, workspace: Workspace, resource: int) -> None:
    stop, room = home_of(data, resource), 0.0
    while stop != home_of(data, resource) + 1:
        room, stop = max(room, stops[stops[stop].after].late - stops[stop].done), stops[stop].after
    workspace.room[resource] = room + SLACK


@helper
def _key(workspace: Workspace, task: int, gain: float, minutes: float, by_the_minute: bool) -> float:
    return float(workspace.luck[task] * gain / (max(minutes, _LEAST_MINUTES) if by_the_minute else 1.0))


@helper
def _add_successors(data: ProblemData, workspace: Workspace, task: int) -> None:
    """One whose turn has passed gets another, at once."""
    for link in range(data.tasks[task].first_successor, data.tasks[task].end_successor):
        successor = data.links[link]
        if not workspace.marks[successor].pending:
            workspace.luck[successor], workspace.keys[successor] = 1.0, workspace.keys[task]
            add_pending(workspace, successor)


@helper
def _pop_best(workspace: Workspace) -> tuple[int, float]:
    """The pending task with the highest key, and the next highest key."""
    pending, keys, best, runner_up = workspace.pending, workspace.keys, 0, -math.inf
    for index in range(1, workspace.tally.pending):
        runner_up = max(runner_up, min(keys[pending[index]], keys[pending[best]]))
        if keys[pending[index]] > keys[pending[best]]:
            best = index
    workspace.tally.pending -= 1
    task, pending[best] = pending[best], pending[workspace.tally.pending]
    workspace.marks[task].pending = 0
    return task, runner_up
