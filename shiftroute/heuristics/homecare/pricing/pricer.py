"""The labelling kernel as Python sees it."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.homecare.kernels.data import Day
from shiftroute.heuristics.homecare.pricing import kernel
from shiftroute.heuristics.homecare.pricing.data import NONE, ROUND, STOP, Harvest, Terms, new_pad
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.homecare.arrays import EPSILON, Tables
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget

MEMORY = 16
MOST_LABELS = 400_000
# A bound is a difference of sums of duals, which can be far larger than it is.
_ROUNDING = 1e-14


class Rounds(NamedTuple):
    team: Ints
    paid: Floats
    """What one worker's round costs, apart from the worst lateness."""
    stops: Records

    def take(self, chosen: Flags) -> "Rounds":
        return Rounds(self.team[chosen], self.paid[chosen], self.stops[chosen])


class Pricer:
    """One thread's. A team is some workers who differ in nothing that a round's cost or rules depend on."""

    def __init__(self, tables: Tables, day: Day, budget: Budget) -> None:
        self.tables, self._day = tables, day
        # A dive decides worker by worker.
        self.teams = [[each] for each in range(tables.workers)] if tables.has_fixed_starts else _teams(tables)
        self.leaders = np.array([team[0] for team in self.teams])
        self.sizes = np.array([len(team) for team in self.teams], dtype=float)
        self.neighbours, self.needless_from = _neighbours(tables, budget), _needless_from(tables)
        self._pad, self._longest = new_pad(tables.roles, MOST_LABELS, self.neighbours.shape[1]), 1

    def price(self, terms: Terms, duals: Floats, each: int, budget: Budget) -> tuple[Rounds, float] | None:
        """Up to `each` rounds a team, at least one, and a floor under all workers' reduced costs together."""
        kernel.charge(terms, duals, self.tables.weight.total_lateness)
        shape, team = (len(self.teams), each), 0
        harvest = Harvest(np.zeros(shape[0]), np.zeros(shape, ROUND), np.zeros((*shape, self._longest), STOP))
        while team < len(self.teams):
            if budget.out_of_time():
                return None
            team = kernel.price_teams(self._day, terms, self._pad, harvest, team)
        lengths = harvest.rounds["stops"]
        if (longest := int(lengths.max())) > self._longest:
            self._longest = 2 * longest
            return self.price(terms, duals, each, budget)
        kept = (lengths > 0) | (np.arange(each) == 0)
        stops = harvest.stops[:, :, : max(1, longest)][kept]
        floor = float(harvest.floors @ self.sizes - _ROUNDING * abs(duals).sum())
        return Rounds(np.nonzero(kept)[0], harvest.rounds["paid"][kept], stops), floor

    def entries(self, terms: Terms, stops: Records, row_count: int) -> tuple[Ints, Floats]:
        """The rows that each round touches, and its amounts in them."""
        most = 1 + terms.calls["end_step"] - terms.calls["first_step"]
        shape = len(stops), (most[stops["role"]] * stops["used"]).sum(axis=1).max(initial=0)
        rows, amounts = np.zeros(shape, np.int64), np.zeros(shape)
        width = kernel.write_entries(
            self._day, terms, np.ascontiguousarray(stops), np.zeros(row_count), rows, amounts
        )
        return rows[:, :width], amounts[:, :width]


def _teams(tables: Tables) -> list[list[int]]:
    teams = defaultdict(list)
    for worker, hours in enumerate(tables.hours):
        ends = tables.start_place[worker], tables.end_place[worker]
        limits = tables.staff.caps[worker], None if hours is None else tuple(hours)
        teams[ends, limits, tables.price[:, worker].tobytes()].append(worker)
    return list(teams.values())


def _neighbours(tables: Tables, budget: Budget) -> Ints:
    """For each role, those that a round could most cheaply leave for it, and then serve again."""
    if tables.has_fixed_starts and tables.duration.min() > 2 * EPSILON:
        return np.zeros((tables.roles, 0), np.int64)
    neighbours = np.full((tables.roles, min(MEMORY, tables.roles)), NONE)
    for roles in row_blocks(tables.roles):
        if not budget.out_of_time():
            neighbours[roles] = _nearest_in_return(tables, roles)
    return neighbours


def _nearest_in_return(tables: Tables, roles: Ints) -> Ints:
    there = tables.roads.minutes(tables.place, tables.place[roles]).T
    back = tables.roads.minutes(tables.place[roles], tables.place)
    start = np.maximum(tables.earliest + tables.duration + there, tables.earliest[roles, None])
    again = start + tables.duration[roles, None] + back
    effort = there + back + tables.duration + np.maximum(0, again - tables.due)
    effort[(again > tables.latest + EPSILON) | (start > tables.latest[roles, None] + EPSILON)] = np.inf
    effort[np.arange(len(roles)), roles] = np.inf
    nearest = np.argsort(effort, axis=1)[:, :MEMORY]
    return np.where(np.take_along_axis(effort, nearest, axis=1) < np.inf, nearest, NONE)


def _needless_from(tables: Tables) -> Floats:
    """A round can skip a role for no more than the distance that passing it saves, if that saves no time."""
    distance, minutes = tables.roads.savings_by(tables.place)
    return np.where(minutes <= tables.duration, weighted(tables.weight.operating, distance), np.inf)
