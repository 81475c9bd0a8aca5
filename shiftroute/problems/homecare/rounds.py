"""A plan with its names looked up: what the checker and the summary read."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from shiftroute.errors import InputError, unknown
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Contract, Job, Place, Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.weights import EARTH_RADIUS_KM

Item = TypeVar("Item")


@dataclass(frozen=True)
class Call:
    """One worker in one role of one visit."""

    worker: Worker
    contract: Contract | None
    visit: Visit
    job: Job
    start: float
    ready: float
    """The earliest that the worker can be at the door, given the call before."""

    @property
    def end(self) -> float:
        return self.start + self.job.duration

    @property
    def lateness(self) -> float:
        return max(0.0, self.start - self.job.window[1])


@dataclass(frozen=True)
class Round:
    worker: Worker
    calls: list[Call]
    distance: float


def rounds_of(instance: Instance, plan: Plan) -> list[Round]:
    """Raises InputError where the plan names something that the instance lacks."""
    roads = _Roads(instance)
    workers = {worker.id: worker for worker in instance.workers}
    visits = {visit.id: visit for visit in instance.visits}
    contracts = {contract.id: contract for contract in instance.contracts}
    for name in plan.unassigned:
        _find("visit", name, visits, "unassigned")
    rounds = []
    for index, route in enumerate(plan.routes):
        worker = _find("worker", route.worker, workers, f"routes[{index}]")
        contract = contracts.get(worker.contract or "")
        here, free_at, distance, calls = worker.start, 0.0, 0.0, []
        for position, stop in enumerate(route.stops):
            where = f"routes[{index}], stop {position + 1}"
            visit = _find("visit", stop.visit, visits, where)
            job = _find("role", stop.role, {job.id: job for job in visit.jobs}, where)
            ready = free_at + roads.minutes(here, visit.place)
            calls.append(Call(worker, contract, visit, job, stop.start, ready))
            distance += roads.distance(here, visit.place)
            here, free_at = visit.place, calls[-1].end
        if calls:
            distance += roads.distance(here, worker.end or worker.start)
        rounds.append(Round(worker, calls, distance))
    return rounds


def _find(kind: str, name: str, known: Mapping[str, Item], where: str) -> Item:
    if name not in known:
        raise InputError(f"{where}: {unknown(kind, name, known)}")
    return known[name]


class _Roads:
    def __init__(self, instance: Instance) -> None:
        self._travel = instance.travel
        self._places = instance.places
        self._row = {place.id: row for row, place in enumerate(instance.places)}

    def distance(self, origin: str, destination: str) -> float:
        row, column = self._row[origin], self._row[destination]
        if matrix := self._travel.distances or self._travel.minutes:
            return matrix[row][column]
        return _straight_line(self._places[row], self._places[column])

    def minutes(self, origin: str, destination: str) -> float:
        if self._travel.minutes:
            return self._travel.minutes[self._row[origin]][self._row[destination]]
        return self.distance(origin, destination) / self._travel.speed * 60


def _straight_line(a: Place, b: Place) -> float:
    if a.x is not None:
        return math.dist((a.x, a.y or 0), (b.x or 0, b.y or 0))
    lat_a, lon_a, lat_b, lon_b = (math.radians(angle or 0) for angle in (a.lat, a.lon, b.lat, b.lon))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
