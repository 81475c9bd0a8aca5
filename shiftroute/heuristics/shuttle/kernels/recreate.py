"""A new duty for one worker, given everybody else's, with its rides priced by the tours.

Quoting every possible ride would cost far more than the path search. So the search starts from old quotes and
guesses, only the rides that it picks are quoted afresh, and it is repeated if they turn out dearer.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.heuristics.jit.random_state import Dice, below, uniform
from shiftroute.heuristics.shuttle.kernels.booking import book, change_fee, hours_worked, place_at
from shiftroute.heuristics.shuttle.kernels.data import (
    Region,
    Week,
    hours_on_other_days,
    hours_penalty,
    offers_of,
)
from shiftroute.heuristics.shuttle.kernels.dispatch import Dispatch, quote
from shiftroute.heuristics.shuttle.kernels.duties import duty_cost, label, trace
from shiftroute.heuristics.shuttle.kernels.fares import Fares, fare, fares_of_duty, note_quote, quoted_now
from shiftroute.heuristics.shuttle.kernels.states import AN_HOUR, Paths, Prices, lay_out
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import HOME, TRAVEL

# See `SearchParameters`. `step_began` is by the fares' clock.
MIX = record(ints="tries", floats="breaks noise blink step_began")
# A path search takes time with the square of its shifts. Past this many it draws a sample,
# mostly near home, beside those just vacated.
_MOST_OFFERS = 20
_LONGEST_BREAK = 2
# Guesses vary, or a ride that is in fact cheap might never be tried.
_LEAST_MARKUP = 0.4
# A duty is kept if its rides are dearer than was thought by no more than this share of the temperature.
_SURPRISE = 0.5


class Planner(NamedTuple):
    mix: Records
    prices: Prices
    paths: Paths
    fares: Fares


@routine
def choose_duty(
    region: Region,
    week: Week,
    dispatch: Dispatch,
    planner: Planner,
    worker: int,
    day: int,
    ceiling: float,
    temperature: float,
) -> bool:
    """Writes it into the grid. False, with the worker at home, if none is found under the ceiling."""
    mix, prices, paths, fares = planner
    grid, dice = week.grids[day], dispatch.desk.dice
    fares.clock.now += 1
    fares.clock.markup = _LEAST_MARKUP + uniform(dice)
    # Noise leaves work to those who come later, so the last of a step has none.
    _price_work(region, week, planner, worker, day, mix.noise * temperature * (ceiling == math.inf), dice)
    longest_break = _LONGEST_BREAK * (uniform(dice) < mix.breaks)
    # Costs count from staying at home, which may be a change already.
    at_home = change_fee(region, grid, worker, worker, day)
    fee, former = region.fees[day, worker] - at_home, math.inf
    if region.fees[day, worker]:
        former = _former_cost(region, week, dispatch, fares, worker, day) - at_home
    # The last tries are kept for duties that must be sought again as they overfill a shift.
    for tries_left in range(mix.tries + 1, -1, -1):
        lay_out(region, prices, paths, 0, worker, day, longest_break)
        label(region, prices, fares, paths, 0, worker, day)
        hours, cost = _best_hours(region, week, paths, worker, day)
        if cost + fee > min(ceiling, former):
            break
        trace(region, prices, fares, paths, 0, (worker, day), hours, grid)
        if not _closes_second_spells(region, prices, grid, worker) and (
            tries_left <= 2 or _surprise(region, dispatch, fares, grid, worker) <= _SURPRISE * temperature
        ):
            return True
    goes_back = former < math.inf and former <= ceiling
    for hour in range(HOURS_A_DAY):
        grid[worker, hour] = region.former[day, worker, hour] if goes_back else HOME
    return goes_back


@routine
def _former_cost(
    region: Region, week: Week, dispatch: Dispatch, fares: Fares, worker: int, day: int
) -> float:
    """Of the duty in the previous plan, with its rides quoted afresh. Infinite if a shift has no room."""
    former, fits = region.former[day], True
    cost = book(region, week, former, worker, 1)
    for hour in range(HOURS_A_DAY):
        code = former[worker, hour]
        if code >= 0:
            shift = region.shifts[code]
            fits &= week.persons[shift.cell + hour] <= shift.max_persons
            fits &= week.staffed[code] <= shift.max_hours
    book(region, week, former, worker, -1)
    if not fits:
        return math.inf
    _surprise(region, dispatch, fares, former, worker)
    others = hours_on_other_days(week, worker, day)
    cost += hours_penalty(region, worker, others + hours_worked(former, worker))
    return cost - hours_penalty(region, worker, others) + fares_of_duty(region, fares, former, worker)


@helper
def _price_work(
    region: Region, week: Week, planner: Planner, worker: int, day: int, noise: float, dice: Dice
) -> None:
    prices, (first, end) = planner.prices, offers_of(region, worker, day)
    from_home = planner.fares.guesses[region.workers[worker].home]
    keenness = _keenness(region, week, from_home, first, end)
    for offer in range(first, end):
        code = region.offers.items[offer]
        shift, terms = region.shifts[code], prices.shifts[code]
        terms.short = max(0, shift.min_hours - week.staffed[code])
        drawn = terms.vacated >= planner.mix.step_began or uniform(dice) < keenness * _appeal(
            from_home[shift.place]
        )
        terms.room = (shift.max_hours - week.staffed[code]) * drawn
        reluctance = noise * uniform(dice)
        opens, closes = _heeded_hours(shift, planner.mix.blink / (end - first), dice)
        for hour in range(shift.start, shift.end):
            cell = shift.cell + hour
            gain = region.setting.persons_short * (week.persons[cell] < shift.min_persons)
            vacant = terms.room and opens <= hour < closes and week.persons[cell] < shift.max_persons
            prices.cells[AN_HOUR, cell] = reluctance - gain if vacant else math.inf


@helper
def _keenness(region: Region, week: Week, from_home: Floats, first: int, end: int) -> float:
    """Times a shift's appeal, this is the chance that it is drawn."""
    with_room, appeal = 0, 0.0
    for offer in range(first, end):
        code = region.offers.items[offer]
        if week.staffed[code] < region.shifts[code].max_hours:
            with_room, appeal = with_room + 1, appeal + _appeal(from_home[region.shifts[code].place])
    return math.inf if with_room <= _MOST_OFFERS else _MOST_OFFERS / appeal


