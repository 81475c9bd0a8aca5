"""Quick proofs that no plan keeps a week's hard rules."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.diagnosis import impossible_visits
from shiftroute.problems.homecare.week.arrays import WeekArrays
from shiftroute.problems.homecare.week.terms import Employment
from shiftroute.problems.planning.view import counted, figure
from shiftroute.problems.schema.clock import HOUR

_REMEDY = "lower min_hours, or give under_hours_cost"


def week_clash(arrays: InstanceArrays) -> str | None:
    week = arrays.week
    if week is None:
        return None
    impossible = impossible_visits(arrays, np.flatnonzero(arrays.required).tolist()).values()
    return next(chain(impossible, _too_few_days(arrays, week), _too_little_work(arrays, week)), None)


def _too_few_days(arrays: InstanceArrays, week: WeekArrays) -> Iterator[str]:
    needed = [each for each in week.series if each.terms.is_joint and each.terms.is_mandatory]
    visits = (int(arrays.visit[role]) for each in needed for role in each.first_roles.values())
    has_taker = np.logical_and.reduceat(np.isfinite(arrays.cheapest), arrays.first_role)
    why = impossible_visits(arrays, visits)
    for series in needed:
        terms, last = series.terms, series.terms.last_made
        for days, times in terms.quotas:
            own, made = {day: int(arrays.visit[series.first_roles[day]]) for day in days}, 0
            for day, visit in own.items():  # the earliest days leave the most room
                if (
                    made < times
                    and day >= last + terms.visit.min_days_apart
                    and has_taker[visit]
                    and visit not in why
                ):
                    made, last = made + 1, day
            if made < times:
                asks = f"visit {quote(terms.visit.id)} must be made {counted(times, 'time')} in a week"
                history = [f"it was last made on {terms.visit.last_made}"] * bool(terms.visit.last_made)
                causes = [*(why[visit] for visit in own.values() if visit in why), *history]
                yield "; ".join([f"{asks}, and its days leave room for {made}", *causes[:1]])


def _too_little_work(arrays: InstanceArrays, week: WeekArrays) -> Iterator[str]:
    """For hard least hours: of each worker, and of all together where care is what counts."""
    bound = {at: each for at, each in enumerate(week.people) if each.per_minute_under == math.inf}
    for person, terms in bound.items():
        for days, least in zip(week.terms.weeks, terms.least, strict=True):
            if (
                least
                and (most := _most_minutes(arrays, terms, person * week.days + np.array(days)))
                < least - EPSILON
            ):
                needs = f"needs {figure(least / HOUR)} hours from {week.terms.day_names[days[0]]}"
                yield f"{quote(terms.worker.id)} {needs}, and may take only {figure(most / HOUR)}; {_REMEDY}"
    needed = sum(sum(terms.least) for terms in bound.values() if not terms.counts_paid)
    care = sum(each.terms.times * job.duration for each in week.series for job in each.terms.visit.jobs)
    if care < needed - EPSILON:
        asked = f"contracts ask for {figure(needed / HOUR)} hours of care"
        yield f"{asked}, and visits for {figure(care / HOUR)}; {_REMEDY}"


def _most_minutes(arrays: InstanceArrays, terms: Employment, workers: Ints) -> float:
    """On the best of these days: by the visits that they may take, and by their shifts."""
    able = np.isfinite(arrays.least_price[:, workers])
    work = np.where(able.any(axis=0), np.inf, 0.0) if terms.counts_paid else arrays.duration @ able
    by_day = np.min([work, (arrays.back_by - arrays.begins)[workers], arrays.longest[workers]], axis=0)
    return float(np.sort(by_day)[::-1][: int(min(len(workers), terms.most_days))].sum())
