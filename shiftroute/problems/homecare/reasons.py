"""Why visits are unassigned. An insertion gives each role a worker and a start, and moves no other call."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial
from itertools import combinations

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Floats
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    pins_of,
)
from shiftroute.problems.explanation.reach import Reach, seconds_for_roads, travel_hurdles
from shiftroute.problems.explanation.side_filter import CONSTRAINTS, SideFilter
from shiftroute.problems.explanation.teams import Openings, Team, TeamSearch, nobody
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.decisions import Decisions
from shiftroute.problems.homecare.diagnosis import LAGS, conditions, lags_fit, may_share, obstacle
from shiftroute.problems.homecare.gaps import Day, RoleInGaps
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit
from shiftroute.problems.homecare.plan import Plan, Stop
from shiftroute.problems.homecare.turns import Lag, best_starts
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import format_clock

# The arrays grow with visits times workers, so they are built for so many visits at a time, as needed.
_VISITS_A_BLOCK = 500
_TEAM_LACKS = {
    "contract": "has contracts that allow it",
    "refusal": "is accepted by its client",
    "working_minutes": "may work for that long",
    "area_availability": "is available in its area",
    "time_availability": "is available at that time",
}
_TOO_FEW = Criterion("skills", "availability", "its roles overlap, and there are too few workers for them")


def seconds_to_prepare(instance: Instance) -> float:
    return 2e-5 * (len(instance.visits) + len(instance.workers)) + seconds_for_roads(instance.travel)


def shortfalls(
    instance: Instance,
    plan: Plan,
    reference: ReferencePlan[Plan] | None = None,
    side: SideFilter | None = None,
) -> Iterator[Shortfall]:
    served = {stop.visit for route in plan.routes for stop in route.stops}
    left_out = [visit for visit in instance.visits if visit.id not in served]
    minutes = {visit.id: sum(job.duration for job in visit.jobs) for visit in left_out}
    case = _LeftOut(instance, plan, reference, sorted(left_out, key=lambda visit: -minutes[visit.id]), side)
    mandatory = {visit.id for visit in left_out if instance.is_mandatory(visit)}
    for name, importance in minutes.items():
        proof, insertion_filter = partial(case.obstacle, name), partial(case.insertion_filter, name)
        yield Shortfall(f"visit {quote(name)}", importance, proof, insertion_filter, name in mandatory)


class _LeftOut:
    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        reference: ReferencePlan[Plan] | None,
        visits: list[Visit],
        side: SideFilter | None,
    ) -> None:
        """The visits are in the order in which they will be asked about."""
        self._instance, self._plan, self._reference, self._visits = instance, plan, reference, visits
        self._rank = {visit.id: rank for rank, visit in enumerate(visits)}
        self._block, self._side = cache(self._tables_of), side

    def obstacle(self, name: str) -> Obstacle | None:
        return obstacle(*self._located(name), self._reach)

    def insertion_filter(self, name: str) -> InsertionFilter:
        arrays, visit = self._located(name)
        if not lags_fit(arrays, visit):
            return InsertionFilter([LAGS], lambda _: None)
        roles = [RoleInGaps(self._day, arrays, role) for role in arrays.roles_of(visit)]
        criteria = [
            *_criteria(arrays, visit, self._reach),
            *pins_of(self._reference),
            *[CONSTRAINTS] * bool(self._side),
        ]
        teams = partial(_Teams, self._day, arrays, visit, roles, self._judge)
        return InsertionFilter(
            criteria, lambda cleared: teams(criteria[:cleared]).cheapest() if cleared else None
        )

    def _judge(self, stops: list[tuple[str, int, Stop]]) -> tuple[float, str | None]:
        if self._side is None:
            return 0.0, None
        changes = {}
        for worker, _, stop in stops:
            changes[self._decisions.number((worker, stop.visit, stop.role))] = 1.0
            changes[self._decisions.number((stop.visit, stop.role))] = stop.start
        return self._side.judge(changes)

    @cached_property
    def _decisions(self) -> Decisions:
        return Decisions(self._instance)

    def _located(self, name: str) -> tuple[InstanceArrays, int]:
        block, visit = divmod(self._rank[name], _VISITS_A_BLOCK)
        return self._block(block), visit

    def _tables_of(self, block: int) -> InstanceArrays:
        visits = tuple(self._visits[block * _VISITS_A_BLOCK :][:_VISITS_A_BLOCK])
        return InstanceArrays(self._instance.model_copy(update={"visits": visits}))

    @cached_property
    def _day(self) -> Day:
        return Day(self._instance, self._plan, self._block(0), self._reference)

    @cached_property
    def _reach(self) -> Reach:
        instance = self._instance
        return Reach(self._block(0).roads, instance.places, (visit.place for visit in instance.visits))


def _criteria(arrays: InstanceArrays, visit: int, reach: Reach) -> list[Criterion]:
    roles = arrays.roles_of(visit)
    criteria = [criterion for _, criterion in conditions(arrays, roles[0])]
    in_turn = any(may_share(arrays, *pair) for pair in combinations(roles, 2))
    able = "no able worker or team" if in_turn else nobody(len(roles), "able worker")
    if len(roles) > 1:
        skills = criteria[0]._replace(message="too few workers have the skills for its roles")
        all_skilled = all(arrays.staff.skilled(arrays.jobs[role]).all() for role in roles)
        others = (each._replace(message=f"{able} {_TEAM_LACKS[each.rule]}") for each in criteria[1:])
        criteria = [_TOO_FEW if all_skilled else skills, *others]
    routed, in_time, free = travel_hurdles(reach, able, "can get there in time")
    return [
        *criteria,
        routed,
        in_time,
        Criterion("working_minutes", "busy", f"{able} has enough working minutes left"),
        free,
    ]


class _Teams:
    """The insertions of one visit that meet some criteria. A team's start is its first role's."""

    def __init__(
        self,
        day: Day,
        arrays: InstanceArrays,
        visit: int,
        roles: list[RoleInGaps],
        judge: Callable[[list[tuple[str, int, Stop]]], tuple[float, str | None]],
        cleared: list[Criterion],
    ) -> None:
        self._judge = judge
        self._day, self._arrays, self._roles = day, arrays, roles
        self._cleared = {(criterion.rule, criterion.cause) for criterion in cleared}
        self._ranges = [role.starts([each for each in cleared if each != CONSTRAINTS]) for role in roles]
        self._least_lags, self._due = np.array([[role.job.lag[0], role.job.window[1]] for role in roles]).T
        self._reward = 0.0 if arrays.mandatory[visit] else day.weight.unassigned * roles[0].visit.priority
        numbers = arrays.roles_of(visit)
        self._shares = [
            [may_share(arrays, mate, role) for mate in range(numbers[0], role)] for role in numbers
        ]
        """By role, and for each earlier one: whether one worker may take both."""
        stay = np.arange(arrays.workers), *[arrays.place[[numbers[0]]]] * 2
        self._pause = arrays.roads_of.leg_minutes(*stay)
        self._stay = day.weight.operating * np.nan_to_num(arrays.roads_of.leg_distances(*stay), posinf=0)
        """By worker: the minutes, and the cost, between two roles at one place, on a matrix's diagonal."""

    def cheapest(self) -> Insertion | None:
        def delay(opens: Floats) -> Floats:
            return self._lateness(opens[:, None] + self._least_lags) - self._reward

        search = TeamSearch(delay, self._settle, self._joining if any(map(any, self._shares)) else None)
        return search.cheapest([self._openings(number) for number in range(len(self._roles))])

    def _openings(self, number: int) -> Openings:
        role, (earliest, latest) = self._roles[number], self._ranges[number]
        least, most = role.job.lag
        lower_bound = role.price + (
            np.minimum(role.detour, self._stay[role.gaps.worker])
            if any(self._shares[number])
            else role.detour
        )
        every = Openings(
            np.arange(len(earliest)), role.gaps.worker, lower_bound, earliest - most, latest - least
        )
        return every.where(earliest <= latest + EPSILON)

    def _joining(self, team: Team, openings: Openings) -> Openings:
        """A role in the same gap as an earlier one makes no second detour."""
        role, gaps = self._roles[len(team.openings)], openings.number
        allowed, is_there = np.ones(len(gaps), dtype=bool), np.zeros(len(gaps), dtype=bool)
        for mate, gap, shares in zip(
            self._roles, team.openings, self._shares[len(team.openings)], strict=False
        ):
            same_worker = openings.person == mate.gaps.worker[gap]
            allowed &= shares | ~same_worker
            is_there |= same_worker & (role.gaps.position[gaps] == mate.gaps.position[gap])
        lower_bound = role.price[gaps] + np.where(is_there, self._stay[openings.person], role.detour[gaps])
        return openings._replace(lower_bound=lower_bound).where(allowed)

    def _lateness(self, starts: Floats) -> Floats:
        late, weight = np.maximum(0, starts - self._due) * (not self._arrays.hard_lateness), self._day.weight
        worse = (late.max(-1) - self._day.worst).clip(0)
        return weight.total_lateness * late.sum(-1) + weight.worst_lateness * worse

    def _settle(self, team: Team) -> tuple[float, Insertion] | None:
        chosen = list(zip(self._roles, team.openings, strict=True))
        seats = [(int(role.gaps.worker[gap]), int(role.gaps.position[gap])) for role, gap in chosen]
        if not (starts := self._within_caps(seats) and self._starts(team, seats)):
            return None
        cost = float(self._lateness(np.array(starts))) - self._reward
        for number, (role, gap) in enumerate(chosen):
            cost += float(
                role.price[gap]
                + (self._stay[seats[number][0]] if seats[number] in seats[:number] else role.detour[gap])
            )
        has_route = all(role.has_route[gap] for role, gap in chosen)
        has_route &= all(self._pause[seat[0]] < math.inf for seat in seats if seats.count(seat) > 1)
        priced = has_route and all(role.allowed["contract"][gap] for role, gap in chosen)
        rule = "no_route" if ("no_route", "unreachable") in self._cleared and not has_route else None
        insertion = self._insertion(seats, starts)
        added, broken = self._judge(insertion.detail) if ("travel", "busy") in self._cleared else (0.0, None)
        if broken and CONSTRAINTS[:2] in self._cleared:
            return None
        return cost + added, insertion._replace(cost=cost + added if priced else None, rule=rule or broken)

    def _within_caps(self, seats: list[tuple[int, int]]) -> bool:
        if ("working_minutes", "availability") not in self._cleared:
            return True
        minutes = defaultdict[int, float](float)
        for (worker, _), role in zip(seats, self._roles, strict=True):
            minutes[worker] += role.job.duration
        worked = self._day.worked * (("working_minutes", "busy") in self._cleared)
        return all(
            worked[who] + own <= self._arrays.staff.caps[who] + EPSILON for who, own in minutes.items()
        )

    def _starts(self, team: Team, seats: list[tuple[int, int]]) -> list[float] | None:
        jobs, lags, either = [role.job for role in self._roles], [], []
        for number, job in enumerate(jobs[1:], 1):
            lags += [Lag(0, number, job.lag[0]), Lag(number, 0, -job.lag[1])]
        for a, b in combinations(sorted(range(len(jobs)), key=seats.__getitem__), 2):
            if seats[a] == seats[b]:
                pause = float(self._pause[seats[a][0]]) if ("travel", "busy") in self._cleared else 0.0
                either.append((Lag(a, b, jobs[a].duration + pause), Lag(b, a, jobs[b].duration + pause)))
            elif seats[a][0] == seats[b][0]:
                lags.append(Lag(a, b, jobs[a].duration))
        ranges = zip(self._ranges, team.openings, strict=True)
        spans = [(float(earliest[gap]), float(latest[gap])) for (earliest, latest), gap in ranges]
        return best_starts(spans, lags, either, lambda starts: float(self._lateness(np.array(starts))))

    def _insertion(self, seats: list[tuple[int, int]], starts: list[float]) -> Insertion:
        """Its stops are listed last first, so that each position still holds when its turn comes to go in."""
        words, stops = [], []
        for role, (worker, position), start in zip(self._roles, seats, starts, strict=True):
            name = self._arrays.instance.workers[worker].id
            after = f" after {quote(self._day.calls[worker][position - 1].visit.id)}" if position else ""
            words.append(f"{quote(name)} at {format_clock(start)}{after}")
            stop = Stop.model_construct(visit=role.visit.id, role=role.job.id, start=start)
            stops.append(((position, start, role.job.duration), (name, position, stop)))
        stops.sort(key=lambda each: each[0], reverse=True)
        return Insertion(", and ".join(words), None, [detail for _, detail in stops])
