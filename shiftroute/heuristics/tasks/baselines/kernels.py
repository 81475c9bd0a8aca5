"""The paper's insertion, and the steps of its rVNS."""

from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import Records, entry, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book_safely, choose_crew, offer_routes, open_offers
from shiftroute.heuristics.tasks.kernels.routes import is_open
from shiftroute.problems.arrays import Flags, Ints


class Components(NamedTuple):
    """Low-level heuristic h has the order h // selectors, and the selector h % selectors."""

    ranking: Ints
    ranges: Ints
    orders: Ints
    failed: Flags
    """By selector and task: whether it was tried, and found no insertion that gains."""


@routine
def find_best(
    data: ProblemData, stops: Records, workspace: Workspace, components: Components, selector: int, task: int
) -> bool:
    """Exhaustively, over the crews that the selector allows."""
    own = data.tasks[task]
    open_offers(data, stops, workspace, task)
    for member in range(own.crew):
        role = own.first_role + member
        skill = data.roles[role].skill
        first, end = components.ranges[selector, skill, 0], components.ranges[selector, skill, 1]
        workspace.tally.work += end - first
        if not offer_routes(data, stops, workspace, role, components.ranking[skill][first:end]):
            return False
    return choose_crew(data, stops, workspace, task)


@entry
def try_tasks(
    data: ProblemData,
    stops: Records,
    spare: Records,
    workspace: Workspace,
    components: Components,
    selector: int,
    tasks: Ints,
) -> int:
    """Inserts each that fits, whatever it gains, as the paper's figure 3 does. Returns how many."""
    inserted = 0
    for index in range(len(tasks)):
        task = tasks[index]
        if is_open(data, stops, task) and find_best(data, stops, workspace, components, selector, task):
            inserted += book_safely(data, stops, spare, workspace, task)
    return inserted


@entry
def pick_from_top_two(workspace: Workspace, tasks: Ints) -> None:
    """Reorders the tasks as they come up if each pick is one of the first two not yet tried."""
    for index in range(len(tasks) - 1):
        if below(workspace.random, 2):
            first, second = tasks[index], tasks[index + 1]
            tasks[index], tasks[index + 1] = second, first
