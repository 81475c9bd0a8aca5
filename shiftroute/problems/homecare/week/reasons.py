"""Why a visit whose days depend on each other is made less often than it asks: the best of its free days."""

from collections.abc import Callable, Iterator
from functools import partial

from shiftroute.errors import quote
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
)
from shiftroute.problems.homecare.week.rules import WeekTally, series_faults, times_missed
from shiftroute.problems.homecare.week.terms import Series

_APART = Criterion("days_apart", "busy", "each of its other days is too near to one that it is made on")
_ALL_OR_NONE = Criterion("all_or_none", "busy", "one of its days fits, but no room was found for all")


def series_shortfalls(
    tally: WeekTally,
    obstacle: Callable[[str], Obstacle | None],
    filter_of: Callable[[str], InsertionFilter],
) -> Iterator[Shortfall]:
    """Both functions take an occurrence's id."""
    week = tally.week
    for name, series in tally.joint.items():
        if missed := times_missed(series, made := tally.days[name]):
            short = [
                day for days, times in series.quotas if len(made.intersection(days)) < times for day in days
            ]
            unmade = [day for day in short if day not in made]
            spaced = (d for d in unmade if "days_apart" not in dict(series_faults(week, series, made | {d})))
            reward = series.priority * (week.unrolled.weights.unassigned or 0) * (not series.is_mandatory)
            yield Shortfall(
                f"visit {quote(name)}",
                missed * sum(job.duration for job in series.visit.jobs),
                partial(_on_every_day, obstacle, [week.name(name, day) for day in unmade]),
                partial(_best_day, series, reward, filter_of, [week.name(name, day) for day in spaced]),
                series.is_mandatory,
            )


def _on_every_day(obstacle: Callable[[str], Obstacle | None], names: list[str]) -> Obstacle | None:
    found = list(map(obstacle, names))
    return found[-1] if all(found) else None


def _best_day(
    series: Series, reward: float, filter_of: Callable[[str], InsertionFilter], names: list[str]
) -> InsertionFilter:
    filters = list(map(filter_of, names))
    criteria = max((each.criteria for each in filters), key=len, default=[_APART])

    def cheapest(cleared: int) -> Insertion | None:
        found = (each.cheapest(cleared) for each in filters if cleared <= len(each.criteria) == len(criteria))
        best = min(filter(None, found), key=lambda each: (each.cost is None, each.cost), default=None)
        return best and best._replace(cost=None if best.cost is None else best.cost - reward)

    return InsertionFilter(
        [*criteria, *[_ALL_OR_NONE] * (series.visit.all_or_none and series.times > 1)], cheapest
    )
