"""The pricing problem: ng-routes of least reduced cost, by the labelling kernel."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.homecare.kernels.data import ProblemData
from shiftroute.heuristics.homecare.pricing import kernel
from shiftroute.heuristics.homecare.pricing.data import (
    NONE,
    ROUND,
    STOP,
    FoundRoutes,
    Terms,
    new_label_workspace,
)
from shiftroute.heuristics.homecare.pricing.day_prices import DayPrices
from shiftroute.heuristics.homecare.pricing.resolution import Resolution
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget

MEMORY = 16
MOST_LABELS = 400_000
# A bound is a difference of sums of duals, which can be far larger than it is.
_ROUNDING = 1e-14


class Rounds(NamedTuple):
    team: Ints
    paid: Floats
    """What one worker's round costs, apart from the worst lateness and idle time."""
    stops: Records

    def take(self, chosen: Flags) -> "Rounds":
        return Rounds(self.team[chosen], self.paid[chosen], self.stops[chosen])


class Pricer:
    """One thread's. A team is some workers who differ in nothing that a round's cost or rules depend on."""

    def __init__(self, arrays: InstanceArrays, data: ProblemData, budget: Budget) -> None:
        self.arrays, self._data = arrays, data
        # A dive decides worker by worker, and a week's rows tell all apart.
        self.teams = (
            [[each] for each in range(arrays.workers)]
            if arrays.has_fixed_starts or arrays.week
            else _teams(arrays)
        )
        self.leaders = np.array([team[0] for team in self.teams])
        self.sizes = np.array([len(team) for team in self.teams], dtype=float)
        self.neighbours, self.needless_from = _neighbours(arrays, budget), _needless_from(arrays)
        self._days = DayPrices(arrays, self.leaders)
        self.shifts = self._days.shifts(np.zeros(len(self.teams)))
        self._workspace = new_label_workspace(arrays.roles, MOST_LABELS, self.neighbours.shape[1])
        may_be_slow = arrays.has_days and not arrays.hard_lateness
        self._resolution = Resolution(self._workspace.counts, arrays.roles) if may_be_slow else None
        self._longest = 1

    @property
    def first_idle_dual(self) -> float:
        """An equal share of the worst idle time's weight, but not so much that a longer way would pay."""
        return min(self.arrays.weight.worst_idle / self.arrays.workers, float(self._days.per_minute.min()))

    def idle_rounds(self) -> Rounds:
        stops = np.zeros((len(self.teams), 1), STOP)
        stops["idle"][:, 0], paid = self._days.of_idle_rounds(self.shifts)
        return Rounds(np.arange(len(self.teams)), paid, stops)

    def price(
        self,
        terms: Terms,
        duals: Floats,
        per_idle: Floats,
        each: int,
        budget: Budget,
        extra: Floats | None = None,
    ) -> tuple[Rounds, float] | None:
        """Up to `each` rounds a team, at least one, and a lower bound on the workers' total reduced cost.

        `per_idle` is each team's dual on a minute of idle time. `extra` is added to the prices, by role and
        worker, and so to what the rounds are said to cost. Its last row, which is never negative, is added
        to the workers' fixed costs.
        """
        data, given, terms = self._data, terms, terms._replace(shifts=self._days.shifts(per_idle))
        if extra is not None:
            data = data._replace(price=data.price + extra[:-1], workers=data.workers.copy())
            data.workers["fixed_cost"] += extra[-1]
            terms = terms._replace(least_price=terms.least_price + extra[:-1].T[self.leaders])
        kernel.charge(terms, duals, self.arrays.weight.total_lateness)
        shape, team, work = (len(self.teams), each), 0, 0
        found = FoundRoutes(
            np.zeros(shape[0]), np.zeros(shape, ROUND), np.zeros((*shape, self._longest), STOP)
        )
        while team < len(self.teams):
            if budget.out_of_time():
                return None
            team = kernel.price_teams(data, terms, self._workspace, found, team)
            work += int(self._workspace.counts["work"])
        if self._resolution:
            self._resolution.adapt(work)
        lengths = found.rounds["stops"]
        if (longest := int(lengths.max())) > self._longest:
            self._longest = 2 * longest
            return self.price(given, duals, per_idle, each, budget, extra)
        kept = (lengths > 0) | (np.arange(each) == 0)
        stops = found.stops[:, :, : max(1, longest)][kept]
        (idle, base), teams = self._days.of_idle_rounds(terms.shifts), np.nonzero(kept)[0]
        stops["idle"][:, 0] = idle[teams] - (found.rounds["filled"][kept] * self._days.has_shift[teams])
        paid = found.rounds["paid"][kept] + base[teams] - per_idle[teams] * stops["idle"][:, 0]
        lower_bound = float((found.lower_bounds + base) @ self.sizes - _ROUNDING * abs(duals).sum())
        return Rounds(teams, paid, stops), lower_bound

    def entries(self, terms: Terms, stops: Records, row_count: int) -> tuple[Ints, Floats]:
        """The rows that each round touches, and its amounts in them."""
        most = 1 + terms.calls["end_step"] - terms.calls["first_step"]
        shape = len(stops), (most[stops["role"]] * stops["used"]).sum(axis=1).max(initial=0)
        rows, amounts = np.zeros(shape, np.int64), np.zeros(shape)
        width = kernel.write_entries(
            self._data, terms, np.ascontiguousarray(stops), np.zeros(row_count), rows, amounts
        )
        return rows[:, :width], amounts[:, :width]


