"""Dial-a-ride: the classes to build an instance or a plan in code."""

from shiftroute.problems.darp import warnings as warnings
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Break, Call, Fleet, Request, Space, Vehicle, Weights
from shiftroute.problems.darp.plan import Plan, Route, Stop
from shiftroute.problems.travel.places import Place, Travel

__all__ = [
    "Break",
    "Call",
    "Fleet",
    "Instance",
    "Place",
    "Plan",
    "Request",
    "Route",
    "Space",
    "Stop",
    "Travel",
    "Vehicle",
    "Weights",
]
