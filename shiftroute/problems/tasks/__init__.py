"""Field-service tasks: the classes to build an instance or a plan in code."""

from shiftroute.problems.tasks import warnings as warnings
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.parts import Resource, StartWindow, Task, Weights, WorkingWindow
from shiftroute.problems.tasks.plan import Assignment, Member, Plan
from shiftroute.problems.travel.places import Place, Travel

__all__ = [
    "Assignment",
    "Instance",
    "Member",
    "Place",
    "Plan",
    "Resource",
    "StartWindow",
    "Task",
    "Travel",
    "Weights",
    "WorkingWindow",
]
