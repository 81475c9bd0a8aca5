"""The best way to add one task: a place in a route for each role, a window, and a start.

Callers gather offers for each role, `choose_crew` searches their combinations, and `book` makes the change.
"""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.tasks.kernels.data import SLACK, Day, Desk
from shiftroute.heuristics.tasks.kernels.hours import arrival, charge, departure, drive, stretch_for
from shiftroute.heuristics.tasks.kernels.reach import forget_reached, reach_all_later, reach_stop
from shiftroute.heuristics.tasks.kernels.routes import (
    change_fee,
    copy_touched,
    home_of,
    is_role,
    join,
    recost,
    surcharge_added,
    touch,
)
from shiftroute.heuristics.tasks.kernels.timing import enqueue, settle
from shiftroute.problems.arrays import Ints

_WINDOW_BLINK = 0.15


@helper
def open_offers(day: Day, stops: Records, desk: Desk, task: int) -> None:
    """Starts afresh, for a task whose predecessors are scheduled."""
    own, top = day.tasks[task], desk.levels[0]
    top.arrives, top.leaves, top.duration, top.least = own.opens, math.inf, 0.0, own.least_fee
    for link in range(own.first_predecessor, own.first_successor):
        top.arrives = max(top.arrives, stops[day.tasks[day.links[link]].first_role].done)
    for level in range(own.crew):
        desk.levels[level].offers, desk.levels[level].bar = 0, math.inf


@routine
def offer_routes(day: Day, stops: Records, desk: Desk, role: int, resources: Ints) -> bool:
    """Offers the role every place in these routes where it could fit. False if there is none."""
    own, amount = day.tasks[day.roles[role].task], day.roles[role].amount
    slowness, ready = day.slowness[day.roles[role].skill], desk.levels[0].arrives
    for index in range(len(resources)):
        resource = resources[index]
        duration, stop = max(amount * slowness[resource], own.shortest), home_of(day, resource)
        if not duration <= desk.room[resource] or slowness[resource] == math.inf:
            continue
        back = stop + 1
        while stop != back and stops[stop].done <= own.closes + SLACK:
            before = stops[stop]
            if max(before.done, ready) + duration <= stops[before.after].late + SLACK:
                offer_place(day, stops, desk, role, stop, duration)
            stop = before.after
    return bool(desk.levels[role - own.first_role].offers)


@helper
def offer_place(day: Day, stops: Records, desk: Desk, role: int, stop: int, duration: float) -> None:
    own, before, following = day.tasks[day.roles[role].task], stops[stop], stops[stops[stop].after]
    resource, level = before.resource, desk.levels[role - own.first_role]
    leg_in, leg_out = (
        drive(day, resource, before.place, own.place),
        drive(day, resource, own.place, following.place),
    )
    hours, price, detour = day.resources[resource], desk.prices[resource], leg_in + leg_out - before.leg
    least = day.setting.per_minute * detour + (hours.least_rate + price) * (detour + duration)
    fee = change_fee(day, role, resource)
    if len(day.surcharges):
        fee += surcharge_added(day, stops, stop, role, before.after)
    least += fee
    if (hours.flat and least >= level.bar) or fee == math.inf:
        return
    arrives = max(desk.levels[0].arrives, arrival(day, resource, before.done, leg_in))
    leaves = departure(day, resource, following.late, leg_out)
    if (arrives + duration > leaves + SLACK) | (arrives > own.closes + SLACK):
        return
    if desk.choice.blink and uniform(desk.dice) < desk.choice.blink:
        return
    offer = desk.offers[role - own.first_role, level.offers]
    level.offers += 1
    offer.stop, offer.resource, offer.arrives, offer.leaves = stop, resource, arrives, leaves
    offer.duration, offer.leg_in, offer.leg_out, offer.detour = duration, leg_in, leg_out, detour
    offer.least, offer.rate, offer.refund = least, hours.least_rate + price, hours.least_rate * before.leg
    offer.fee = fee
    if not hours.flat:
        offer.refund = charge(day.windows, hours, before.done, following.start, before.leg)
        offer.least -= offer.refund - hours.least_rate * before.leg
    elif (
        own.plain and not desk.choice.earliest_wins
    ):  # its score is known already, so dearer offers need not be kept
        level.bar = min(level.bar, least + price * desk.choice.per_wait * (arrives - before.done - leg_in))


