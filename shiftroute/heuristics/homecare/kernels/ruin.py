"""Chooses the visits to take out of a plan. Each rule fills `desk.pending`, and returns how many it holds.

String removal follows Christiaens and Vanden Berghe (2020), with relatedness in time as well as in space.
"""

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.insertion import is_served
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_role
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform

_SHARE_OF_STRINGS = 0.4
_LONGEST_STRING = 10
# A minute between two windows parts two visits this much as a minute of travel does.
_WEIGHT_OF_TIME = 0.3


@helper
def take_around(day: Day, tour: Tour, desk: Desk, seed: int, size: int) -> int:
    """About `size` related roles, with their mates. An unassigned visit among them gets a new chance."""
    if uniform(desk.dice) < _SHARE_OF_STRINGS:
        return related_strings(day, tour, desk, seed, size)
    return related_roles(day, desk, seed, size)


@helper
def pick_seed(day: Day, tour: Tour, desk: Desk) -> int:
    roles = day.setting.roles
    seed = below(desk.dice, roles)
    if tour.totals.unassigned and uniform(desk.dice) < 0.2:
        while is_served(tour, seed):
            seed = (seed + 1) % roles
    if desk.neighbours[seed, 0] == NOBODY:
        find_neighbours(day, desk, seed)
    return seed


@routine
def find_neighbours(day: Day, desk: Desk, seed: int) -> None:
    """Fills the seed's row with the roles nearest in space and time, by insertion into a short list."""
    row, keys, filled = desk.neighbours[seed], desk.keys, 0
    for role in range(day.setting.roles):
        apart = abs(day.nodes[role].opens - day.nodes[seed].opens)
        key = (
            -1.0
            if role == seed
            else drive(day, seed, role, distance(day, seed, role)) + _WEIGHT_OF_TIME * apart
        )
        if filled < len(row):
            filled += 1
        elif key >= keys[filled - 1]:
            continue
        index = filled - 1
        while index > 0 and keys[index - 1] > key:
            keys[index], row[index] = keys[index - 1], row[index - 1]
            index -= 1
        keys[index], row[index] = key, role


@helper
def take(day: Day, desk: Desk, count: int, role: int) -> int:
    first = day.nodes[role].first_role
    if desk.taken[first]:
        return count
    desk.taken[first], desk.pending[count] = True, first
    return count + 1


@helper
def related_roles(day: Day, desk: Desk, seed: int, size: int) -> int:
    count, taken, share = take(day, desk, 0, seed), 1, 0.4 + 0.6 * uniform(desk.dice)
    for role in desk.neighbours[seed]:
        if taken >= size:
            break
        if role != seed and uniform(desk.dice) < share:
            count, taken = take(day, desk, count, role), taken + 1
    return count


@helper
def related_strings(day: Day, tour: Tour, desk: Desk, seed: int, size: int) -> int:
    """One run of consecutive stops from each of the routes that pass nearest to the seed."""
    count = taken = routes = 0
    for role in desk.neighbours[seed]:
        if taken >= size:
            break
        if not is_served(tour, role):
            count, taken = take(day, desk, count, role), taken + 1
            continue
        home = home_of(day, tour.stops[role].worker)
        if desk.flags[home]:
            continue
        desk.flags[home], desk.marked[routes] = True, home
        routes += 1
        length = 1 + below(desk.dice, min(_LONGEST_STRING, size - taken))
        stop = string_start(day, tour, role, below(desk.dice, length))
        while length and is_role(day, stop):
            count, taken, length = take(day, desk, count, stop), taken + 1, length - 1
            stop = tour.stops[stop].after
    for index in range(routes):
        desk.flags[desk.marked[index]] = False
    return count


@helper
def string_start(day: Day, tour: Tour, role: int, steps_back: int) -> int:
    while steps_back and is_role(day, tour.stops[role].before):
        role, steps_back = tour.stops[role].before, steps_back - 1
    return role
