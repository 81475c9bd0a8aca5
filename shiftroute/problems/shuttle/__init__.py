"""Flexible shifts with staff transport: the classes to build an instance or a plan in code."""

from shiftroute.problems.shuttle import warnings as warnings
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Availability, Fleet, Shift, Weights, Worker
from shiftroute.problems.shuttle.plan import Duty, Plan, Spell, StaffedHour, Staffing, Stop, Tour
from shiftroute.problems.travel.places import Place, Travel

__all__ = [
    "Availability",
    "Duty",
    "Fleet",
    "Instance",
    "Place",
    "Plan",
    "Shift",
    "Spell",
    "StaffedHour",
    "Staffing",
    "Stop",
    "Tour",
    "Travel",
    "Weights",
    "Worker",
]
