"""Puts tasks into the room that a ruin made: those taken out, and unscheduled ones nearby."""

import math

from shiftroute.heuristics.chance import below, uniform
from shiftroute.heuristics.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.data import SLACK, Day, Desk
from shiftroute.heuristics.tasks.insertion import book, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.routes import home_of, is_open, is_scheduled
from shiftroute.heuristics.tasks.ruin import Mix, add_pending

_LEAST_MINUTES = 1e-3


@helper
def find_insertion(day: Day, stops: Records, desk: Desk, task: int) -> bool:
    """Among the shortlisted resources."""
    own = day.tasks[task]
    if not is_open(day, stops, task):
        return False
    open_offers(day, stops, desk, task)
    for member in range(own.crew):
        if not offer_routes(day, stops, desk, own.first_role + member, desk.shortlist[: desk.tally.shortlisted]):
            return False
    return choose_crew(day, stops, desk, task)


@routine
def draw_shortlist(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> None:
    """The ruined routes, and others that pass or start near the seed. One from anywhere may have a rare skill."""
    if day.setting.resources <= mix.shortlist:
        return
    for index in range(desk.tally.shortlisted):
        desk.marks[desk.shortlist[index]].shortlist = 0
    desk.tally.shortlisted = 0
    for index in range(desk.tally.touched):
        _shortlist(desk, desk.touched[index])
    wanted = desk.tally.shortlisted + int(mix.knobs[3])
    _shortlist(desk, below(desk.dice, day.setting.resources))
    for _ in range(3):
        _shortlist(desk, mix.homes[seed, below(desk.dice, mix.homes.shape[1])])
    for rank in range(mix.neighbours.shape[1]):
        if desk.tally.shortlisted >= wanted:
            break
        own = day.tasks[mix.neighbours[seed, rank]]
        if stops[own.first_role].resource >= 0:
            _shortlist(desk, stops[own.first_role + below(desk.dice, own.crew)].resource)


@helper
def _shortlist(desk: Desk, resource: int) -> None:
    if not desk.marks[resource].shortlist:
        desk.marks[resource].shortlist, desk.shortlist[desk.tally.shortlisted] = 1, resource
        desk.tally.shortlisted += 1


@routine
def recreate(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> bool:
    """Takes the pending task that gains most for its minutes, give or take some noise, until none fits."""
    dice = desk.dice
    noise = mix.knobs[4] * uniform(dice) ** mix.knobs[11]
    power = 1.0 if uniform(dice) < mix.knobs[5] else 0.0
    # A task may lose money that its neighbours, or the tasks after it, then win back.
    daring = uniform(dice) < 0.05
    removed = desk.tally.pending
    for index in range(desk.tally.shortlisted):
        _measure_room(day, stops, desk, desk.shortlist[index])
    _add_candidates(day, stops, desk, mix, seed)
    for index in range(desk.tally.pending):
        task = desk.pending[index]
        desk.luck[task] = math.exp(noise * (uniform(dice) - (mix.knobs[6] if index >= removed else 0.0)))
        if index < removed:
            own = day.tasks[task]
            desk.keys[task] = _key(desk, task, own.worth, own.crew * own.shortest, power)
        else:
            desk.keys[task] = _key(desk, task, desk.keys[task], 1.0, power) if power else _key(desk, task, day.tasks[task].worth, 1.0, power)
    if uniform(dice) < mix.knobs[7]:
        desk.luck[seed] = desk.keys[seed] = 1e30
    lazy = power > 0 and uniform(dice) < mix.knobs[8]
    fine = True
    while desk.tally.pending:
        task, runner_up = _pop_best(desk)
        if not fine or not find_insertion(day, stops, desk, task):
            continue
        gain = day.tasks[task].worth - desk.choice.money
        key = _key(desk, task, gain, desk.choice.minutes, power)
        if gain <= 0 and not daring:
            continue
        if lazy and key < runner_up and key < desk.keys[task]:
            desk.keys[task] = key
            add_pending(desk, task)
            continue
        fine = book(day, stops, desk, task)
        _add_successors(day, stops, desk, task)
        for member in range(day.tasks[task].crew):
            _measure_room(day, stops, desk, stops[day.tasks[task].first_role + member].resource)
    for index in range(desk.tally.shortlisted):
        desk.room[desk.shortlist[index]] = math.inf
    return fine


@helper
def _measure_room(day: Day, stops: Records, desk: Desk, resource: int) -> None:
    stop, room = home_of(day, resource), 0.0
    while stop != home_of(day, resource) + 1:
        room, stop = max(room, stops[stops[stop].after].late - stops[stop].done), stops[stop].after
    desk.room[resource] = room + SLACK


@helper
def _key(desk: Desk, task: int, gain: float, minutes: float, power: float) -> float:
    return float(desk.luck[task] * gain / (max(minutes, _LEAST_MINUTES) if power else 1.0))


@helper
def _add_candidates(day: Day, stops: Records, desk: Desk, mix: Mix, seed: int) -> None:
    left = mix.candidates
    for rank in range(mix.neighbours.shape[1]):
        task = mix.neighbours[seed, rank]
        if left and not is_scheduled(day, stops, task) and not desk.marks[task].pending:
            left -= 1
            if uniform(desk.dice) * mix.knobs[9] * mix.knobs[15] <= day.tasks[task].worth and find_insertion(day, stops, desk, task):
                desk.keys[task] = (day.tasks[task].worth - desk.choice.money) / max(desk.choice.minutes, _LEAST_MINUTES)
                add_pending(desk, task)


@helper
def _add_successors(day: Day, stops: Records, desk: Desk, task: int) -> None:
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
