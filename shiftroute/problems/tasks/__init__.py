"""Field-service tasks: the classes to build an instance or a plan in code."""

from shiftroute.problems.places import Place, Travel
from shiftroute.problems.tasks import doubts as doubts
from shiftroute.problems.tasks.instance import Instance, Resource, StartWindow, Task, Weights, WorkingWindow
from shiftroute.problems.tasks.plan import Assignment, Member, Plan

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
