"""The cheapest insertion of one visit into a plan, among those that meet some criteria."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Floats
from shiftroute.problems.explanation.insertion_filter import Criterion, Insertion, TooManyInsertionsError
from shiftroute.problems.explanation.side_filter import CONSTRAINTS
from shiftroute.problems.explanation.teams import Openings, Team, TeamSearch
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.day_filter import Judgement, Placed, day_criteria
from shiftroute.problems.homecare.diagnosis import may_share
from shiftroute.problems.homecare.gaps import Day, RoleInGaps
from shiftroute.problems.homecare.plan import Stop
from shiftroute.problems.homecare.rounds import Call, midnight_of
from shiftroute.problems.homecare.turns import Lag, best_starts
from shiftroute.problems.schema.clock import format_clock

# Each takes about 0.3 ms.
_MOST_DAYS_JUDGED = 400
_NOT_JUDGED = Judgement([], 0.0, {})

Seats = list[tuple[int, int]]
"""By role: a worker, and a position among their halts."""


class Insertions:
    """A team's start is its first role's. The costs of whole days rank only insertions that fit."""

    def __init__(
        self,
        day: Day,
        arrays: InstanceArrays,
        visit: int,
        roles: list[RoleInGaps],
        judge: Callable[[list[Placed]], tuple[float, str | None]],
        cleared: list[Criterion],
    ) -> None:
        self._judge, self._judged = judge, 0
        self._day, self._arrays, self._roles = day, arrays, roles
        self._cleared = {(criterion.rule, criterion.cause) for criterion in cleared}
        for_days = day_criteria(arrays.instance)
        self._day_rules = [each.rule for each in for_days if each in cleared]
        self._is_free = ("travel", "busy") in self._cleared
        self._weighs_days = self._is_free and len(self._day_rules) == len(for_days)
        self._weighs_days &= bool(self._day_rules or day.whole.weights)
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
        self._refunds = day.whole.refunds if self._weighs_days else np.zeros(arrays.workers)

    def cheapest(self) -> Insertion | None:
        def delay(opens: Floats) -> Floats:
            return self._lateness(opens[:, None] + self._least_lags, self._due) - self._reward

        search = TeamSearch(delay, self._settle, self._joining if any(map(any, self._shares)) else None)
        found = search.cheapest([self._openings(number) for number in range(len(self._roles))])
        if (
            found
            and found.cost is not None
            and (self._day.whole.weights or self._arrays.week)
            and not self._weighs_days
        ):
            return found._replace(cost=found.cost + self._day.whole.judge(found.detail, False).cost)
        return found

    def _openings(self, number: int) -> Openings:
        role, (earliest, latest) = self._roles[number], self._ranges[number]
        gaps, (least, most) = np.flatnonzero(earliest <= latest + EPSILON), role.job.lag
        workers, detours = role.gaps.worker[gaps], role.detour[gaps]
        detours = np.minimum(detours, self._stay[workers]) if any(self._shares[number]) else detours
        lower_bound = role.price[gaps] + detours - self._refunds[workers]
        with np.errstate(invalid="ignore"):  # an independent role that can never arrive
            return Openings(gaps, workers, lower_bound, earliest[gaps] - most, latest[gaps] - least)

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
        return openings._replace(lower_bound=lower_bound - self._refunds[openings.person]).where(allowed)

    def _lateness(self, starts: Floats, due: Floats) -> Floats:
        late, weight = np.maximum(0, starts - due) * (not self._arrays.hard_lateness), self._day.weight
        worse = (late.max(-1) - self._day.worst).clip(0)
        return weight.total_lateness * late.sum(-1) + weight.worst_lateness * worse

    def _settle(self, team: Team) -> tuple[float, Insertion] | None:
        chosen = list(zip(self._roles, team.openings, strict=True))
        seats = [(int(role.gaps.worker[gap]), int(role.gaps.position[gap])) for role, gap in chosen]
        if not self._within_caps(seats):
            return None
        cost = -self._reward
        for number, (role, gap) in enumerate(chosen):
            travel = self._stay[seats[number][0]] if seats[number] in seats[:number] else role.detour[gap]
            cost += float(role.price[gap] + travel)
        has_route = all(role.has_route[gap] for role, gap in chosen)
        has_route &= all(self._pause[seat[0]] < math.inf for seat in seats if seats.count(seat) > 1)
        due = np.array([role.due[gap] for role, gap in chosen])
        timed = filter(None, (self._timed(seats, starts, due) for starts in self._starts(team, seats, due)))
        if (best := min(timed, key=lambda each: each[0], default=None)) is None:
            return None
        cost, insertion = cost + best[0], best[1]
        priced = has_route and all(role.allowed["contract"][gap] for role, gap in chosen)
        rule = "no_route" if ("no_route", "unreachable") in self._cleared and not has_route else None
        return cost, insertion._replace(cost=cost if priced else None, rule=rule or insertion.rule)

    def _timed(self, seats: Seats, starts: Floats, due: Floats) -> tuple[float, Insertion] | None:
        """With the part of its cost that depends on the starts."""
        insertion = self._insertion(seats, starts.tolist())
        days = self._judge_days(insertion.detail)
        added, broken = self._judge(insertion.detail) if self._is_free else (0.0, None)
        faults = [rule for rule in days.broken if rule.replace("_place", "_time") in self._day_rules]
        if faults or (broken and CONSTRAINTS[:2] in self._cleared):
            return None
        cost = float(self._lateness(starts, due)) + added + days.cost * self._weighs_days
        breaks = days.breaks.items() if self._weighs_days else ()
        words = "".join(f", with a break for {quote(name)} at {format_clock(b.start)}" for name, b in breaks)
        detail = insertion.detail + [(name, None, each) for name, each in breaks]
        return cost, Insertion(insertion.words + words, None, detail, next(iter(days.broken), broken))

    def _judge_days(self, stops: list[Placed]) -> Judgement:
        if not (self._weighs_days or self._day_rules):
            return _NOT_JUDGED
        self._judged += 1
        if self._judged > _MOST_DAYS_JUDGED:
            raise TooManyInsertionsError
        return self._day.whole.judge(stops, self._weighs_days)

    def _within_caps(self, seats: Seats) -> bool:
        if ("working_minutes", "availability") not in self._cleared:
            return True
        minutes = defaultdict[int, float](float)
        for (worker, _), role in zip(seats, self._roles, strict=True):
            minutes[worker] += role.job.duration
        worked = self._day.worked * (("working_minutes", "busy") in self._cleared)
        return all(
            worked[who] + own <= self._arrays.staff.caps[who] + EPSILON for who, own in minutes.items()
        )

    def _starts(self, team: Team, seats: Seats, due: Floats) -> Iterator[Floats]:
        """The earliest. Where whole days count, also the latest, and those at which a cost has a kink."""
        ranges = zip(self._ranges, team.openings, strict=True)
        spans = [(float(earliest[gap]), float(latest[gap])) for (earliest, latest), gap in ranges]
        found = best_starts(
            spans, *self._lags(seats), lambda each: float(self._lateness(np.array(each), due))
        )
        if found is None:
            return
        yield (starts := np.array(found))
        if self._weighs_days or self._day_rules:
            room, chosen = (
                min(np.array(spans)[:, 1] - starts),
                zip(self._roles, team.openings, starts, strict=True),
            )
            delays = {room} | {
                min(room, kink - start) for role, gap, start in chosen for kink in role.kinks(gap)
            }
            yield from (starts + delay for delay in sorted(delays) if EPSILON < delay < math.inf)

    def _lags(self, seats: Seats) -> tuple[list[Lag], list[tuple[Lag, Lag]]]:
        """Those that hold, and the pairs of which one does."""
        jobs, lags, either = [role.job for role in self._roles], [], []
        for number, job in enumerate(jobs[1:], 1):
            lags += [Lag(0, number, job.lag[0]), Lag(number, 0, -job.lag[1])] * (job.lag[1] < math.inf)
        for a, b in combinations(sorted(range(len(jobs)), key=seats.__getitem__), 2):
            if seats[a] == seats[b]:
                pause = float(self._pause[seats[a][0]]) if self._is_free else 0.0
                either.append((Lag(a, b, jobs[a].duration + pause), Lag(b, a, jobs[b].duration + pause)))
            elif seats[a][0] == seats[b][0]:
                lags.append(Lag(a, b, jobs[a].duration))
        return lags, either

    def _insertion(self, seats: Seats, starts: list[float]) -> Insertion:
        """Its stops are listed last first, so that each position still holds when its turn comes to go in."""
        words, stops = [], []
        for role, (worker, position), start in zip(self._roles, seats, starts, strict=True):
            round_ = self._day.rounds[worker]
            calls = [halt for halt in round_.halts[:position] if isinstance(halt, Call)]
            after = f" after {quote(calls[-1].visit.id)}" if calls else ""
            clock = format_clock(start - midnight_of(round_.worker))
            words.append(f"{quote(round_.worker.id)} at {clock}{after}")
            stop = Stop.model_construct(visit=role.visit.id, role=role.job.id, start=start)
            stops.append(((position, start, role.job.duration), (round_.worker.id, len(calls), stop)))
        stops.sort(key=lambda each: each[0], reverse=True)
        return Insertion(", and ".join(words), None, [detail for _, detail in stops])
