"""An instance as arrays, for the models and the kernel. The checker does not use it.

Roles are numbered from 0 across all visits, so the roles of one visit are neighbours.
"""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, totals
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.pairing import Staff, price_rows
from shiftroute.problems.homecare.parts import Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.ties import Ties
from shiftroute.problems.homecare.week.arrays import WeekArrays
from shiftroute.problems.homecare.week.plans import unrolled_reference
from shiftroute.problems.homecare.week.unrolling import Unrolled, week_of
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.homecare.working_days import WorkingDay, working_days
from shiftroute.problems.planning.reference_plan import ROUNDING, ReferencePlan, surcharges
from shiftroute.problems.planning.reference_roles import ReferenceRoles
from shiftroute.problems.side.rows import SideRows
from shiftroute.problems.travel.places import Place
from shiftroute.problems.travel.profiles import RoadsByTraveller

# Slack for floating-point noise when times are compared.
EPSILON = 1e-7
# How far a solver's start may lie from a limit, and still be taken as meant to keep it.
NEARLY = 1e-5

Span = tuple[float, float]


class InstanceArrays:
    def __init__(
        self, instance: Instance, reference: ReferencePlan[Plan] | None = None, side: SideRows | None = None
    ) -> None:
        if instance.days:
            reference = reference and unrolled_reference(week_of(instance), reference)
            instance = week_of(instance).unrolled
        self.instance = instance
        """Unrolled, if it has days."""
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
        self.days = working_days(instance, reference)
        self.begins, self.back_by, self.longest = np.array(
            [(d.begins, d.back_by, d.longest) for d in self.days]
        ).T

        jobs_by_visit = [visit.jobs for visit in instance.visits]
        self.jobs = [job for jobs in jobs_by_visit for job in jobs]
        self.visits, self.roles = len(jobs_by_visit), len(self.jobs)
        self.visit_size = _ints(map(len, jobs_by_visit))
        self.first_role = np.cumsum(self.visit_size) - self.visit_size
        self.visit = np.repeat(np.arange(self.visits), self.visit_size)
        self.place = _ints(place_index[visit.place] for visit in instance.visits)[self.visit]
        self.duration = np.array([job.duration for job in self.jobs], dtype=float)
        self.opens, self.due = np.array([job.window for job in self.jobs], dtype=float).reshape(-1, 2).T
        self.windows = {role: job.windows for role, job in enumerate(self.jobs) if len(job.windows) > 1}
        """Of the roles that have several. `opens` is then of the first, and `due` of the last."""
        self.min_lag, self.max_lag = np.array([job.lag for job in self.jobs], dtype=float).reshape(-1, 2).T
        rows = price_rows(instance, self.staff, self.weight)
        self.price: Floats = np.fromiter(rows, np.dtype((float, (self.workers,))), self.roles)

        self.closes = self.due if self.hard_lateness else np.full(self.roles, np.inf)
        self.week = WeekArrays(instance) if isinstance(instance, Unrolled) else None
        if self.week:
            self.closes = np.minimum(self.closes, self.week.last_start)
        self.required = self.mandatory.copy()
        """By visit: whether a plan has to serve it, as it is mandatory or pinned."""
        self.penalty: Floats = self.weight.unassigned * np.array(
            [visit.priority for visit in instance.visits]
        )
        """By visit: for leaving it out."""
        self.forfeit: Floats = np.zeros(self.visits)
        """By visit: the cost of the changes that leaving it out would make."""
        self.now = reference.now if reference else -np.inf
        self.bookings = reference.bookings if reference else {}
        self.reference = _reference_roles(instance, reference) if reference else None
        if reference and self.reference and reference.binds:
            self._apply_reference(self.reference, reference)
        self.side, self.ties = side, side and Ties(side, self.visit, self.workers, self.later_may_pay)
        if self.ties:
            self.opens, self.closes = self.ties.narrowed(self.opens, self.closes)
        if any(day.has_shift for day in self.days):
            self.price[~self.fits_shift] = np.inf
        if self.longest.min() < self.duration.max(initial=0):
            self.price[self.duration[:, None] > self.longest + EPSILON] = np.inf

    @cached_property
    def has_days(self) -> bool:
        """Whether rounds must be judged as a whole, and not only stop by stop."""
        weight, is_limited = self.weight, set(self.days) != {WorkingDay()}
        has_costs = weight.waiting or weight.imbalance or weight.worst_idle
        return bool(is_limited or has_costs or self.windows or self.apart.any() or self.week)

    @cached_property
    def begun_breaks(self) -> set[int]:
        """The workers whose break the pins hold. Search pays a prohibitive cost for missing one."""
        return {worker for worker, day in enumerate(self.days) if day.break_has_begun}

    @property
    def later_may_pay(self) -> bool:
        """Whether a day's own rules may want a start later than its earliest."""
        return bool(
            self.weight.waiting
            or self.windows
            or self.instance.breaks
            or self.longest.min() < np.inf
            or self.week
        )

    @cached_property
    def apart(self) -> Flags:
        """By role: whether a rule keeps it from a mate's worker, where their lag would not."""
        apart = np.zeros(self.roles, dtype=bool)
        for number, visit in enumerate(self.instance.visits):
            if visit.different_workers:
                roles = self.roles_of(number)
                apart[roles] = any(self.may_share(*pair) for pair in combinations(roles, 2))
        return apart

    def may_share(self, role: int, mate: int) -> bool:
        """Whether their lags let one worker take both roles, one after the other."""
        orders = (role, mate), (mate, role)
        return any(self.duration[first] <= -self.least_lag(then, first) + EPSILON for first, then in orders)

    @cached_property
    def gaps(self) -> dict[tuple[int, int], float]:
        """The least time from the start of one visit's first role to another's, if both are served."""
        ids = (visit.id for visit in self.instance.visits)
        role_of, gaps = dict(zip(ids, self.first_role.tolist(), strict=True)), dict[tuple[int, int], float]()
        for gap in self.instance.gaps:
            if gap.first in role_of and gap.then in role_of:  # arrays may be of some visits only
                first, then = role_of[gap.first], role_of[gap.then]
                most = np.inf if gap.at_most is None else gap.at_most
                gaps[first, then] = max(gap.at_least, gaps.get((first, then), -np.inf))
                gaps[then, first] = max(-most, gaps.get((then, first), -np.inf))
        return gaps

    @cached_property
    def fits_shift(self) -> Flags:
        """By role and worker: whether the role alone, without any travel, fits their shift."""
        return self._fit([[span] for span in zip(self.begins, self.back_by, strict=True)], self.latest)

    @cached_property
    def most_saved_by_detours(self) -> float:
        """Of all travel's cost, as a matrix may break the triangle inequality. Relaxations allow for it."""
        if not (count := sum(day.detour for day in self.days)):
            return 0.0
        distance = min(self.roads_of.savings_by(self.place)[0].max(initial=0), self.roads_of.longest)
        return float(count * self.weight.operating * distance)

    def window_at(self, role: int, start: float) -> Span:
        """The last one that has opened, within a solver's tolerance."""
        first, *later = self.jobs[role].windows
        return max((each for each in later if each[0] <= start + NEARLY), default=first)

    def lateness(self, roles: Ints, starts: Floats) -> Floats:
        due = self.due[roles]
        for at in np.flatnonzero(np.isin(roles, [*self.windows])).tolist():
            due[at] = self.window_at(roles[at], starts[at])[1]
        return np.maximum(0, starts - due)

    @cached_property
    def first_due(self) -> Floats:
        return np.array([job.windows[0][1] for job in self.jobs])

    @property
    def least_extra_cost(self) -> float:
        return self.side.least_cost if self.side else 0.0

    def _apply_reference(self, roles: ReferenceRoles, reference: ReferencePlan[Plan]) -> None:
        fees = roles.fees(reference.change_cost)
        days = self.week.days if self.week else 1  # another duty of the same worker is no change
        dues = surcharges(roles.holders // days, self.workers // days, roles.pinned, fees)
        self.price += dues.repeat(days, axis=1) if self.week else dues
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
        """Some optimal plan starts no role later than this.

        After the last release, a moment with no stop, leg, break or least lag under way can be cut out at no
        cost. A start that side rows name may be as late as its range allows, so that is a release too.
        """
        if self.week:
            return float(self.week.last_start.max(initial=0))
        slowest = self.roads_of.slowest
        spans = (span for spans in (*self.hours, *self.windows.values()) for span in spans or ())
        sets_off = max(max(day.begins, day.break_opens, day.break_from) for day in self.days) + slowest
        release = max(self.earliest.max(initial=0), sets_off, *(opens for opens, _ in spans))
        if self.side:
            release = self.side.program.upper[self.side.starts].max(initial=release)
        longest_lag = self.min_lag.max(initial=0) - self.max_lag.min(initial=0)
        breaks = sum(day.break_minutes + slowest for day in self.days if day.break_minutes)
        gaps = sum(gap.at_least for gap in self.instance.gaps)
        return float(release + np.maximum(self.duration + slowest, longest_lag).sum() + breaks + gaps)

    @cached_property
    def last_return(self) -> float:
        """In a plan that keeps to the horizon."""
        longest_break = max(day.break_minutes for day in self.days)
        return float(self.horizon + self.duration.max(initial=0) + longest_break + 2 * self.roads_of.slowest)

    @cached_property
    def prohibitive(self) -> float:
        """More than any whole plan costs: what search charges for leaving out a visit that must be served."""
        weight = self.weight
        dearest = self.price.max(initial=0, where=np.isfinite(self.price)) + weight.availability
        lateness = (weight.total_lateness + weight.worst_lateness) * self.horizon
        serving = self.roles * (dearest + lateness + 2 * weight.operating * self.roads_of.longest)
        serving += weight.operating * self.staff.fixed_costs.sum() + self._most_for_days()
        forgoing = (self.penalty + self.forfeit)[~self.required].sum() if self.required.any() else 0
        if (
            self.side or self.week
        ):  # a broken row or rule costs this too, and its penalty must stay well below
            serving += self.side.cost_range if self.side else 0.0
            serving += self.week.most_cost(self.last_return) if self.week else 0.0
            return 8 * float(serving + (self.penalty + self.forfeit).sum() + 1)
        return float(serving + forgoing + 1)

    def _most_for_days(self) -> float:
        if not self.has_days:
            return 0.0
        weight = self.weight
        per_minute = weight.overtime + weight.waiting + weight.idle + weight.worst_idle + 2 * weight.imbalance
        breaks = (day for day in self.days if day.break_minutes)
        detour = 3 * weight.operating * self.roads_of.longest
        return sum(per_minute * (self.last_return + day.length + 1) for day in self.days) + sum(
            detour + (day.break_penalty if day.break_penalty < np.inf else 0) for day in breaks
        )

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
        return self._fit(self.hours, latest)

    def _fit(self, spans: Iterable[list[Span] | None], latest: Floats) -> Flags:
        kinds: dict[tuple[Span, ...] | None, int] = {}  # many workers share theirs
        kind_of = [kinds.setdefault(None if own is None else tuple(own), len(kinds)) for own in spans]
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
    visit = Visit(id="a", place="here", duration=1)
    return InstanceArrays(Instance(places=(here,), workers=(worker,), visits=(visit,)))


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