@helper
def _appeal(guess: float) -> float:
    return 1 / (guess * guess * guess + 1e-12)


@helper
def _heeded_hours(shift: Records, blink: float, dice: Dice) -> tuple[int, int]:
    """A worker who overlooks one end of a shift leaves it to the next, so that hand-overs can move."""
    draw, cut = uniform(dice), shift.start + below(dice, shift.end - shift.start)
    if draw >= blink:
        return int(shift.start), int(shift.end)
    return (cut + 1, int(shift.end)) if draw < blink / 2 else (int(shift.start), cut)


@helper
def _best_hours(region: Region, week: Week, paths: Paths, worker: int, day: int) -> tuple[int, float]:
    others, best, least = hours_on_other_days(week, worker, day), 0, math.inf
    for hours in range(region.setting.daily_hours + 1):
        cost = duty_cost(paths, 0, hours) + hours_penalty(region, worker, others + hours)
        if cost < least:
            best, least = hours, cost
    return best, least - hours_penalty(region, worker, others)


@helper
def _closes_second_spells(region: Region, prices: Prices, grid: Ints, worker: int) -> bool:
    """A path costs each spell as if it were alone in its shift. Hours that count on that are withdrawn."""
    closed = False
    for hour in range(HOURS_A_DAY):
        code, earlier, in_a_row = grid[worker, hour], 0, 0
        if code >= 0:
            for before in range(hour):
                same = grid[worker, before] == code
                earlier, in_a_row = earlier + same, (in_a_row + 1) * same
            terms = prices.shifts[code]
            if earlier >= terms.room or in_a_row < terms.short <= earlier:
                prices.cells[AN_HOUR, region.shifts[code].cell + hour], closed = math.inf, True
    return closed


@helper
def _surprise(region: Region, dispatch: Dispatch, fares: Fares, grid: Ints, worker: int) -> float:
    """Quotes the duty's rides, and returns how much dearer they are than was thought."""
    surprise = 0.0
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] == TRAVEL:
            origin = place_at(region, grid, worker, hour - 1)
            destination = place_at(region, grid, worker, hour + 1)
            if not quoted_now(fares, hour, origin, destination):
                price = quote(dispatch, hour, origin, destination)
                surprise += price - fare(fares, hour, origin, destination)
                note_quote(fares, hour, origin, destination, price)
    return surprise
