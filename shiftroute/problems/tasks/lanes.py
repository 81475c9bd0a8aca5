"""A round as the bars of a timeline, whole or day by day."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from shiftroute.problems.planning.view import Bar, Interval, Lane, counted, drive, listed, merged
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.checker import window_cost
from shiftroute.problems.tasks.parts import Resource
from shiftroute.problems.tasks.rounds import Job, Leg, Round
from shiftroute.problems.tasks.timetable import Hours, Timetable


def lane_of(round_: Round) -> Lane:
    resource, bars = round_.resource, []
    for leg in round_.legs:
        bars += _drives(leg, round_)
        bars += _bars(leg.before, resource) if leg.before else []
    worked, driven = sum(job.minutes for job in round_.jobs), sum(leg.minutes for leg in round_.legs)
    route = [resource.home, *(job.task.place for job in round_.jobs), resource.home]
    return Lane(
        resource.id, bars, _summary(len(round_.jobs), worked, driven), _spans(round_.shift.windows), route
    )


def idle_lane(name: str, hours: Sequence[Hours]) -> Lane:
    return Lane(name, (), hours=_spans(hours))


def lanes_by_day(timetable: Timetable, round_: Round) -> Iterator[tuple[int, Lane]]:
    """Whoever does not go home begins a day where the last one ended."""
    whole, by_day = lane_of(round_), defaultdict[int, list[Bar]](list)
    if timetable.goes_home:
        yield round_.shift.day, on_day(whole, round_.shift.day)
        return
    last_day, place = timetable.horizon.days - 1 if timetable.horizon else 0, round_.resource.home
    for bar in whole.bars:
        by_day[max(0, min(timetable.day_at(whole.name, bar.start), last_day))].append(bar)
    for day, bars in by_day.items():
        minutes = (
            sum(bar.end - bar.start for bar in bars if bar.kind == kind) for kind in ("work", "travel")
        )
        summary = _summary(len({bar.label for bar in bars if bar.kind == "work"}), *minutes)
        route = [name for name, _ in groupby([place, *(bar.place for bar in bars)])]
        hours, place = _spans([own for own in round_.shift.windows if own.day == day]), route[-1]
        yield day, on_day(Lane(whole.name, bars, summary, hours, route), day)


def on_day(lane: Lane, day: int) -> Lane:
    """With its times counted from that day's midnight."""
    midnight = DAY * day
    bars = [bar._replace(start=bar.start - midnight, end=bar.end - midnight) for bar in lane.bars]
    return replace(
        lane, bars=bars, hours=[(opens - midnight, closes - midnight) for opens, closes in lane.hours]
    )


def _summary(tasks: int, worked: float, driven: float) -> str:
    return f"{counted(tasks, 'task')}, {worked:.0f} min of work, {driven:.0f} of travel"


def _spans(hours: Sequence[Hours]) -> list[Interval]:
    return merged(own.time for own in hours)


def _drives(leg: Leg, round_: Round) -> list[Bar]:
    """In working hours: as late as can be from home, and otherwise as early."""
    (begin, end), left, bars = leg.span, leg.minutes, []
    for opens, closes in _spans(round_.shift.windows)[:: 1 if leg.after else -1]:
        opens, closes = max(opens, begin), min(closes, end)
        if (minutes := min(left, closes - opens)) > 1e-6:
            start = opens if leg.after else closes - minutes
            bars += drive(start, minutes, leg.before.task.place if leg.before else round_.resource.home)
            left -= minutes
    return sorted(bars)


def _bars(job: Job, resource: Resource) -> list[Bar]:
    """One for each spell between its pauses."""
    skills = (skill for member, skill in job.crew if member is resource)
    mates = listed(*(member.id for member, _ in job.crew if member is not resource))
    detail, fee, task = listed(*skills, mates and f"with {mates}"), window_cost(job), job.task
    spells = [spell for spell in job.spells if spell[0] < spell[1]] or job.spells
    warning = f"window cost {fee:g}" * bool(fee)
    first = Bar(*spells[0], "work", task.id, task.place, detail, warning, task.notes)
    return [
        first,
        *(Bar(*spell, "work", task.id, task.place, listed(detail, "continued")) for spell in spells[1:]),
    ]
