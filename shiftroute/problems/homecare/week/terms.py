"""What a week asks for each worker, client and recurring visit, with every default filled in."""

import math
from typing import NamedTuple

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Client, Contract, Visit, Worker
from shiftroute.problems.homecare.week_days import (
    Quota,
    in_whole_weeks,
    last_day_made,
    quotas_of,
    weeks_of,
    working_days,
)
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.time.horizon import Horizon

_NO_CONTRACT = Contract(id="none")


class Employment(NamedTuple):
    """In minutes. A limit that is absent, and the cost of missing a hard one, are infinite."""

    worker: Worker
    contract: Contract
    days: set[int]
    """Those that they can work."""
    least: list[float]
    """By week."""
    most: float
    per_minute_under: float
    per_minute_over: float
    rest: float
    rested_from: float
    most_days: float
    most_in_a_row: float
    fair_care: float

    @property
    def counts_paid(self) -> bool:
        return self.contract.hours_count == "paid"


class Continuity(NamedTuple):
    most: float
    most_new: float
    known: frozenset[str]


class Series(NamedTuple):
    """All that a visit asks for."""

    visit: Visit
    quotas: list[Quota]
    last_made: float
    is_mandatory: bool

    @property
    def days(self) -> list[int]:
        return [day for quota in self.quotas for day in quota.days]

    @property
    def times(self) -> int:
        return sum(quota.times for quota in self.quotas)

    @property
    def is_joint(self) -> bool:
        """Whether its days depend on each other. Otherwise each is a visit like any other."""
        return bool(self.visit.times_a_week or (self.visit.all_or_none and not self.is_mandatory))

    @property
    def priority(self) -> float:
        """Of one of its times. A visit that is all or none has its priority once."""
        return self.visit.priority / max(1, self.times) if self.visit.all_or_none else self.visit.priority


def client_of(visit: Visit) -> str:
    return visit.client or visit.id


def series_of(instance: Instance, horizon: Horizon) -> dict[str, Series]:
    return {
        each.id: Series(
            each, quotas_of(horizon, each), last_day_made(horizon, each), instance.is_mandatory(each)
        )
        for each in instance.visits
    }


def continuity_of(instance: Instance) -> dict[str, Continuity]:
    """Of each client who has a visit."""
    listed, rules = {each.id: each for each in instance.clients}, instance.rules

    def terms(own: Client) -> Continuity:
        most = _limit(own.max_carers, rules.max_carers)
        return Continuity(most, _limit(own.max_new_carers, rules.max_new_carers), frozenset(own.known))

    usual = Client(id="usual")
    return {name: terms(listed.get(name, usual)) for name in map(client_of, instance.visits)}


def employments_of(instance: Instance, horizon: Horizon, series: dict[str, Series]) -> list[Employment]:
    contracts = {each.id: each for each in instance.contracts}
    own = [contracts.get(each.contract or "", _NO_CONTRACT) for each in instance.workers]
    weeks = [_weeks_due(horizon, *pair) for pair in zip(instance.workers, own, strict=True)]
    shares = [contract.fte * sum(due) for contract, due in zip(own, weeks, strict=True)]
    care = sum(each.times * job.duration for each in series.values() for job in each.visit.jobs)
    care /= sum(shares) or 1
    return [
        _employment(horizon, worker, contract, due, care * share)
        for worker, contract, due, share in zip(instance.workers, own, weeks, shares, strict=True)
    ]


def _employment(
    horizon: Horizon, worker: Worker, contract: Contract, due: list[float], fair_care: float
) -> Employment:
    rest = HOUR * contract.min_rest_hours
    return Employment(
        worker,
        contract,
        days=working_days(horizon, worker) - horizon.days_named(worker.leave),
        least=[HOUR * contract.min_hours * share for share in due],
        most=HOUR * _limit(contract.max_hours),
        per_minute_under=_limit(contract.under_hours_cost) / HOUR,
        per_minute_over=_limit(contract.over_hours_cost) / HOUR,
        rest=rest,
        rested_from=-math.inf
        if worker.last_back is None
        else worker.last_back - DAY * (1 + worker.days_off) + rest,
        most_days=_limit(contract.max_days),
        most_in_a_row=_limit(contract.max_days_in_a_row),
        fair_care=fair_care,
    )


def _weeks_due(horizon: Horizon, worker: Worker, contract: Contract) -> list[float]:
    """The part of each week's work that is due. A day of leave counts as one of the days that they work."""
    longer, shares = in_whole_weeks(horizon), []
    working, leave = working_days(longer, worker), horizon.days_named(worker.leave)
    leave |= horizon.days_named(day for row in worker.timetable if row.leave for day in row.on)
    for week in weeks_of(longer):
        usual = working.intersection(week)
        inside = sum(day < horizon.days for day in usual) / max(1, len(usual))
        taken = len(usual & leave) / max(1, min(len(usual), _limit(contract.max_days)))
        shares.append(max(0.0, inside - taken))
    return shares


def _limit(*values: float | None) -> float:
    """The first that is given."""
    return next((each for each in values if each is not None), math.inf)
