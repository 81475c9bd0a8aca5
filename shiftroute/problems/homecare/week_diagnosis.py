"""Quick proofs that no plan keeps a week's hard rules."""

import math
from collections.abc import Iterator

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.week.arrays import WeekArrays
from shiftroute.problems.planning.view import figure
from shiftroute.problems.schema.clock import HOUR


def week_clash(arrays: InstanceArrays) -> str | None:
    week = arrays.week
    return next(iter([*_too_few_days(arrays, week), *_too_little_care(arrays, week)]), None) if week else None


def _too_few_days(arrays: InstanceArrays, week: WeekArrays) -> Iterator[str]:
    needed = [each for each in week.series if each.terms.is_joint and each.terms.is_mandatory]
    visits = (int(arrays.visit[role]) for each in needed for role in each.first_roles.values())
    has_taker = np.logical_and.reduceat(np.isfinite(arrays.cheapest), arrays.first_role)
    why = impossible_visits(arrays, visits)
    for series in needed:
        for days, times in series.terms.quotas:
            own = [int(arrays.visit[series.first_roles[day]]) for day in days]
            if (left := sum(bool(has_taker[each]) and each not in why for each in own)) < times:
                asks = f"visit {quote(series.terms.visit.id)} must be made {times} times in a week"
                yield "; ".join(
                    [f"{asks}, and only {left} days are left", *[why[v] for v in own if v in why][:1]]
                )


def _too_little_care(arrays: InstanceArrays, week: WeekArrays) -> Iterator[str]:
    """For hard least hours of care: of each worker, and of all together."""
    bound = [
        (person, terms)
        for person, terms in enumerate(week.people)
        if terms.per_minute_under == math.inf and any(terms.least) and not terms.counts_paid
    ]
    remedy = "lower min_hours, or give under_hours_cost"
    for person, terms in bound:
        for days, least in zip(week.terms.weeks, terms.least, strict=True):
            able = np.isfinite(arrays.price[:, person * week.days + np.array(days)]).any(axis=1)
            if (most := arrays.duration @ able) < least - EPSILON:
                needs = f"needs {figure(least / HOUR)} hours from {week.terms.day_names[days[0]]}"
                yield f"{quote(terms.worker.id)} {needs}, and may take only {figure(most / HOUR)}; {remedy}"
    needed = sum(sum(terms.least) for _, terms in bound)
    care = sum(each.terms.times * job.duration for each in week.series for job in each.terms.visit.jobs)
    if care < needed - EPSILON:
        asked = f"contracts ask for {figure(needed / HOUR)} hours of care"
        yield f"{asked}, and visits for {figure(care / HOUR)}; {remedy}"
