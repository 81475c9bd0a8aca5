"""A week's decisions, for side rows: those of its unrolled form, under the user's ids and a day."""

from collections.abc import Mapping, Sequence

from shiftroute.errors import InputError, quote
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.decisions import Decisions
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.week.plans import unrolled_plan
from shiftroute.problems.homecare.week.rules import may_take
from shiftroute.problems.homecare.week.unrolling import Week, week_of
from shiftroute.problems.side.decisions import Axes, Key, known_id


def decisions_of(instance: Instance) -> "Decisions | WeekDecisions":
    return WeekDecisions(week_of(instance)) if instance.days else Decisions(instance)


class WeekDecisions:
    def __init__(self, week: Week) -> None:
        _require_own_days(week)
        self._week, self._unrolled = week, Decisions(week.unrolled)
        self.assignments, self.limits = self._unrolled.assignments, self._unrolled.limits
        self._roles = {name: [job.id for job in each.visit.jobs] for name, each in week.series.items()}
        self.parts: Mapping[str, Sequence[str]] = {
            "assigned": ("worker", "visit", "role", "day"),
            "start": ("visit", "role", "day"),
        }
        roles = [(each.of, job.id, each.day) for each in week.occurrences.values() for job in each.jobs]
        self.axes: Axes = {"assigned": (list(week.staff), roles), "start": (roles,)}

    def spelt(self, key: Key) -> Key:
        *workers, visit, role, day = key
        visit = known_id("visit", visit, self._roles)
        is_any = isinstance(visit, slice)
        role = known_id(
            "role", role, {r for own in self._roles.values() for r in own} if is_any else self._roles[visit]
        )
        own = [] if is_any else self._week.series[visit].days
        days = range(self._week.horizon.days) if is_any or (workers and own) else own
        if not (isinstance(day, slice) or day in days):
            raise InputError(
                f"visit {quote(visit)} has no day {quote(day)}; loop over the keys of model.start"
            )
        return (*(known_id("worker", each, self._week.staff) for each in workers), visit, role, day)

    def number(self, key: Key) -> int:
        """For a day that the visit lacks, an assignment that is impossible: of its first day's visit."""
        *workers, visit, role, day = key
        name, days = self._week.name, self._week.series[visit].days
        occurrence = name(visit, day if day in days else days[0])
        return self._unrolled.number((*(name(each, day) for each in workers), occurrence, role))

    def values(self, plan: Plan, decisions: Ints) -> Floats:
        return self._unrolled.values(unrolled_plan(self._week.instance, plan), decisions)


def _require_own_days(week: Week) -> None:
    """A key has one day, so it could not tell a night's round from the next day's."""
    latest = {each.day: each for each in sorted(week.duties.values(), key=lambda each: each.hours_end)}
    for visit in week.occurrences.values():
        if visit.day and may_take(latest[visit.day - 1], visit):
            cause = f"{quote(latest[visit.day - 1].id)} could make visit {quote(visit.id)}"
            remedy = 'open its window after that round ends, or write it as in "02:00+1"'
            raise InputError(f"constraints need each visit on its own day's rounds, and {cause}; {remedy}")
