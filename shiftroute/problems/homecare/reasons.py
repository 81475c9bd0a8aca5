"""Why visits are unassigned. An insertion gives each role to a different worker, and moves no other call."""

import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.clock import format_clock
from shiftroute.problems.funnel import Funnel, Hurdle, Insertion, Obstacle, Shortfall, pins_of, refunds
from shiftroute.problems.homecare.diagnosis import LAGS, conditions, lags_fit
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan, Stop
from shiftroute.problems.homecare.rounds import Call, rounds_of
from shiftroute.problems.homecare.tables import EPSILON, Tables
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.replanning import Anchor, spelt
from shiftroute.problems.teams import Openings, Team, TeamSearch, nobody

_TEAM_LACKS = {
    "skills": "has the skills",
    "contract": "with the skills has contracts that allow it",
    "working_minutes": "with the skills may work for that long",
    "area_availability": "with the skills is available in its area",
    "time_availability": "with the skills is available at that time",
}


def shortfalls(instance: Instance, plan: Plan, anchor: Anchor[Plan] | None = None) -> Iterator[Shortfall]:
    served = {stop.visit for route in plan.routes for stop in route.stops}
    if left_out := tuple(visit for visit in instance.visits if visit.id not in served):
        day = _Day(instance, plan, Tables(instance.model_copy(update={"visits": left_out})), anchor)
        for number, visit in enumerate(left_out):
            minutes, funnel = sum(job.duration for job in visit.jobs), partial(_funnel, day, number)
            obstacle = _obstacle(day.tables, number)
            yield Shortfall(f"visit {quote(visit.id)}", minutes, obstacle, funnel, day.tables.must_serve)


def _obstacle(tables: Tables, visit: int) -> Obstacle | None:
    if not lags_fit(tables, visit):
        return Obstacle(LAGS.cause, LAGS.message)
    for role in tables.roles_of(visit):
        able = np.ones(tables.workers, dtype=bool)
        for passing, (_, cause, message) in conditions(tables, role):
            able &= passing
            if not able.any():
                which = f"for role {quote(tables.jobs[role].id)}, " if tables.mates(role) else ""
                return Obstacle(cause, which + message)
    return None


class _Gaps(NamedTuple):
    """Each position in each round: once for each of the worker's intervals, and once for any other time."""

    worker: Ints
    position: Ints
    origin: Ints
    destination: Ints
    last_start: Floats
    last_end: Floats
    next_start: Floats
    opens: Floats
    closes: Floats
    off_duty: Flags


class _Day:
    def __init__(self, instance: Instance, plan: Plan, tables: Tables, anchor: Anchor[Plan] | None) -> None:
        """The tables have only the unassigned visits."""
        self.tables, self.anchor, self.weight = tables, anchor, tiers(instance)
        rounds = {each.worker.id: each.calls for each in rounds_of(instance, plan)}
        self.calls = [rounds.get(worker.id, []) for worker in instance.workers]
        self.names = [spelt(worker.id) for worker in instance.workers]
        self.worked = np.array([sum(call.job.duration for call in own) for own in self.calls])
        self.worst = max((call.lateness for own in self.calls for call in own), default=0.0)
        self._places = {place.id: index for index, place in enumerate(instance.places)}

    @cached_property
    def gaps(self) -> _Gaps:
        rows = (row for worker, own in enumerate(self.calls) for row in self._gaps_of(worker, own))
        return _Gaps._make(map(np.array, zip(*rows, strict=True)))

    @cached_property
    def direct(self) -> Floats:
        """By gap: the distance that an insertion replaces."""
        idle = np.array([not own for own in self.calls])[self.gaps.worker]
        return np.where(idle, 0.0, self.tables.roads.leg_distances(self.gaps.origin, self.gaps.destination))

    def _gaps_of(self, worker: int, calls: list[Call]) -> Iterator[tuple[float, ...]]:
        tables, hours = self.tables, self.tables.hours[worker]
        stops = (self._places[call.visit.place] for call in calls)
        places = [int(tables.start_place[worker]), *stops, int(tables.end_place[worker])]
        starts, ends = [0.0, *(call.start for call in calls), math.inf], [0.0, *(call.end for call in calls)]
        spans = [*((*span, False) for span in hours or ()), (0.0, math.inf, hours is not None)]
        for at, end in enumerate(ends):
            for span in spans:
                yield worker, at, places[at], places[at + 1], starts[at], end, starts[at + 1], *span


