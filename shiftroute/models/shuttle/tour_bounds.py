"""What any tours must cost, split into parts that a schedule's own rides and visits can be charged with.

The parts are disjoint: driving goes to the moats around places, and vehicles and waiting to the visits.
docs/shuttle.md gives the arguments.
"""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.travel.roads import largest_finite


class TourBounds(NamedTuple):
    fares: Floats
    """By origin and destination: what a ride pays for its end at a home. Infinite if there can be no ride."""
    day_fees: Floats
    """By worker, for each day with work."""
    arrival: Floats
    departure: Floats
    """By workplace, for each full hour at which anybody arrives, and at which anybody departs."""
    vehicle: float
    """For each full hour around which a vehicle visits any workplaces."""
    waiting: Floats
    """By two workplaces: for the second, if the vehicle that is centred on the first visits it too."""

    @classmethod
    def of(cls, arrays: InstanceArrays) -> Self:
        homes, workplaces = arrays.workers.home, slice(arrays.workplaces)
        into, out_of = arrays.instance.weights.driving * _moats(arrays)
        # One call at a home can serve all who live there.
        residents = np.bincount(homes, minlength=len(into))
        share = np.divide(1, residents, out=np.zeros(len(into)), where=residents > 0)
        fares = np.where(
            arrays.rideable & ~np.eye(len(into), dtype=bool), (share * out_of)[:, None] + share * into, np.inf
        )
        return cls(
            fares, (share * (into + out_of))[homes], into[workplaces], out_of[workplaces], *_visits(arrays)
        )


def roaming(arrays: InstanceArrays, fares: Floats) -> Floats:
    """For breaks that are at no place in particular: any ride between workplaces is possible, and free."""
    fares = fares.copy()
    fares[: arrays.workplaces, : arrays.workplaces] = 0
    return fares


def _moats(arrays: InstanceArrays) -> Floats:
    """Minutes into and out of each place, such that no leg is shorter than those at its two ends together.

    Homes go first, as every ride to or from one pays. The depot has none: a vehicle starts there for free.
    """
    legs = _finite(arrays.minutes) + np.diag(np.full(len(arrays.places), np.inf))
    into, out_of = moats = np.zeros((2, len(legs)))
    places = np.setdiff1d(np.arange(len(legs)), arrays.depot)
    for group in (places[places >= arrays.workplaces], places[places < arrays.workplaces]):
        if len(group):
            _widen(legs, group, into, out_of)
    return np.maximum(0, moats)


def _finite(minutes: Floats) -> Floats:
    """A missing leg counts as the longest. That only adds tours, so a lower bound stays one."""
    return np.minimum(minutes, largest_finite(minutes))


def _widen(legs: Floats, group: Ints, into: Floats, out_of: Floats) -> None:
    """To half of the room first, which is fair to both ends of a leg, and then to all that is left."""
    room = legs - out_of[:, None] - into
    into[group], out_of[group] = room[:, group].min(axis=0) / 2, room[group].min(axis=1) / 2
    for place in group[np.argsort(-into[group], kind="stable")].tolist():
        into[place] = (legs[:, place] - out_of).min()
        out_of[place] = (legs[place] - into).min()


def _visits(arrays: InstanceArrays) -> tuple[float, Floats]:
    """A tour spans only so many full hours, unless its first or last passengers wait."""
    fleet = arrays.instance.fleet
    waiting = arrays.instance.weights.waiting
    workplaces = np.arange(arrays.workplaces)
    apart = _finite(arrays.quickest.minutes(workplaces, workplaces)) * (1 - np.eye(len(workplaces)))
    depot = np.array([arrays.depot])
    to_and_fro = (
        arrays.quickest.minutes(depot, workplaces).min() + arrays.quickest.minutes(workplaces, depot).min()
    )
    served = np.arange(1, HOURS_A_DAY + 2)
    overrun = np.maximum(0, HOUR * (served - 1) - max(0, fleet.max_duration - to_and_fro))
    return float(((fleet.fixed_cost + waiting * overrun) / served).min()), waiting * np.minimum(
        apart, apart.T
    )
