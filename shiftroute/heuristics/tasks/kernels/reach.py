"""The scheduled tasks that wait for some given ones, through routes and precedence, up to a time."""

from shiftroute.heuristics.jit.compiling import Records, helper
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.routes import is_role, is_scheduled


@helper
def reach_stop(day: Day, stops: Records, desk: Desk, stop: int, until: float) -> None:
    if is_role(day, stop) and stops[stop].start <= until and not desk.marks[day.roles[stop].task].reached:
        task = day.roles[stop].task
        desk.marks[task].reached, desk.reached[desk.tally.reached] = 1, task
        desk.tally.reached += 1


@helper
def reach_all_later(day: Day, stops: Records, desk: Desk, until: float) -> None:
    index = 0
    while index < desk.tally.reached:
        own, index = day.tasks[desk.reached[index]], index + 1
        for role in range(own.first_role, own.first_role + own.crew):
            reach_stop(day, stops, desk, stops[role].after, until)
        for link in range(own.first_successor, own.end_successor):
            if is_scheduled(day, stops, day.links[link]):
                reach_stop(day, stops, desk, day.tasks[day.links[link]].first_role, until)


@helper
def forget_reached(desk: Desk) -> None:
    for index in range(desk.tally.reached):
        desk.marks[desk.reached[index]].reached = 0
    desk.tally.reached = 0