def _teams(arrays: InstanceArrays) -> list[list[int]]:
    teams = defaultdict(list)
    in_side_rows = arrays.ties.signatures(arrays.workers) if arrays.ties else [b""] * arrays.workers
    for worker, hours in enumerate(arrays.hours):
        ends = arrays.start_place[worker], arrays.end_place[worker]
        limits = arrays.staff.caps[worker], arrays.days[worker], None if hours is None else tuple(hours)
        travel = arrays.roads_of.profile[worker], arrays.staff.fixed_costs[worker]
        teams[ends, travel, limits, arrays.price[:, worker].tobytes(), in_side_rows[worker]].append(worker)
    return list(teams.values())


def _neighbours(arrays: InstanceArrays, budget: Budget) -> Ints:
    """For each role, those that a round could most cheaply leave for it, and then serve again."""
    if arrays.has_fixed_starts and arrays.duration.min() > 2 * EPSILON:
        return np.zeros((arrays.roles, 0), np.int64)
    neighbours = np.full((arrays.roles, min(MEMORY, arrays.roles)), NONE)
    for roles in row_blocks(arrays.roles):
        if not budget.out_of_time():
            neighbours[roles] = _nearest_in_return(arrays, roles)
    return neighbours


def _nearest_in_return(arrays: InstanceArrays, roles: Ints) -> Ints:
    there = arrays.roads.minutes(arrays.place, arrays.place[roles]).T
    back = arrays.roads.minutes(arrays.place[roles], arrays.place)
    start = np.maximum(arrays.earliest + arrays.duration + there, arrays.earliest[roles, None])
    again = start + arrays.duration[roles, None] + back
    effort = there + back + arrays.duration + np.maximum(0, again - arrays.due)
    effort[(again > arrays.latest + EPSILON) | (start > arrays.latest[roles, None] + EPSILON)] = np.inf
    effort[np.arange(len(roles)), roles] = np.inf
    nearest = np.argsort(effort, axis=1)[:, :MEMORY]
    return np.where(np.take_along_axis(effort, nearest, axis=1) < np.inf, nearest, NONE)


def _needless_from(arrays: InstanceArrays) -> Floats:
    """A round can skip a role for no more than the distance that passing it saves, if that saves no time."""
    distance, minutes = arrays.roads_of.savings_by(arrays.place)
    return np.where(minutes <= arrays.duration, weighted(arrays.weight.operating, distance), np.inf)
