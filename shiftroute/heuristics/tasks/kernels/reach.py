"""The scheduled tasks that wait for some given ones, through routes and precedence, up to a time."""

from shiftroute.heuristics.jit.compiling import Records, helper
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled


@helper
def reach_stop(data: ProblemData, stops: Records, workspace: Workspace, stop: int, until: float) -> None:
    if (
        is_role(data, stop)
        and stops[stop].start <= until
        and not workspace.marks[data.roles[stop].task].reached
    ):
        task = data.roles[stop].task
        workspace.marks[task].reached, workspace.reached[workspace.tally.reached] = 1, task
        workspace.tally.reached += 1


@helper
def reach_all_later(data: ProblemData, stops: Records, workspace: Workspace, until: float) -> None:
    index = 0
    while index < workspace.tally.reached:
        own, index = data.tasks[workspace.reached[index]], index + 1
        for role in range(own.first_role, own.first_role + own.crew):
            reach_stop(data, stops, workspace, stops[role].after, until)
        for link in range(own.first_successor, own.end_successor):
            if is_scheduled(data, stops, data.links[link]):
                reach_stop(data, stops, workspace, data.tasks[data.links[link]].first_role, until)


@helper
def forget_reached(workspace: Workspace) -> None:
    for index in range(workspace.tally.reached):
        workspace.marks[workspace.reached[index]].reached = 0
    workspace.tally.reached = 0
