"""Shift rostering: the classes to build an instance or a plan in code."""

from shiftroute.problems.roster import warnings as warnings
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.parts import Contract, Demand, Employee, Request, Shift, Skill, Weights
from shiftroute.problems.roster.plan import Assignment, Plan

__all__ = [
    "Assignment",
    "Contract",
    "Demand",
    "Employee",
    "Instance",
    "Plan",
    "Request",
    "Shift",
    "Skill",
    "Weights",
]
