"""Books tasks as an earlier plan had them, as far as they still fit."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book_safely
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_open, is_role
from shiftroute.problems.arrays import Ints


@entry
def restore(
    data: ProblemData,
    stops: Records,
    spare: Records,
    workspace: Workspace,
    old: Records,
    ranks: Ints,
    tasks: Ints,
) -> None:
    """`old` has each role's resource, duration, floor and ceiling. Routes go by the tasks' ranks."""
    for index in range(len(tasks)):
        task = tasks[index]
        own, fits = data.tasks[task], is_open(data, stops, task)
        for link in range(own.first_predecessor, own.first_successor):
            fits &= ranks[data.links[link]] < ranks[task]
        for member in range(own.crew):
            stop = home_of(data, old[own.first_role + member].resource)
            while (
                is_role(data, stops[stop].after) and ranks[data.roles[stops[stop].after].task] < ranks[task]
            ):
                stop = stops[stop].after
            workspace.levels[member].best = stop
        first, choice = old[own.first_role], workspace.choice
        choice.duration, choice.floor, choice.ceiling = first.duration, first.floor, first.ceiling
        if fits and first.duration < math.inf:
            book_safely(data, stops, spare, workspace, task)
