"""The best way to add one task: a place in a route for each role, a window, and a start.

Callers gather offers for each role, `choose_crew` searches their combinations, and `book` makes the change.
"""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.tasks.kernels.data import SLACK, ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.hours import (
    arrival,
    charge,
    departure,
    drive,
    stretch_for,
    unbroken_minutes,
    with_pauses,
)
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
def open_offers(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> None:
    """Starts afresh, for a task whose predecessors are scheduled."""
    own, top = data.tasks[task], workspace.levels[0]
    top.arrives, top.leaves, top.duration, top.least = own.opens, math.inf, 0.0, own.least_fee
    for link in range(own.first_predecessor, own.first_successor):
        top.arrives = max(top.arrives, stops[data.tasks[data.links[link]].first_role].done)
    for level in range(own.crew):
        workspace.levels[level].offers, workspace.levels[level].bar = 0, math.inf


@routine
def offer_routes(data: ProblemData, stops: Records, workspace: Workspace, role: int, resources: Ints) -> bool:
    """Offers the role every place in these routes where it could fit. False if there is none."""
    own, amount = data.tasks[data.roles[role].task], data.roles[role].amount
    slowness, ready = data.slowness[data.roles[role].skill], workspace.levels[0].arrives
    for index in range(len(resources)):
        resource = resources[index]
        duration, stop = max(amount * slowness[resource], own.shortest), home_of(data, resource)
        if not duration <= workspace.room[resource] or slowness[resource] == math.inf:
            continue
        back = stop + 1
        while stop != back and stops[stop].done <= own.closes + SLACK:
            before = stops[stop]
            if max(before.done, ready) + duration <= stops[before.after].late + SLACK:
                offer_place(data, stops, workspace, role, stop, duration)
            stop = before.after
    return bool(workspace.levels[role - own.first_role].offers)


@helper
def offer_place(
    data: ProblemData, stops: Records, workspace: Workspace, role: int, stop: int, duration: float
) -> None:
    own, before, following = data.tasks[data.roles[role].task], stops[stop], stops[stops[stop].after]
    resource, level = before.resource, workspace.levels[role - own.first_role]
    leg_in, leg_out = (
        drive(data, resource, before.place, own.place),
        drive(data, resource, own.place, following.place),
    )
    hours, price, detour = data.resources[resource], workspace.prices[resource], leg_in + leg_out - before.leg
    least = data.setting.per_minute * detour + (hours.least_rate + price) * (detour + duration)
    fee = change_fee(data, role, resource)
    if len(data.surcharges):
        fee += surcharge_added(data, stops, stop, role, before.after)
    least += fee
    if (hours.flat and least >= level.bar) or fee == math.inf:
        return
    arrives = max(workspace.levels[0].arrives, arrival(data, resource, before.done, leg_in))
    leaves = min(own.deadline, departure(data, resource, following.late, leg_out))
    if (arrives + duration > leaves + SLACK) | (arrives > own.closes + SLACK):
        return
    if workspace.choice.blink and uniform(workspace.random) < workspace.choice.blink:
        return
    offer = workspace.offers[role - own.first_role, level.offers]
    level.offers += 1
    offer.stop, offer.resource, offer.arrives, offer.leaves = stop, resource, arrives, leaves
    offer.duration, offer.leg_in, offer.leg_out, offer.detour = duration, leg_in, leg_out, detour
    offer.least, offer.rate, offer.refund = least, hours.least_rate + price, hours.least_rate * before.leg
    offer.fee = fee
    if not hours.flat:
        offer.refund = charge(data.windows, hours, before.done, following.start, before.leg)
        offer.least -= offer.refund - hours.least_rate * before.leg
    elif (
        own.plain and not workspace.choice.earliest_wins
    ):  # its score is known already, so dearer offers need not be kept
        level.bar = min(
            level.bar, least + price * workspace.choice.per_wait * (arrives - before.done - leg_in)
        )


@routine
def choose_crew(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> bool:
    """Branch and bound over the offers, one level a role. The best is left in `workspace.choice`."""
    levels, choice, crew = workspace.levels, workspace.choice, data.tasks[task].crew
    choice.score, rest = math.inf, 0.0
    for depth in range(crew - 1, -1, -1):
        if not levels[depth].offers:
            return False
        levels[depth].sorted = 0
        _sort_one_more(workspace.offers[depth], levels[depth])
        levels[depth].rest, rest = rest, rest + workspace.offers[depth, 0].least
    depth, levels[0].cursor, levels[0].rate, tries = 0, 0, 0.0, 0
    while depth >= 0 and tries < choice.most_tries:
        level, tries = levels[depth], tries + 1
        if level.cursor == level.sorted:
            _sort_one_more(workspace.offers[depth], level)
        offer = workspace.offers[depth, level.cursor]
        if level.cursor == level.offers or _hopeless(choice, level.least + offer.least + level.rest):
            depth -= 1
            continue
        level.picked, level.cursor = level.cursor, level.cursor + 1
        if not _extend(workspace, depth, offer) or _hopeless(choice, levels[depth + 1].least + level.rest):
            continue
        if depth + 1 < crew:
            levels[depth + 1].cursor, depth = 0, depth + 1
        elif _keeps_order(data, stops, workspace, task):
            _try_windows(data, stops, workspace, task)
    workspace.tally.work += tries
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
def _extend(workspace: Workspace, depth: int, offer: Records) -> bool:
    """Adds the offer to the crew so far, if they have the time in common. All stay as long as the slowest."""
    crew, larger = workspace.levels[depth], workspace.levels[depth + 1]
    larger.arrives, larger.leaves = max(crew.arrives, offer.arrives), min(crew.leaves, offer.leaves)
    larger.duration, larger.rate = max(crew.duration, offer.duration), crew.rate + offer.rate
    larger.least = crew.least + offer.least + offer.rate * (larger.duration - offer.duration)
    larger.least += crew.rate * (larger.duration - crew.duration)
    fits = larger.arrives + larger.duration <= larger.leaves + SLACK
    for member in range(depth):
        fits &= _picked(workspace, member).resource != offer.resource
    return bool(fits)


@helper
def _picked(workspace: Workspace, member: int) -> Records:
    return workspace.offers[member, workspace.levels[member].picked]


@helper
def _keeps_order(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> bool:
    """That no task comes to wait for itself. Mostly the starts show it at once."""
    own = data.tasks[task]
    if own.crew == 1 and own.first_predecessor == own.first_successor:
        return True
    last_before, first_after = -math.inf, math.inf
    for link in range(own.first_predecessor, own.first_successor):
        last_before = max(last_before, stops[data.tasks[data.links[link]].first_role].start)
    for member in range(own.crew):
        before = stops[_picked(workspace, member).stop]
        last_before, first_after = max(last_before, before.start), min(first_after, stops[before.after].start)
    return last_before < first_after or not _closes_a_loop(data, stops, workspace, task, last_before)


@routine
def _closes_a_loop(
    data: ProblemData, stops: Records, workspace: Workspace, task: int, last_before: float
) -> bool:
    """Whether a task before the new one waits, by routes or precedence, for one that comes after it."""
    own = data.tasks[task]
    for member in range(own.crew):
        reach_stop(data, stops, workspace, stops[_picked(workspace, member).stop].after, last_before)
    reach_all_later(data, stops, workspace, last_before)
    found = False
    for link in range(own.first_predecessor, own.first_successor):
        found |= workspace.marks[data.links[link]].reached != 0
    for member in range(own.crew):
        before = _picked(workspace, member).stop
        found |= is_role(data, before) and workspace.marks[data.roles[before].task].reached != 0
    forget_reached(workspace)
    return bool(found)


@helper
def _try_windows(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> None:
    """In each window: the earliest start, those at which a member's time gets cheaper, and after a pause."""
    own, choice = data.tasks[task], workspace.choice
    crew = workspace.levels[own.crew]
    for index in range(own.first_window, own.end_window):
        window = data.windows[index]
        if _overlooks_window(workspace, own):
            continue
        floor, last = window.opens, min(window.closes, crew.leaves - crew.duration)
        while max(floor, crew.arrives) <= last + SLACK:
            start = max(floor, crew.arrives)
            since, until = _common_stretch(
                data, workspace, own.crew, start, unbroken_minutes(own, crew.duration)
            )
            if since > start:
                floor = since
                continue
            duration, resumes = crew.duration, math.inf
            if own.may_pause:
                duration, until, resumes = _paused(data, workspace, own.crew, start)
                if start + duration > crew.leaves + SLACK:
                    break
                since = start if resumes < math.inf else since  # an earlier start might not pause
            money, priced = _cost_at(data, stops, workspace, own.crew, start, duration)
            score = start if choice.earliest_wins else window.cost + money + priced
            if score < choice.score:
                choice.score, choice.money, choice.start = score, window.cost + money, start
                choice.floor, choice.duration = max(floor, since), duration
                choice.ceiling = min(window.closes, until, own.deadline - duration)
                _keep_crew(workspace, own.crew)
            floor = _next_saving(data, workspace, own.crew, start)
            if start + SLACK < last < floor < math.inf:  # part of the saving may still be had
                floor = last
            floor = min(floor, resumes)


@helper
def _paused(data: ProblemData, workspace: Workspace, size: int, start: float) -> tuple[float, float, float]:
    for member in range(size):
        workspace.members[member] = _picked(workspace, member).resource
    return with_pauses(data, workspace.members[:size], start, workspace.levels[size].duration)


@helper
def _overlooks_window(workspace: Workspace, task: Records) -> bool:
    """The cheapest window may be too late for a successor, so a search has to try the others too."""
    has_choice = task.end_window > task.first_window + 1 and task.end_successor > task.first_successor
    return bool(has_choice and workspace.choice.blink and uniform(workspace.random) < _WINDOW_BLINK)


@helper
def _keep_crew(workspace: Workspace, size: int) -> None:
    choice = workspace.choice
    choice.minutes = 0.0
    for member in range(size):
        workspace.levels[member].best = _picked(workspace, member).stop
        choice.minutes += workspace.levels[size].duration + _picked(workspace, member).detour


@helper
def _common_stretch(
    data: ProblemData, workspace: Workspace, size: int, start: float, duration: float
) -> tuple[float, float]:
    since, until = -math.inf, math.inf
    for member in range(size):
        first, last = stretch_for(data, _picked(workspace, member).resource, start, duration)
        since, until = max(since, first), min(until, last)
    return since, until


@helper
def _cost_at(
    data: ProblemData, stops: Records, workspace: Workspace, size: int, start: float, duration: float
) -> tuple[float, float]:
    """What the crew's own work and legs add to the cost, and the price of the time that they take up."""
    work, money, priced = workspace.levels[size].duration, 0.0, 0.0
    for member in range(size):
        offer = _picked(workspace, member)
        hours, before = data.resources[offer.resource], stops[offer.stop]
        money += data.setting.per_minute * offer.detour - offer.refund + offer.fee
        if hours.flat:
            money += hours.least_rate * (offer.leg_in + duration + offer.leg_out)
        else:
            due = max(
                stops[before.after].start, arrival(data, offer.resource, start + duration, offer.leg_out)
            )
            money += charge(data.windows, hours, before.done, start, offer.leg_in)
            money += charge(data.windows, hours, start, start + duration, duration)
            money += charge(data.windows, hours, start + duration, due, offer.leg_out)
        waits = max(0.0, start - before.done - offer.leg_in)
        priced += workspace.prices[offer.resource] * (offer.detour + work + workspace.choice.per_wait * waits)
    return money, priced


@helper
def _next_saving(data: ProblemData, workspace: Workspace, size: int, start: float) -> float:
    """The next start at which a member's work, or its drive too, moves into a cheaper window."""
    soonest = math.inf
    for member in range(size):
        offer = _picked(workspace, member)
        hours = data.resources[offer.resource]
        for index in range(hours.first_window + 1, hours.end_window if hours.falls else 0):
            window = data.windows[index]
            if window.cost < data.windows[index - 1].cost and window.opens + offer.leg_in > start:
                soonest = min(soonest, window.opens + (offer.leg_in if window.opens <= start else 0.0))
    return soonest


@routine
def book(data: ProblemData, stops: Records, workspace: Workspace, task: int) -> bool:
    """Schedules the task as `workspace.choice` says. False only where rounding leaves the plan infeasible."""
    own, choice = data.tasks[task], workspace.choice
    for member in range(own.crew):
        role, before = own.first_role + member, workspace.levels[member].best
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
        join(data, stops, before, role)
        join(data, stops, role, following)
        touch(workspace, stop.resource)
    workspace.tally.owed -= own.required
    enqueue(workspace, task)
    return settle(data, stops, workspace)


@routine
def book_safely(data: ProblemData, stops: Records, spare: Records, workspace: Workspace, task: int) -> bool:
    """Books and costs it, or else leaves the plan as it was. `spare` is a copy of the plan, and stays one."""
    if not book(data, stops, workspace, task):
        copy_touched(data, spare, stops, workspace)
        return False
    recost(data, stops, workspace)
    copy_touched(data, stops, spare, workspace)
    return True
