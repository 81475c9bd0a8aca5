"""The arrays that the shuttle kernels work on.

A cell is one hour of one shift. The cell of hour h is the shift's `cell` plus h.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.shuttle import Weights
from shiftroute.problems.shuttle.arrays import InstanceArrays, Shifts
from shiftroute.problems.travel.roads import weighted

_RIDES_A_TOUR = 10

SETTING = record(ints="days daily_hours workplaces", floats=" ".join(Weights.model_fields))
WORKER = record(ints="home least most")
SHIFT = record(ints=" ".join([*Shifts._fields, "cell"]))


class Lists(NamedTuple):
    """List i is the items from `first[i]` up to `first[i + 1]`."""

    first: Ints
    items: Ints


class ProblemData(NamedTuple):
    """The instance. Never changed, so threads share it."""

    setting: Records
    workers: Records
    shifts: Records
    available: Flags
    workable: Flags
    offers: Lists
    """For each worker's each day: the shifts that they are offered."""
    candidates: Lists
    """For each shift: the workers who are offered it."""
    reference: Ints
    fees: Floats
    """The reference plan's grids, and by day and worker the cost of any other duty."""


class Week(NamedTuple):
    """A schedule under search."""

    grids: Ints
    """By day, worker and hour."""
    persons: Ints
    """By cell."""
    staffed: Ints
    """By shift: its hours of work."""
    hours: Ints
    """By day and worker."""


def new_data(arrays: InstanceArrays) -> ProblemData:
    instance, setting = arrays.instance, np.zeros(1, SETTING)[0]
    sizes = {"days": arrays.days, "daily_hours": instance.max_hours_a_day, "workplaces": arrays.workplaces}
    for name, value in (sizes | instance.weights.model_dump()).items():
        setting[name] = value
    workers, shifts = np.zeros(arrays.headcount, WORKER), np.zeros(len(instance.shifts), SHIFT)
    for name in WORKER.names or ():
        workers[name] = getattr(arrays.workers, name)
    for name, values in (arrays.shifts._asdict() | {"cell": arrays.first_cells}).items():
        shifts[name] = values
    worker, shift = np.nonzero(arrays.offered)
    offers = lists(worker * arrays.days + arrays.shifts.day[shift], shift, arrays.headcount * arrays.days)
    candidates = lists(shift, worker, len(shifts))
    hours, reference = (arrays.workers.available, arrays.workable), arrays.reference
    return ProblemData(setting, workers, shifts, *hours, offers, candidates, reference.grids, reference.fees)


def lists(owners: Ints, items: Ints, count: int) -> Lists:
    first = np.r_[0, np.cumsum(np.bincount(owners, minlength=count))]
    return Lists(first, items[np.argsort(owners, kind="stable")])


def new_week(arrays: InstanceArrays, grids: Ints) -> Week:
    persons, staffed = arrays.cover(grids)
    return Week(grids.copy(), persons, staffed, (grids >= 0).sum(axis=2))


def estimated_fares(arrays: InstanceArrays) -> Floats:
    """By origin and destination: a guess at what a ride adds to the tours. Infinite if it is impossible."""
    instance = arrays.instance
    alone = weighted(instance.weights.driving, arrays.minutes) + instance.fleet.fixed_cost / _RIDES_A_TOUR
    return np.where(arrays.rideable & ~np.eye(len(alone), dtype=bool), alone, np.inf)


@helper
def offers_of(data: ProblemData, worker: int, day: int) -> tuple[int, int]:
    """The ends of their range in `offers.items`."""
    owner = worker * data.setting.days + day
    return int(data.offers.first[owner]), int(data.offers.first[owner + 1])


@helper
def hours_on_other_days(week: Week, worker: int, day: int) -> int:
    hours = 0
    for other in range(len(week.hours)):
        hours += week.hours[other, worker] * (other != day)
    return hours


@helper
def hours_penalty(data: ProblemData, worker: int, hours: int) -> float:
    wish, setting = data.workers[worker], data.setting
    under, over = max(0, wish.least - hours), max(0, hours - wish.most)
    return float(setting.worker_under * under + setting.worker_over * over)
