"""A day's tours while its rides come and go. The dial-a-ride kernels do the work.

Those kernels have a fixed set of requests, so a day keeps spare ones, and a new ride is written over a spare.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.kernels.routes import open_routes
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle.rides import LEAD_IN, Rides

OFFICE = record(ints="spare workplaces", floats="waiting")


class Dispatch(NamedTuple):
    data: ProblemData
    current: SolutionState
    trial: SolutionState
    """Equal to `current` between steps."""
    line: Line
    workspace: Workspace
    office: Records
    spares: Ints
    """The first `office.spare` of these requests are free."""
    requests: Ints
    """By worker and hour of travel: the request of that ride."""


@routine
def quote(dispatch: Dispatch, hour: int, origin: int, destination: int) -> float:
    """What the ride adds to the trial tours at its best place, which `workspace.choice` then holds.

    The ride is written over the last spare request.
    """
    data, workspace, request = dispatch.data, dispatch.workspace, dispatch.spares[dispatch.office.spare - 1]
    _describe(data.nodes[request], dispatch.office, origin, hour)
    _describe(data.nodes[request + data.setting.requests], dispatch.office, destination, hour)
    workspace.choice.cost = math.inf
    find_place(data, dispatch.trial, dispatch.line, workspace, request, 0, open_routes(data, dispatch.trial))
    return float(workspace.choice.cost)


@helper
def _describe(node: Records, office: Records, place: int, hour: int) -> None:
    node.place, node.earliest, node.latest = place, LEAD_IN + HOUR * hour, LEAD_IN + HOUR * (hour + 1)
    node.free_at = node.earliest if node.boarding > 0 else node.latest
    node.price = office.waiting * node.boarding * (place < office.workplaces)


@helper
def accept_quote(dispatch: Dispatch, worker: int, hour: int) -> int:
    """Puts the ride that was just quoted into the trial tours, and returns its request."""
    dispatch.office.spare -= 1
    request = dispatch.requests[worker, hour] = dispatch.spares[dispatch.office.spare]
    insert_as_chosen(dispatch.data, dispatch.trial, dispatch.line, dispatch.workspace, request)
    return int(request)


@entry
def quote_rides(dispatch: Dispatch, rides: Rides, prices: Floats, accept: bool) -> None:
    for index in range(len(prices)):
        prices[index] = quote(dispatch, rides.hour[index], rides.origin[index], rides.destination[index])
        if accept:
            accept_quote(dispatch, rides.worker[index], rides.hour[index])
