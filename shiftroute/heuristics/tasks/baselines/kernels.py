"""The paper's insertion, and the steps of its rVNS."""

from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.insertion import book_safely, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.kernels.routes import is_open
from shiftroute.problems.arrays import Flags, Ints


class Toolbox(NamedTuple):
    """Low-level heuristic h has the order h // selectors, and the selector h % selectors."""

    ranking: Ints
    ranges: Ints
    orders: Ints
    failed: Flags
    """By selector and task: whether it was tried, and found no insertion that gains."""


@routine
def find_best(day: Day, stops: Records, desk: Desk, tools: Toolbox, selector: int, task: int) -> bool:
    """Exhaustively, over the crews that the selector allows."""
    own = day.tasks[task]
    open_offers(day, stops, desk, task)
    for member in range(own.crew):
        role = own.first_role + member
        skill = day.roles[role].skill
        first, end = tools.ranges[selector, skill, 0], tools.ranges[selector, skill, 1]
        desk.tally.work += end - first
        if not offer_routes(day, stops, desk, role, tools.ranking[skill][first:end]):
            return False
    return choose_crew(day, stops, desk, task)


@entry
def try_tasks(
    day: Day, stops: Records, spare: Records, desk: Desk, tools: Toolbox, selector: int, tasks: Ints
) -> int:
    """Inserts each that fits, whatever it gains, as the paper's figure 3 does. Returns how many."""
    inserted = 0
    for index in range(len(tasks)):
        task = tasks[index]
        if is_open(day, stops, task) and find_best(day, stops, desk, tools, selector, task):
            inserted += book_safely(day, stops, spare, desk, task)
    return inserted


@entry
def pick_from_top_two(desk: Desk, tasks: Ints) -> None:
    """Reorders the tasks as they come up if each pick is one of the first two not yet tried."""
    for index in range(len(tasks) - 1):
        if below(desk.dice, 2):
            first, second = tasks[index], tasks[index + 1]
            tasks[index], tasks[index + 1] = second, first
