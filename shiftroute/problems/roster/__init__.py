"""Shift rostering: the classes to build an instance or a plan in code."""

from shiftroute.problems.roster import warnings as warnings
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.parts import Contract, Demand, Employee, Request, Shift, Skill, Weights
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.rules import Balance, Leave, PastShift, Rule

__all__ = [
    "Assignment",
    "Balance",
    "Contract",
    "Demand",
    "Employee",
    "Instance",
    "Leave",
    "PastShift",
    "Plan",
    "Request",
    "Rule",
    "Shift",
    "Skill",
    "Weights",
]
