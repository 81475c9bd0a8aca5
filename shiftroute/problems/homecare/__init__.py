"""Home-care routing and scheduling: the classes to build an instance or a plan in code."""

from shiftroute.problems.homecare import warnings as warnings
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import (
    BreakRule,
    Client,
    Contract,
    Gap,
    Hours,
    Refusal,
    Role,
    Rules,
    Visit,
    Weights,
    Worker,
)
from shiftroute.problems.homecare.plan import Break, Plan, Route, Stop
from shiftroute.problems.travel.places import Place, Travel
from shiftroute.problems.travel.profiles import Profile

__all__ = [
    "Break",
    "BreakRule",
    "Client",
    "Contract",
    "Gap",
    "Hours",
    "Instance",
    "Place",
    "Plan",
    "Profile",
    "Refusal",
    "Role",
    "Route",
    "Rules",
    "Stop",
    "Travel",
    "Visit",
    "Weights",
    "Worker",
]
