"""Puts tasks into the room that a ruin made: those taken out, and unscheduled ones nearby."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import SHARE_OF_BOLD_STEPS
from shiftroute.heuristics.tasks.kernels.data import SLACK, Day, Desk
from shiftroute.heuristics.tasks.kernels.insertion import book, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.kernels.missing_legs import drop_stranded
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open, is_scheduled
from shiftroute.heuristics.tasks.kernels.ruin import Mix, add_pending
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
def find_insertion(day: Day, stops: Records, desk: Desk, task: int) -> bool:
    """Among the shortlisted resources."""
    own, resources = day.tasks[task], desk.shortlist[: desk.tally.shortlisted]
    if not is_open(day, stops, task):
        return False
    open_offers(day, stops, desk, task)
    for member in range(own.crew):
        if not offer_routes(day, stops, desk, own.first_role + member, resources):
            return False
    return choose_crew(day, stops, desk, task)


@routine
def draw_shortlist(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> None:
    """The ruined routes, others that pass or start near the seed, and any one, for its rare skills."""
    if day.setting.resources <= mix.shortlist:
        return
    for index in range(desk.tally.shortlisted):
        desk.marks[desk.shortlist[index]].shortlist = 0
    desk.tally.shortlisted = 0
    for index in range(desk.tally.touched):
        _shortlist(desk, desk.touched[index])
    wanted = desk.tally.shortlisted + _MORE_RESOURCES
    _shortlist(desk, below(desk.dice, day.setting.resources))
    for _ in range(_FROM_NEAR_HOMES):
        _shortlist(desk, mix.homes[seed, below(desk.dice, mix.homes.shape[1])])
    for rank in range(mix.neighbours.shape[1]):
        if desk.tally.shortlisted >= wanted:
            break
        own = day.tasks[mix.neighbours[seed, rank]]
        if stops[own.first_role].resource != NOBODY:
            _shortlist(desk, stops[own.first_role + below(desk.dice, own.crew)].resource)


@helper
def _shortlist(desk: Desk, resource: int) -> None:
    if not desk.marks[resource].shortlist:
        desk.marks[resource].shortlist, desk.shortlist[desk.tally.shortlisted] = 1, resource
        desk.tally.shortlisted += 1


@routine
def recreate(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> bool:
    """False if the plan is then infeasible, and must be dropped."""
    by_the_minute, noise = uniform(desk.dice) < _BY_THE_MINUTE, _MOST_NOISE * uniform(desk.dice)
    for index in range(desk.tally.shortlisted):
        _measure_room(day, stops, desk, desk.shortlist[index])
    for index in range(desk.tally.pending):
        task = desk.pending[index]
        own, desk.luck[task] = day.tasks[task], math.exp(noise * uniform(desk.dice))
        desk.keys[task] = _key(desk, task, own.worth, own.crew * own.shortest, by_the_minute)
    bold = len(day.surcharges) > 0 and uniform(desk.dice) < SHARE_OF_BOLD_STEPS
    _add_newcomers(day, stops, desk, mix, seed, noise, by_the_minute, bold)
    if uniform(desk.dice) < _SEED_FIRST:
        desk.luck[seed] = desk.keys[seed] = _FIRST_OF_ALL
    fine = _insert_pending(day, stops, desk, by_the_minute, bold)
    for index in range(desk.tally.shortlisted):
        desk.room[desk.shortlist[index]] = math.inf
    return fine and (not len(day.surcharges) or drop_stranded(day, stops, desk))


@helper
def _add_newcomers(
    day: Day, stops: Records, desk: Desk, mix: Mix, seed: int, noise: float, by_the_minute: bool, bold: bool
) -> None:
    """The nearest unscheduled tasks that fit. One of little worth is tried only now and then.

    A bold step tries more, and all alike: a one-way loop needs every one of its tasks.
    """
    left = mix.candidates + (int(mix.neighbours.shape[1] * uniform(desk.dice) ** 4) if bold else 0)
    for rank in range(mix.neighbours.shape[1]):
        task = mix.neighbours[seed, rank]
        if not left:
            break
        if is_scheduled(day, stops, task) or desk.marks[task].pending:
            continue
        left, worth = left - 1, day.tasks[task].worth
        if (bold or uniform(desk.dice) * mix.always_worth <= worth) and find_insertion(
            day, stops, desk, task
        ):
            desk.luck[task] = math.exp(noise * (uniform(desk.dice) + _NEWCOMERS_EDGE))
            gain = worth - desk.choice.money if by_the_minute else worth
            desk.keys[task] = _key(desk, task, gain, desk.choice.minutes, by_the_minute)
            add_pending(desk, task)


@helper
def _insert_pending(day: Day, stops: Records, desk: Desk, by_the_minute: bool, bold: bool) -> bool:
    """The highest key first, until none is left."""
    daring, fine = uniform(desk.dice), True
    reconsiders = by_the_minute and uniform(desk.dice) < _RECONSIDERING
    while desk.tally.pending:
        task, runner_up = _pop_best(desk)
        if not fine or not find_insertion(day, stops, desk, task):
            continue
        own = day.tasks[task]
        gain = own.worth if daring < _HOPEFUL else own.priority
        strays = desk.choice.money >= day.setting.per_missing_leg / 2
        pays = gain > desk.choice.money or daring < _DARING or own.required
        if not (bold if strays else pays):
            continue
        key = _key(desk, task, own.worth - desk.choice.money, desk.choice.minutes, by_the_minute)
        if reconsiders and key < min(runner_up, desk.keys[task]):
            desk.keys[task] = key
            add_pending(desk, task)
            continue
        fine = book(day, stops, desk, task)
        _add_successors(day, desk, task)
        for role in range(own.first_role, own.first_role + own.crew):
            _measure_room(day, stops, desk, stops[role].resource)
    return fine


@helper
def _measure_room(day: Day, stops: Records, desk: Desk, resource: int) -> None:
    stop, room = home_of(day, resource), 0.0
    while stop != home_of(day, resource) + 1:
        room, stop = max(room, stops[stops[stop].after].late - stops[stop].done), stops[stop].after
    desk.room[resource] = room + SLACK


@helper
def _key(desk: Desk, task: int, gain: float, minutes: float, by_the_minute: bool) -> float:
    return float(desk.luck[task] * gain / (max(minutes, _LEAST_MINUTES) if by_the_minute else 1.0))


@helper
def _add_successors(day: Day, desk: Desk, task: int) -> None:
    """One whose turn has passed gets another, at once."""
    for link in range(day.tasks[task].first_successor, day.tasks[task].end_successor):
        successor = day.links[link]
        if not desk.marks[successor].pending:
            desk.luck[successor], desk.keys[successor] = 1.0, desk.keys[task]
            add_pending(desk, successor)


@helper
def _pop_best(desk: Desk) -> tuple[int, float]:
    """The pending task with the highest key, and the next highest key."""
    pending, keys, best, runner_up = desk.pending, desk.keys, 0, -math.inf
    for index in range(1, desk.tally.pending):
        runner_up = max(runner_up, min(keys[pending[index]], keys[pending[best]]))
        if keys[pending[index]] > keys[pending[best]]:
            best = index
    desk.tally.pending -= 1
    task, pending[best] = pending[best], pending[desk.tally.pending]
    desk.marks[task].pending = 0
    return task, runner_up
