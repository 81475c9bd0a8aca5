"""The rules that tie days together, by number, for the models and the kernel. The checker does not use it.

A *worker* in the arrays is one *person* on one day: number `person * days + day`.
"""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from shiftroute.problems.homecare.week.rules import last_start
from shiftroute.problems.homecare.week.terms import Series, client_of
from shiftroute.problems.homecare.week.unrolling import Unrolled, week_of
from shiftroute.problems.schema.clock import DAY


class NumberedSeries(NamedTuple):
    terms: Series
    client: int
    first_roles: dict[int, int]
    """Of its occurrences, by day."""
    size: int
    """The roles of each."""
    penalty: float
    """For each time that is missed. Infinite if it is mandatory."""


class WeekArrays:
    def __init__(self, instance: Unrolled) -> None:
        """The instance may have only some of the occurrences."""
        self.terms = week = week_of(instance)
        self.days, self.people = week.horizon.days, list(week.staff.values())
        self.per_imbalance, self.per_new_carer = (
            week.instance.weights.imbalance,
            week.instance.weights.new_carers,
        )
        self.clients = list(week.continuity.values())
        self.known = np.zeros((len(self.clients), len(self.people)), dtype=bool)
        person = {name: at for at, name in enumerate(week.staff)}
        for row, client in zip(self.known, self.clients, strict=True):
            row[[person[name] for name in client.known]] = True

        occurrences = [week.occurrences[visit.id] for visit in instance.visits]
        self.is_joint = np.array([week.series[each.of].is_joint for each in occurrences], dtype=bool)
        """By visit."""
        self.last_start = np.array(
            [last_start(each, job.window[1]) for each in occurrences for job in each.jobs]
        )
        """By role."""
        self.series, role, client_number = (
            list[NumberedSeries](),
            0,
            {n: at for at, n in enumerate(week.continuity)},
        )
        for name, own in groupby(occurrences, lambda each: each.of):
            terms, size = week.series[name], len(week.series[name].visit.jobs)
            first_roles = {each.day: role + size * at for at, each in enumerate(own)}
            penalty = math.inf if terms.is_mandatory else terms.priority * (instance.weights.unassigned or 0)
            self.series.append(
                NumberedSeries(terms, client_number[client_of(terms.visit)], first_roles, size, penalty)
            )
            role += size * len(first_roles)
        lengths = [each.size * len(each.first_roles) for each in self.series]
        self.series_of = np.repeat(np.arange(len(lengths)), lengths)
        self.client_of = np.array([each.client for each in self.series], dtype=np.int64)[self.series_of]
        """Both by role."""
        priorities = (each.terms.visit.priority for each in self.series)
        self.dearest_series = (instance.weights.unassigned or 0) * max(priorities, default=1.0)
        """What it costs to leave out one visit, if it may be."""

    def most_cost(self, last_return: float) -> float:
        """No plan pays more for these rules."""
        missed = sum(each.penalty * each.terms.times for each in self.series if each.penalty < math.inf)
        rates = (rate for each in self.people for rate in (each.per_minute_under, each.per_minute_over))
        hours = sum(rate for rate in rates if rate < math.inf) * (last_return + 7 * DAY)
        imbalance = self.per_imbalance * 2 * sum(each.fair_care for each in self.people)
        return missed + hours + imbalance + self.per_new_carer * len(self.series_of)