@routine
def choose_crew(day: Day, stops: Records, desk: Desk, task: int) -> bool:
    """Branch and bound over the offers, one level a role. The best is left in `desk.choice`."""
    levels, choice, crew = desk.levels, desk.choice, day.tasks[task].crew
    choice.score, rest = math.inf, 0.0
    for depth in range(crew - 1, -1, -1):
        if not levels[depth].offers:
            return False
        levels[depth].sorted = 0
        _sort_one_more(desk.offers[depth], levels[depth])
        levels[depth].rest, rest = rest, rest + desk.offers[depth, 0].least
    depth, levels[0].cursor, levels[0].rate, tries = 0, 0, 0.0, 0
    while depth >= 0 and tries < choice.most_tries:
        level, tries = levels[depth], tries + 1
        if level.cursor == level.sorted:
            _sort_one_more(desk.offers[depth], level)
        offer = desk.offers[depth, level.cursor]
        if level.cursor == level.offers or _hopeless(choice, level.least + offer.least + level.rest):
            depth -= 1
            continue
        level.picked, level.cursor = level.cursor, level.cursor + 1
        if not _extend(desk, depth, offer) or _hopeless(choice, levels[depth + 1].least + level.rest):
            continue
        if depth + 1 < crew:
            levels[depth + 1].cursor, depth = 0, depth + 1
        elif _keeps_order(day, stops, desk, task):
            _try_windows(day, stops, desk, task)
    desk.tally.work += tries
    return bool(choice.score < math.inf)


@helper
def _hopeless(choice: Records, least: float) -> bool:
    return bool(least >= choice.score and not choice.earliest_wins)


@helper
def _sort_one_more(offers: Records, level: Records) -> None:
    """Selection sort, only as far as it is needed: most offers are never reached. The last slot is spare."""
    best, least = level.sorted, math.inf
    for index in range(level.sorted, level.offers):
        if offers[index].least < least:
            best, least = index, offers[index].least
    if best != level.sorted:
        offers[level.offers] = offers[best]
        offers[best] = offers[level.sorted]
        offers[level.sorted] = offers[level.offers]
    level.sorted += 1


@helper
def _extend(desk: Desk, depth: int, offer: Records) -> bool:
    """Adds the offer to the crew so far, if they have the time in common. All stay as long as the slowest."""
    crew, larger = desk.levels[depth], desk.levels[depth + 1]
    larger.arrives, larger.leaves = max(crew.arrives, offer.arrives), min(crew.leaves, offer.leaves)
    larger.duration, larger.rate = max(crew.duration, offer.duration), crew.rate + offer.rate
    larger.least = crew.least + offer.least + offer.rate * (larger.duration - offer.duration)
    larger.least += crew.rate * (larger.duration - crew.duration)
    fits = larger.arrives + larger.duration <= larger.leaves + SLACK
    for member in range(depth):
        fits &= _picked(desk, member).resource != offer.resource
    return bool(fits)


@helper
def _picked(desk: Desk, member: int) -> Records:
    return desk.offers[member, desk.levels[member].picked]


@helper
def _keeps_order(day: Day, stops: Records, desk: Desk, task: int) -> bool:
    """That no task comes to wait for itself. Mostly the starts show it at once."""
    own = day.tasks[task]
    if own.crew == 1 and own.first_predecessor == own.first_successor:
        return True
    last_before, first_after = -math.inf, math.inf
    for link in range(own.first_predecessor, own.first_successor):
        last_before = max(last_before, stops[day.tasks[day.links[link]].first_role].start)
    for member in range(own.crew):
        before = stops[_picked(desk, member).stop]
        last_before, first_after = max(last_before, before.start), min(first_after, stops[before.after].start)
    return last_before < first_after or not _closes_a_loop(day, stops, desk, task, last_before)


@routine
def _closes_a_loop(day: Day, stops: Records, desk: Desk, task: int, last_before: float) -> bool:
    """Whether a task before the new one waits, by routes or precedence, for one that comes after it."""
    own = day.tasks[task]
    for member in range(own.crew):
        reach_stop(day, stops, desk, stops[_picked(desk, member).stop].after, last_before)
    reach_all_later(day, stops, desk, last_before)
    found = False
    for link in range(own.first_predecessor, own.first_successor):
        found |= desk.marks[day.links[link]].reached != 0
    for member in range(own.crew):
        before = _picked(desk, member).stop
        found |= is_role(day, before) and desk.marks[day.roles[before].task].reached != 0
    forget_reached(desk)
    return bool(found)