class _Role:
    """One role's cost and times in every gap of those who have its skills."""

    def __init__(self, day: _Day, role: int) -> None:
        tables, roads, job = day.tables, day.tables.roads, day.tables.jobs[role]
        allowed = {hurdle.rule: flags for flags, hurdle in conditions(tables, role)}
        rows, place = np.flatnonzero(allowed["skills"][day.gaps.worker]), tables.place[[role]]
        self.day, self.number, self.job = day, role, job
        self.gaps = gaps = _Gaps._make(column[rows] for column in day.gaps)
        detour = roads.leg_distances(gaps.origin, place) + roads.leg_distances(place, gaps.destination)
        self.cost = self._prices()[gaps.worker] + day.weight.operating * (detour - day.direct[rows])
        self.cost += day.weight.availability * gaps.off_duty * (not tables.hard_availability)
        self.earliest = np.maximum(gaps.last_start, np.maximum(gaps.opens, tables.earliest[role]))
        self.latest = np.minimum(gaps.next_start, np.minimum(gaps.closes - job.duration, tables.latest[role]))
        self.allowed = {rule: flags[gaps.worker] for rule, flags in allowed.items()}
        self.arrives = gaps.last_end + roads.leg_minutes(gaps.origin, place)
        self.from_home = np.minimum(self.arrives, roads.leg_minutes(tables.start_place[gaps.worker], place))
        self.leaves = gaps.next_start - roads.leg_minutes(place, gaps.destination) - job.duration

    def _prices(self) -> Floats:
        """By worker. A contract that forbids the visit gives no fee."""
        tables, staff, weight = self.day.tables, self.day.tables.staff, self.day.weight
        visit = tables.instance.visits[tables.visit[self.number]]
        price = weight.operating * (np.nan_to_num(staff.fees(visit), posinf=0) + staff.wages(self.job))
        price += weight.preference * staff.missed_preferences(visit)
        price += weight.availability * staff.outside_area(visit.area) * (not tables.hard_availability)
        return price - refunds(self.day.anchor, (visit.id, self.job.id), self.day.names)

    def starts(self, cleared: list[Hurdle]) -> tuple[Floats, Floats]:
        """The range of starts in each gap that clears these hurdles. It is empty where none does."""
        day, worker, earliest, latest = self.day, self.gaps.worker, self.earliest, self.latest
        for hurdle in cleared:
            able: Flags | bool = True
            match hurdle.rule, hurdle.cause:
                case "time_availability", _:
                    able = ~self.gaps.off_duty
                case "travel", "availability":
                    earliest = np.maximum(earliest, self.from_home)
                case "working_minutes", "busy":
                    able = (day.worked + self.job.duration <= day.tables.staff.caps + EPSILON)[worker]
                case "travel", "busy":
                    earliest, latest = np.maximum(earliest, self.arrives), np.minimum(latest, self.leaves)
                case "pins", _ if day.anchor:
                    earliest = np.maximum(earliest, day.anchor.now)
                case rule, _:
                    able = self.allowed[rule]
            latest = np.where(able, latest, -math.inf)
        return earliest, latest


def _funnel(day: _Day, visit: int) -> Funnel:
    tables = day.tables
    if not lags_fit(tables, visit):
        return Funnel([LAGS], lambda _: None)
    roles = [_Role(day, role) for role in tables.roles_of(visit)]
    hurdles, who = [hurdle for _, hurdle in conditions(tables, roles[0].number)], nobody(len(roles), "worker")
    if len(roles) > 1:
        hurdles = [each._replace(message=f"{who} {_TEAM_LACKS[each.rule]}") for each in hurdles]
    able = nobody(len(roles), "able worker")
    hurdles += [
        Hurdle("travel", "availability", f"{able} can get there in time"),
        Hurdle("working_minutes", "busy", f"{able} has enough working minutes left"),
        Hurdle("travel", "busy", f"{able} is free for long enough, with the travel"),
        *pins_of(day.anchor),
    ]
    return Funnel(hurdles, lambda cleared: _cheapest(day, roles, hurdles[:cleared]) if cleared else None)


def _cheapest(day: _Day, roles: list[_Role], cleared: list[Hurdle]) -> Insertion | None:
    """A team's start is its first role's."""
    ranges = [role.starts(cleared) for role in roles]
    lags, due = np.array([[role.job.lag[0], role.job.window[1]] for role in roles]).T
    reward = 0.0 if day.tables.must_serve else day.weight.unassigned

    def lateness(starts: Floats) -> Floats:
        late, weight = np.maximum(0, starts - due) * (not day.tables.hard_lateness), day.weight
        return weight.total_lateness * late.sum(-1) + weight.worst_lateness * (late.max(-1) - day.worst).clip(
            0
        )

    def settle(team: Team) -> tuple[float, Insertion]:
        own = [earliest[gap] for (earliest, _), gap in zip(ranges, team.openings, strict=True)]
        starts, chosen = np.maximum(own, team.opens + lags), list(zip(roles, team.openings, strict=True))
        cost = float(sum(role.cost[gap] for role, gap in chosen) + lateness(starts) - reward)
        return cost, _insertion(day, chosen, starts.tolist(), cost)

    search = TeamSearch(lambda opens: lateness(opens[:, None] + lags) - reward, settle)
    return search.cheapest([_openings(role, *span) for role, span in zip(roles, ranges, strict=True)])


def _openings(role: _Role, earliest: Floats, latest: Floats) -> Openings:
    least, most = role.job.lag
    every = Openings(np.arange(len(earliest)), role.gaps.worker, role.cost, earliest - most, latest - least)
    return every.where(earliest <= latest + EPSILON)


def _insertion(day: _Day, chosen: list[tuple[_Role, int]], starts: list[float], cost: float) -> Insertion:
    instance, words, detail = day.tables.instance, [], []
    for (role, gap), start in zip(chosen, starts, strict=True):
        worker, position = int(role.gaps.worker[gap]), int(role.gaps.position[gap])
        name, visit = instance.workers[worker].id, instance.visits[day.tables.visit[role.number]]
        after = f" after {quote(day.calls[worker][position - 1].visit.id)}" if position else ""
        words.append(f"{quote(name)} at {format_clock(start)}{after}")
        detail.append((name, position, Stop.model_construct(visit=visit.id, role=role.job.id, start=start)))
    priced = all(role.allowed["contract"][gap] for role, gap in chosen)
    return Insertion(", and ".join(words), cost if priced else None, detail)
