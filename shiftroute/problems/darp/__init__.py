"""Dial-a-ride: the classes to build an instance or a plan in code."""

from shiftroute.problems.darp import warnings as warnings
from shiftroute.problems.darp.instance import Call, Fleet, Instance, Request, Weights
from shiftroute.problems.darp.plan import Plan, Route, Stop
from shiftroute.problems.travel.places import Place, Travel

__all__ = ["Call", "Fleet", "Instance", "Place", "Plan", "Request", "Route", "Stop", "Travel", "Weights"]
