"""Who may take which role and at what price, as arrays with a row a role and a column a worker."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import numpy as np

from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Contract, Job, Visit
from shiftroute.problems.homecare.week.unrolling import Duty, Occurrence
from shiftroute.problems.homecare.weights import Tiers

_NO_CONTRACT = Contract(id="none")


class Staff:
    """Answers a question about one role for all workers at once."""

    def __init__(self, instance: Instance) -> None:
        self._workers = workers = instance.workers
        self._column = {worker.id: column for column, worker in enumerate(workers)}
        self._holders = _by_label([dict.fromkeys(worker.skills, 1) for worker in workers])
        self._areas = _by_label([None if w.areas is None else dict.fromkeys(w.areas, 1) for w in workers])
        self._area_scores = _by_label([worker.preferred_areas or None for worker in workers])
        self._contracts = (_NO_CONTRACT, *instance.contracts)
        position = {contract.id: index for index, contract in enumerate(instance.contracts, start=1)}
        self._contract_of = np.array([position.get(worker.contract or "", 0) for worker in workers])
        self._named = {name for c in instance.contracts for name in (*(c.allows or ()), *c.fees)}
        self._rates = np.array([contract.hourly_rate for contract in self._contracts])[self._contract_of]
        self.caps = np.array(
            [np.inf if worker.max_minutes is None else worker.max_minutes for worker in workers]
        )
        self.fixed_costs = np.array([worker.fixed_cost for worker in workers])
        self._refused = defaultdict[str | None, list[int]](list)
        for each in instance.refusals:
            self._refused[each.client].append(self._column[each.worker])
        self._fees = cache(self._look_up_fees)  # many visits share a kind
        duties = [(each.day, each.is_off, each.hours_end) for each in workers if isinstance(each, Duty)]
        self._day, self._is_off, self._hours_end = np.array(duties, dtype=float).reshape(-1, 3).T

    def skilled(self, job: Job) -> Flags:
        able = np.ones(len(self._workers), dtype=bool)
        for skill in job.skills:
            able &= self._holders[skill] > 0
        return able

    def accepted(self, visit: Visit) -> Flags:
        """By its client."""
        accepted = np.ones(len(self._workers), dtype=bool)
        accepted[self._refused.get(visit.client, [])] = False
        return accepted

    def at_work(self, visit: Visit) -> Flags:
        """Whether it is one of those that their round may take, on a week."""
        if not isinstance(visit, Occurrence):
            return np.ones(len(self._workers), dtype=bool)
        at_night = (self._day == visit.day - 1) & (self._hours_end > min(job.window[0] for job in visit.jobs))
        return np.asarray(((self._day == visit.day) | at_night) & (self._is_off == 0))

    def outside_area(self, area: str | None) -> Flags:
        return self._areas[area] == 0 if area else np.zeros(len(self._workers), dtype=bool)

    def fees(self, visit: Visit) -> Floats:
        """Infinite where the contract does not allow the visit."""
        return self._fees(visit.id if visit.id in self._named else None, visit.kind)

    def wages(self, job: Job) -> Floats:
        return self._rates * job.duration / 60

    def missed_preferences(self, visit: Visit) -> Floats:
        skill, person, area = self.scores(visit)
        return (1 - skill) + (1 - person) + (1 - area)

    def scores(self, visit: Visit) -> tuple[Floats, Floats, Floats]:
        """For preferred skills, workers and areas."""
        skill = np.full(len(self._workers), 0.0 if visit.preferred_skills else 1.0)
        for name, score in visit.preferred_skills.items():
            skill = np.maximum(skill, score * self._holders[name])
        person = np.full(len(self._workers), 0.0 if visit.preferred_workers else 1.0)
        for name, score in visit.preferred_workers.items():
            person[self._column[name]] = score
        return skill, person, self._area_scores[visit.area] if visit.area else np.ones(len(self._workers))

    def _look_up_fees(self, visit_id: str | None, kind: str | None) -> Floats:
        def fee(contract: Contract) -> float:
            if contract.allows is not None and {visit_id, kind}.isdisjoint(contract.allows):
                return np.inf
            listed = (contract.fees[key] for key in (visit_id, kind) if key and key in contract.fees)
            return next(listed, contract.fee)

        return np.array([fee(contract) for contract in self._contracts])[self._contract_of]


def _by_label(lists: Sequence[Mapping[str, float] | None]) -> dict[str, Floats]:
    """Each label's value for each worker: 0 where their list lacks it, and 1 where they have no list."""
    unlisted = np.array([listed is None for listed in lists], dtype=float)
    values: dict[str, Floats] = defaultdict(unlisted.copy)
    for column, listed in enumerate(lists):
        for label, value in (listed or {}).items():
            values[label][column] = value
    return values


def price_rows(instance: Instance, staff: Staff, weight: Tiers) -> Iterator[Floats]:
    """For each role, the part of its cost that depends on the worker alone: infinite where forbidden."""
    area_penalty = np.inf if instance.rules.availability == "hard" else weight.availability
    for visit in instance.visits:
        fees = staff.fees(visit)
        allowed = np.isfinite(fees) & staff.accepted(visit) & staff.at_work(visit)
        shared = weight.operating * np.where(allowed, fees, 0)
        shared += weight.preference * staff.missed_preferences(visit)
        shared[staff.outside_area(visit.area)] += area_penalty
        for job in visit.jobs:
            able = allowed & staff.skilled(job) & (job.duration <= staff.caps)
            yield np.where(able, shared + weight.operating * staff.wages(job), np.inf)
