"""A plan with its names looked up: what the checker and the summary read."""

from dataclasses import dataclass

from shiftroute.errors import find
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Contract, Job, Visit, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.memo import remembered
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.profiles import travel_by_profile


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
    missing_legs: list[tuple[str, str]]


def atlases_of(instance: Instance) -> dict[str | None, Atlas]:
    """By a worker's profile."""
    travel = travel_by_profile(instance.travel, instance.profiles)
    return {name: Atlas(instance.places, each) for name, each in travel.items()}


@remembered
def rounds_of(instance: Instance, plan: Plan) -> list[Round]:
    """Raises InputError where the plan names something that the instance lacks."""
    atlases = atlases_of(instance)
    workers = {worker.id: worker for worker in instance.workers}
    visits = {visit.id: visit for visit in instance.visits}
    contracts = {contract.id: contract for contract in instance.contracts}
    for name in plan.unassigned:
        find("visit", name, visits, "unassigned")
    rounds = []
    for index, route in enumerate(plan.routes):
        worker = find("worker", route.worker, workers, f"routes[{index}]")
        contract, roads = contracts.get(worker.contract or ""), atlases[worker.profile]
        here, free_at, distance, calls = worker.start, 0.0, 0.0, []
        for position, stop in enumerate(route.stops):
            where = f"routes[{index}], stop {position + 1}"
            visit = find("visit", stop.visit, visits, where)
            job = find("role", stop.role, {job.id: job for job in visit.jobs}, where)
            ready = free_at + roads.minutes(here, visit.place)
            calls.append(Call(worker, contract, visit, job, stop.start, ready))
            distance += roads.distance(here, visit.place)
            here, free_at = visit.place, calls[-1].end
        missing = []
        if calls:
            end = worker.end or worker.start
            distance += roads.distance(here, end)
            missing = roads.missing_legs([worker.start, *(call.visit.place for call in calls), end])
        rounds.append(Round(worker, calls, distance, missing))
    return rounds
