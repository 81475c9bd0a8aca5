"""What a task asks for, in words, and as it was typed."""

from shiftroute.problems.planning.view import clock_span, listed
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.tasks.parts import StartWindow, Task


def needs_of(task: Task) -> str:
    return listed(*(f"{minutes:g} min of {skill}" for skill, minutes in task.skills.items()))


def windows_of(task: Task) -> str:
    return listed(*map(_window, task.windows or ()))


def deadline_of(task: Task) -> str:
    """Empty if it has none."""
    if isinstance(task.deadline, str):
        return task.deadline if " " in task.deadline else f"the end of {task.deadline}"
    return "" if task.deadline is None else format_clock(task.deadline)


def _window(window: StartWindow) -> str:
    days = "/".join(f"day {day}" if isinstance(day, int) else day.title() for day in window.on or ())
    return f"{days} {clock_span(*window.time)}".strip()
