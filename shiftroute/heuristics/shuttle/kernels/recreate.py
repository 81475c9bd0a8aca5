"""A new duty for one worker, given everybody else's, with its rides priced by the tours.

Quoting every possible ride would cost far more than the path search. So the search starts from old quotes and
guesses, only the rides that it picks are quoted afresh, and it is repeated if they turn out dearer.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.heuristics.jit.random_state import RandomState, below, uniform
from shiftroute.heuristics.shuttle.kernels.booking import book, change_fee, hours_worked, place_at
from shiftroute.heuristics.shuttle.kernels.data import (
    ProblemData,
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
MOVE_PARAMETERS = record(ints="tries", floats="breaks noise blink step_began")
# A path search takes time with the square of its shifts. Past this many it draws a sample,
# mostly near home, beside those just vacated.
_MOST_OFFERS = 20
_LONGEST_BREAK = 2
# Guesses vary, or a ride that is in fact cheap might never be tried.
_LEAST_MARKUP = 0.4
# A duty is kept if its rides are dearer than was thought by no more than this share of the temperature.
_SURPRISE = 0.5


class Planner(NamedTuple):
    moves: Records
    prices: Prices
    paths: Paths
    fares: Fares


@routine
def choose_duty(
    data: ProblemData,
    week: Week,
    dispatch: Dispatch,
    planner: Planner,
    worker: int,
    day: int,
    ceiling: float,
    temperature: float,
) -> bool:
    """Writes it into the grid. False, with the worker at home, if none is found under the ceiling."""
    moves, prices, paths, fares = planner
    grid, random = week.grids[day], dispatch.workspace.random
    fares.clock.now += 1
    fares.clock.markup = _LEAST_MARKUP + uniform(random)
    # Noise leaves work to those who come later, so the last of a step has none.
    _price_work(data, week, planner, worker, day, moves.noise * temperature * (ceiling == math.inf), random)
    longest_break = _LONGEST_BREAK * (uniform(random) < moves.breaks)
    # Costs count from staying at home, which may be a change already.
    at_home = change_fee(data, grid, worker, worker, day)
    fee, reference = data.fees[day, worker] - at_home, math.inf
    if data.fees[day, worker]:
        reference = _former_cost(data, week, dispatch, fares, worker, day) - at_home
    # The last tries are kept for duties that must be sought again as they overfill a shift.
    for tries_left in range(moves.tries + 1, -1, -1):
        lay_out(data, prices, paths, 0, worker, day, longest_break)
        label(data, prices, fares, paths, 0, worker, day)
        hours, cost = _best_hours(data, week, paths, worker, day)
        if cost + fee > min(ceiling, reference):
            break
        trace(data, prices, fares, paths, 0, (worker, day), hours, grid)
        if not _closes_second_spells(data, prices, grid, worker) and (
            tries_left <= 2 or _surprise(data, dispatch, fares, grid, worker) <= _SURPRISE * temperature
        ):
            return True
    goes_back = reference < math.inf and reference <= ceiling
    for hour in range(HOURS_A_DAY):
        grid[worker, hour] = data.reference[day, worker, hour] if goes_back else HOME
    return goes_back


@routine
def _former_cost(
    data: ProblemData, week: Week, dispatch: Dispatch, fares: Fares, worker: int, day: int
) -> float:
    """Of the duty in the reference plan, with its rides quoted afresh. Infinite if a shift has no room."""
    reference, fits = data.reference[day], True
    cost = book(data, week, reference, worker, 1)
    for hour in range(HOURS_A_DAY):
        code = reference[worker, hour]
        if code >= 0:
            shift = data.shifts[code]
            fits &= week.persons[shift.cell + hour] <= shift.max_persons
            fits &= week.staffed[code] <= shift.max_hours
    book(data, week, reference, worker, -1)
    if not fits:
        return math.inf
    _surprise(data, dispatch, fares, reference, worker)
    others = hours_on_other_days(week, worker, day)
    cost += hours_penalty(data, worker, others + hours_worked(reference, worker))
    return cost - hours_penalty(data, worker, others) + fares_of_duty(data, fares, reference, worker)


@helper
def _price_work(
    data: ProblemData, week: Week, planner: Planner, worker: int, day: int, noise: float, random: RandomState
) -> None:
    prices, (first, end) = planner.prices, offers_of(data, worker, day)
    from_home = planner.fares.guesses[data.workers[worker].home]
    keenness = _keenness(data, week, from_home, first, end)
    for offer in range(first, end):
        code = data.offers.items[offer]
        shift, terms = data.shifts[code], prices.shifts[code]
        terms.short = max(0, shift.min_hours - week.staffed[code])
        drawn = terms.vacated >= planner.moves.step_began or uniform(random) < keenness * _appeal(
            from_home[shift.place]
        )
        terms.room = (shift.max_hours - week.staffed[code]) * drawn
        reluctance = noise * uniform(random)
        opens, closes = _heeded_hours(shift, planner.moves.blink / (end - first), random)
        for hour in range(shift.start, shift.end):
            cell = shift.cell + hour
            gain = data.setting.persons_short * (week.persons[cell] < shift.min_persons)
            vacant = terms.room and opens <= hour < closes and week.persons[cell] < shift.max_persons
            prices.cells[AN_HOUR, cell] = reluctance - gain if vacant else math.inf


@helper
def _keenness(data: ProblemData, week: Week, from_home: Floats, first: int, end: int) -> float:
    """Times a shift's appeal, this is the chance that it is drawn."""
    with_room, appeal = 0, 0.0
    for offer in range(first, end):
        code = data.offers.items[offer]
        if week.staffed[code] < data.shifts[code].max_hours:
            with_room, appeal = with_room + 1, appeal + _appeal(from_home[data.shifts[code].place])
    return math.inf if with_room <= _MOST_OFFERS else _MOST_OFFERS / appeal


