"""Roster patterns: the classes to build an instance or a plan in code."""

from shiftroute.problems.patterns import warnings as warnings
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.parts import Demand, Employee, Pattern, Rules, Shift, Weights
from shiftroute.problems.patterns.plan import Assignment, Duty, Plan

__all__ = [
    "Assignment",
    "Demand",
    "Duty",
    "Employee",
    "Instance",
    "Pattern",
    "Plan",
    "Rules",
    "Shift",
    "Weights",
]