@helper
def _try_windows(day: Day, stops: Records, desk: Desk, task: int) -> None:
    """In each window: the earliest start, and those from which a member's time gets cheaper."""
    own, choice = day.tasks[task], desk.choice
    crew = desk.levels[own.crew]
    for index in range(own.first_window, own.end_window):
        window = day.windows[index]
        if _overlooks_window(desk, own):
            continue
        floor, last = window.opens, min(window.closes, crew.leaves - crew.duration)
        while max(floor, crew.arrives) <= last + SLACK:
            start = max(floor, crew.arrives)
            since, until = _common_stretch(day, desk, own.crew, start, crew.duration)
            if since > start:
                floor = since
                continue
            money, priced = _cost_at(day, stops, desk, own.crew, start)
            score = start if choice.earliest_wins else window.cost + money + priced
            if score < choice.score:
                choice.score, choice.money, choice.start = score, window.cost + money, start
                choice.floor, choice.ceiling = max(floor, since), min(window.closes, until)
                _keep_crew(desk, own.crew)
            floor = _next_saving(day, desk, own.crew, start)
            if start + SLACK < last < floor < math.inf:  # part of the saving may still be had
                floor = last


@helper
def _overlooks_window(desk: Desk, task: Records) -> bool:
    """The cheapest window may be too late for a successor, so a search has to try the others too."""
    has_choice = task.end_window > task.first_window + 1 and task.end_successor > task.first_successor
    return bool(has_choice and desk.choice.blink and uniform(desk.dice) < _WINDOW_BLINK)


@helper
def _keep_crew(desk: Desk, size: int) -> None:
    choice = desk.choice
    choice.duration, choice.minutes = desk.levels[size].duration, 0.0
    for member in range(size):
        desk.levels[member].best = _picked(desk, member).stop
        choice.minutes += choice.duration + _picked(desk, member).detour


@helper
def _common_stretch(day: Day, desk: Desk, size: int, start: float, duration: float) -> tuple[float, float]:
    since, until = -math.inf, math.inf
    for member in range(size):
        first, last = stretch_for(day, _picked(desk, member).resource, start, duration)
        since, until = max(since, first), min(until, last)
    return since, until


@helper
def _cost_at(day: Day, stops: Records, desk: Desk, size: int, start: float) -> tuple[float, float]:
    """What the crew's own work and legs add to the cost, and the price of the time that they take up."""
    duration, money, priced = desk.levels[size].duration, 0.0, 0.0
    for member in range(size):
        offer = _picked(desk, member)
        hours, before = day.resources[offer.resource], stops[offer.stop]
        money += day.setting.per_minute * offer.detour - offer.refund + offer.fee
        if hours.flat:
            money += hours.least_rate * (offer.leg_in + duration + offer.leg_out)
        else:
            due = max(
                stops[before.after].start, arrival(day, offer.resource, start + duration, offer.leg_out)
            )
            money += charge(day.windows, hours, before.done, start, offer.leg_in)
            money += charge(day.windows, hours, start, start + duration, duration)
            money += charge(day.windows, hours, start + duration, due, offer.leg_out)
        waits = max(0.0, start - before.done - offer.leg_in)
        priced += desk.prices[offer.resource] * (offer.detour + duration + desk.choice.per_wait * waits)
    return money, priced


@helper
def _next_saving(day: Day, desk: Desk, size: int, start: float) -> float:
    """The next start at which a member's work, or its drive too, moves into a cheaper window."""
    soonest = math.inf
    for member in range(size):
        offer = _picked(desk, member)
        hours = day.resources[offer.resource]
        for index in range(hours.first_window + 1, hours.end_window if hours.falls else 0):
            window = day.windows[index]
            if window.cost < day.windows[index - 1].cost and window.opens + offer.leg_in > start:
                soonest = min(soonest, window.opens + (offer.leg_in if window.opens <= start else 0.0))
    return soonest


@routine
def book(day: Day, stops: Records, desk: Desk, task: int) -> bool:
    """Schedules the task as `desk.choice` says. False only where rounding leaves the plan infeasible."""
    own, choice = day.tasks[task], desk.choice
    for member in range(own.crew):
        role, before = own.first_role + member, desk.levels[member].best
        stop, following = stops[role], stops[before].after
        stop.resource, stop.duration, stop.start, stop.late = (
            stops[before].resource,
            choice.duration,
            math.nan,
            math.nan,
        )
        stop.floor, stop.ceiling = (
            (choice.start, choice.start) if choice.pins else (choice.floor, choice.ceiling)
        )
        join(day, stops, before, role)
        join(day, stops, role, following)
        touch(desk, stop.resource)
    desk.tally.owed -= own.required
    enqueue(desk, task)
    return settle(day, stops, desk)


@routine
def book_safely(day: Day, stops: Records, spare: Records, desk: Desk, task: int) -> bool:
    """Books and costs it, or else leaves the plan as it was. `spare` is a copy of the plan, and stays one."""
    if not book(day, stops, desk, task):
        copy_touched(day, spare, stops, desk)
        return False
    recost(day, stops, desk)
    copy_touched(day, stops, spare, desk)
    return True
