"""An instance as arrays, for the models and the kernel. The checker does not use it.

Roles are numbered from 0 across all visits, so the roles of one visit are neighbours.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, totals
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.pairing import Staff, price_rows
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.ties import Ties
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning.reference_plan import ROUNDING, ReferencePlan, surcharges
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.side.rows import SideRows
from shiftroute.problems.travel.places import Place
from shiftroute.problems.travel.profiles import RoadsByTraveller

# Slack for floating-point noise when times are compared.
EPSILON = 1e-7

Span = tuple[float, float]


class InstanceArrays:
    def __init__(
        self, instance: Instance, reference: ReferencePlan[Plan] | None = None, side: SideRows | None = None
    ) -> None:
        self.instance = instance
        profiles = [worker.profile for worker in instance.workers]
        self.roads_of = RoadsByTraveller.of(instance.places, instance.travel, instance.profiles, profiles)
        self.roads = self.roads_of.best
        """Nobody's legs are shorter or quicker. For a worker's own, use `roads_of`."""
        self.staff = Staff(instance)
        self.hard_lateness = instance.rules.lateness == "hard"
        self.hard_availability = instance.rules.availability == "hard"
        self.mandatory = np.array([instance.is_mandatory(visit) for visit in instance.visits], dtype=bool)
        self.must_serve = (
            bool(self.mandatory.all()) if instance.visits else instance.rules.unassigned == "hard"
        )
        """Whether every visit is mandatory."""
        self.weight = tiers(instance)
        if self.hard_lateness:
            self.weight = self.weight._replace(total_lateness=0.0, worst_lateness=0.0)

        place_index = {place.id: index for index, place in enumerate(instance.places)}
        workers = instance.workers
        self.workers = len(workers)
        self.start_place = _ints(place_index[worker.start] for worker in workers)
        self.end_place = _ints(place_index[worker.end or worker.start] for worker in workers)
        self.hours = [None if worker.available is None else _merged(worker.available) for worker in workers]

        jobs_by_visit = [visit.jobs for visit in instance.visits]
        self.jobs = [job for jobs in jobs_by_visit for job in jobs]
        self.visits, self.roles = len(jobs_by_visit), len(self.jobs)
        self.visit_size = _ints(map(len, jobs_by_visit))
        self.first_role = np.cumsum(self.visit_size) - self.visit_size
        self.visit = np.repeat(np.arange(self.visits), self.visit_size)
        self.place = _ints(place_index[visit.place] for visit in instance.visits)[self.visit]
        self.duration = np.array([job.duration for job in self.jobs], dtype=float)
        self.opens, self.due = np.array([job.window for job in self.jobs], dtype=float).reshape(-1, 2).T
        self.min_lag, self.max_lag = np.array([job.lag for job in self.jobs], dtype=float).reshape(-1, 2).T
        rows = price_rows(instance, self.staff, self.weight)
        self.price: Floats = np.fromiter(rows, np.dtype((float, (self.workers,))), self.roles)

        self.closes = self.due if self.hard_lateness else np.full(self.roles, np.inf)
        self.required = self.mandatory.copy()
        """By visit: whether a plan has to serve it, as it is mandatory or pinned."""
        self.penalty: Floats = self.weight.unassigned * np.array(
            [visit.priority for visit in instance.visits]
        )
        """By visit: for leaving it out."""
        self.forfeit: Floats = np.zeros(self.visits)
        """By visit: the cost of the changes that leaving it out would make."""
        self.now = reference.now if reference else -np.inf
        self.reference = _reference_roles(instance, reference) if reference else None
        if reference and self.reference and reference.binds:
            self._apply_reference(self.reference, reference)
        self.side, self.ties = side, side and Ties(side, self.visit, self.workers)
        if self.ties:
            self.opens, self.closes = self.ties.narrowed(self.opens, self.closes)

    @property
    def least_extra_cost(self) -> float:
        return self.side.least_cost if self.side else 0.0

    def _apply_reference(self, roles: ReferenceRoles, reference: ReferencePlan[Plan]) -> None:
        fees = roles.fees(reference.change_cost)
        self.price += surcharges(roles.holders, self.workers, roles.pinned, fees)
        self.forfeit = totals(self.visit, fees, self.visits)
        self.required[self.visit[roles.pinned]] = True
        # Pinned times may have been rounded, so that a leg between two needs a hair more than it gets.
        last = np.where(roles.pinned, roles.starts + 0.99 * ROUNDING, np.inf)
        self.closes = np.minimum(self.closes, last)
        first = np.clip(self.closes, roles.starts - 0.99 * ROUNDING, roles.starts)
        self.opens = np.maximum(self.opens, np.where(roles.pinned, first, reference.now))

    def roles_of(self, visit: int) -> range:
        return range(self.first_role[visit], self.first_role[visit] + self.visit_size[visit])

    def mates(self, role: int) -> list[int]:
        return [mate for mate in self.roles_of(self.visit[role]) if mate != role]

    def least_lag(self, role: int, mate: int) -> float:
        """The least time from one role's start to its mate's. Negative where the mate may go first."""
        return float(self.min_lag[mate] - self.max_lag[role])

    @cached_property
    def earliest(self) -> Floats:
        """The first start that a role's window and its mates' windows allow."""
        return self.postpone(self.opens)

    def postpone(self, earliest: Floats) -> Floats:
        """Earliest starts, raised to what the lags allow."""
        visit_start = np.full(self.visits, -np.inf)
        np.maximum.at(visit_start, self.visit, earliest - self.max_lag)
        return np.maximum(earliest, visit_start[self.visit] + self.min_lag)

    @cached_property
    def latest(self) -> Floats:
        """The last start that hard windows and pins allow, mates included. It may be infinite."""
        return self.tighten(self.closes)

    @cached_property
    def movable(self) -> Flags:
        """By role: whether it has more than one start at which neither it nor a mate is late."""
        return self.tighten(self.due) > self.earliest + EPSILON

    @property
    def has_fixed_starts(self) -> bool:
        return self.hard_lateness and not self.movable.any()

    def tighten(self, latest: Floats) -> Floats:
        """Latest starts, lowered to what the lags allow."""
        visit_start = np.full(self.visits, np.inf)
        np.minimum.at(visit_start, self.visit, latest - self.min_lag)
        return np.minimum(latest, visit_start[self.visit] + self.max_lag)

    @cached_property
    def horizon(self) -> float:
        """No role starts later than this when all start as early as they can.

        Such a start ends a chain of waits that begins at a release and passes each role at most once. A
        start that side rows name may be as late as its range allows, so that is a release too.
        """
        hours_open = max((opens for hours in self.hours for opens, _ in hours or ()), default=0.0)
        release = max(self.earliest.max(initial=0), hours_open, self.roads_of.slowest)
        if self.side:
            release = self.side.program.upper[self.side.starts].max(initial=release)
        longest_lag = self.min_lag.max(initial=0) - self.max_lag.min(initial=0)
        return float(release + np.maximum(self.duration + self.roads_of.slowest, longest_lag).sum())

    @cached_property
    def prohibitive(self) -> float:
        """More than any whole plan costs: what search charges for leaving out a visit that must be served."""
        weight = self.weight
        dearest = self.price.max(initial=0, where=np.isfinite(self.price)) + weight.availability
        lateness = (weight.total_lateness + weight.worst_lateness) * self.horizon
        serving = self.roles * (dearest + lateness + 2 * weight.operating * self.roads_of.longest)
        serving += weight.operating * self.staff.fixed_costs.sum()
        forgoing = (self.penalty + self.forfeit)[~self.required].sum() if self.required.any() else 0
        if self.side:  # a broken side row costs this too, and its penalty must stay well below it
            return 8 * float(serving + (self.penalty + self.forfeit).sum() + self.side.cost_range + 1)
        return float(serving + forgoing + 1)

    @cached_property
    def leaving_out(self) -> Floats:
        """By visit: what search charges for it."""
        return np.where(self.required, self.prohibitive, self.penalty + self.forfeit)

    @cached_property
    def share_of_leaving_out(self) -> Floats:
        """By role: the cost of leaving its visit out, shared among the roles. Infinite if it is required."""
        return (np.where(self.required, np.inf, self.leaving_out) / self.visit_size)[self.visit]

    def optional(self, visits: Iterable[int]) -> dict[int, float]:
        """Those of the visits that may be left out, with the cost of it."""
        return {visit: float(self.leaving_out[visit]) for visit in visits if not self.required[visit]}

    @cached_property
    def can_fit_hours(self) -> Flags:
        return self.fit_hours_by(self.latest)

    def fit_hours_by(self, latest: Floats) -> Flags:
        """By role and worker: whether a start up to the latest keeps the role inside the worker's hours."""
        kinds: dict[tuple[Span, ...] | None, int] = {}  # many workers share their hours
        kind_of = [kinds.setdefault(None if own is None else tuple(own), len(kinds)) for own in self.hours]
        fits = np.zeros((len(kinds), self.roles), dtype=bool)
        for row, hours in zip(fits, kinds, strict=True):
            row |= hours is None
            for opens, closes in hours or ():
                last = np.minimum(latest, closes - self.duration)
                row |= np.maximum(self.earliest, opens) <= last + EPSILON
        return np.ascontiguousarray(fits.T).take(kind_of, axis=1)

    @cached_property
    def least_price(self) -> Floats:
        """`price`, plus the penalty for hours where no start can avoid it."""
        return self.price_given(self.can_fit_hours)

    def price_given(self, in_hours: Flags) -> Floats:
        prices: Floats = np.where(
            in_hours, 0.0, np.inf if self.hard_availability else self.weight.availability
        )
        prices += self.price
        return prices

    @cached_property
    def cheapest(self) -> Floats:
        """By role: the least that any worker costs for it."""
        return self.least_price.min(axis=1)


def smallest_arrays() -> InstanceArrays:
    """Something to call kernels with, so that they compile."""
    here, worker = Place(id="here", x=0, y=0), Worker(id="worker", start="here")
    return InstanceArrays(
        Instance(places=(here,), workers=(worker,), visits=(Visit(id="a", place="here", duration=1),))
    )


def _reference_roles(instance: Instance, reference: ReferencePlan[Plan]) -> ReferenceRoles:
    roles = [(visit.id, job.id) for visit in instance.visits for job in visit.jobs]
    return ReferenceRoles.of(reference, roles, (worker.id for worker in instance.workers))


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _merged(intervals: Iterable[Span]) -> list[Span]:
    merged: list[Span] = []
    for opens, closes in sorted(intervals):
        if merged and opens <= merged[-1][1] + EPSILON:
            merged[-1] = (merged[-1][0], max(merged[-1][1], closes))
        else:
            merged.append((opens, closes))
    return merged