@helper
def _appeal(guess: float) -> float:
    return 1 / (guess * guess * guess + 1e-12)


@helper
def _heeded_hours(shift: Records, blink: float, random: RandomState) -> tuple[int, int]:
    """A worker who overlooks one end of a shift leaves it to the next, so that hand-overs can move."""
    draw, cut = uniform(random), shift.start + below(random, shift.end - shift.start)
    if draw >= blink:
        return int(shift.start), int(shift.end)
    return (cut + 1, int(shift.end)) if draw < blink / 2 else (int(shift.start), cut)


@helper
def _best_hours(data: ProblemData, week: Week, paths: Paths, worker: int, day: int) -> tuple[int, float]:
    others, best, least = hours_on_other_days(week, worker, day), 0, math.inf
    for hours in range(data.setting.daily_hours + 1):
        cost = duty_cost(paths, 0, hours) + hours_penalty(data, worker, others + hours)
        if cost < least:
            best, least = hours, cost
    return best, least - hours_penalty(data, worker, others)


@helper
def _closes_second_spells(data: ProblemData, prices: Prices, grid: Ints, worker: int) -> bool:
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
                prices.cells[AN_HOUR, data.shifts[code].cell + hour], closed = math.inf, True
    return closed


@helper
def _surprise(data: ProblemData, dispatch: Dispatch, fares: Fares, grid: Ints, worker: int) -> float:
    """Quotes the duty's rides, and returns how much dearer they are than was thought."""
    surprise = 0.0
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] == TRAVEL:
            origin = place_at(data, grid, worker, hour - 1)
            destination = place_at(data, grid, worker, hour + 1)
            if not quoted_now(fares, hour, origin, destination):
                price = quote(dispatch, hour, origin, destination)
                surprise += price - fare(fares, hour, origin, destination)
                note_quote(fares, hour, origin, destination, price)
    return surprise
