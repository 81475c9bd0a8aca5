"""A plan with its names looked up: what the checker and the summary read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from shiftroute.errors import InputError, find, quote
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import BreakRule, Contract, Job, Visit, Worker
from shiftroute.problems.homecare.plan import Plan, Route
from shiftroute.problems.memo import remembered
from shiftroute.problems.planning.view import clock_span
from shiftroute.problems.schema.clock import DAY, format_clock
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.profiles import travel_by_profile

# Published solutions round their times to three decimals.
ROUNDING = 1e-3


@dataclass(frozen=True)
class Halt:
    """A stop or a break."""

    place: str
    start: float
    end: float
    drive: float
    """The minutes of the leg to it."""
    ready: float
    """The earliest that the worker can be at the door, given the halt before."""


@dataclass(frozen=True)
class Call(Halt):
    """One worker in one role of one visit."""

    worker: Worker
    contract: Contract | None
    visit: Visit
    job: Job

    @property
    def lateness(self) -> float:
        """Against the last window that has opened."""
        windows = self.job.windows
        due = max((due for opens, due in windows if opens <= self.start + ROUNDING), default=windows[0][1])
        return max(0.0, self.start - due)


@dataclass(frozen=True)
class Round:
    """Without halts it goes nowhere, and takes no time."""

    worker: Worker
    break_rule: BreakRule | None
    roads: Atlas
    halts: Sequence[Halt]

    @cached_property
    def calls(self) -> list[Call]:
        return [halt for halt in self.halts if isinstance(halt, Call)]

    @property
    def rest(self) -> Halt | None:
        """The break."""
        return next((halt for halt in self.halts if not isinstance(halt, Call)), None)

    @cached_property
    def places(self) -> list[str]:
        home = self.worker.end or self.worker.start
        return [self.worker.start, *(halt.place for halt in self.halts), home] if self.halts else []

    @cached_property
    def distance(self) -> float:
        return sum(map(self.roads.distance, self.places, self.places[1:]), 0.0)

    @property
    def missing_legs(self) -> list[tuple[str, str]]:
        return self.roads.missing_legs(self.places)

    @property
    def drive_home(self) -> float:
        return self.roads.minutes(*self.places[-2:]) if self.halts else 0.0

    @property
    def sets_off(self) -> float:
        """Just in time for the first halt."""
        return self.halts[0].start - self.halts[0].drive if self.halts else (self.worker.shift or (0.0,))[0]

    @property
    def leaves(self) -> float:
        return self.worker.shift[0] if self.worker.shift and self.worker.fixed_start else self.sets_off

    @property
    def returns(self) -> float:
        return self.halts[-1].end + self.drive_home if self.halts else self.leaves

    @property
    def care(self) -> float:
        return sum(call.job.duration for call in self.calls)

    @cached_property
    def load(self) -> float:
        return self.care + sum(halt.drive for halt in self.halts) + self.drive_home

    @property
    def busy(self) -> float:
        return self.load + (rest.end - rest.start if (rest := self.rest) else 0.0)

    @property
    def overtime(self) -> float:
        return max(0.0, self.returns - self.worker.shift[1]) if self.worker.shift else 0.0

    @property
    def waiting(self) -> float:
        """From the first visit on or, with a fixed start, all day."""
        if self.worker.fixed_start:
            return max(0.0, self.returns - self.leaves - self.busy)
        first = next((at for at, halt in enumerate(self.halts) if isinstance(halt, Call)), len(self.halts))
        return sum(max(0.0, halt.start - halt.ready) for halt in self.halts[first + 1 :])

    @property
    def idle(self) -> float:
        shift = self.worker.shift
        return max(0.0, shift[1] - shift[0] + self.overtime - self.busy) if shift else 0.0


def midnight_of(whose: Worker | Visit) -> float:
    """That which begins their day, in an unrolled week."""
    return DAY * getattr(whose, "day", 0)


def when(time: float, worker: Worker) -> str:
    time -= midnight_of(worker)
    return f"{format_clock(time)} (minute {time:g})"


def span_of(span: tuple[float, float], whose: Worker | Visit) -> str:
    return clock_span(span[0] - midnight_of(whose), span[1] - midnight_of(whose))


def atlases_of(instance: Instance) -> dict[str | None, Atlas]:
    """By a worker's profile."""
    travel = travel_by_profile(instance.travel, instance.profiles)
    return {name: Atlas(instance.places, each) for name, each in travel.items()}


def stops_before(starts: Sequence[float], break_start: float) -> int:
    """A stop that takes no time may start as the break does. No break is shorter than a minute."""
    return next((at for at, start in enumerate(starts) if start > break_start + 0.5), len(starts))


@remembered
def rounds_of(instance: Instance, plan: Plan) -> list[Round]:
    """Raises InputError where the plan names something that the instance lacks."""
    names = Names(instance)
    for name in plan.unassigned:
        find("visit", name, names.visits, "unassigned")
    return [names.round_of(route, f"routes[{index}]") for index, route in enumerate(plan.routes)]


class _Step(NamedTuple):
    place: str
    start: float
    minutes: float
    role: tuple[Visit, Job] | None = None


class Names:
    def __init__(self, instance: Instance) -> None:
        self.visits = {visit.id: visit for visit in instance.visits}
        self._workers = {worker.id: worker for worker in instance.workers}
        self._contracts = {contract.id: contract for contract in instance.contracts}
        self._places = {place.id: place for place in instance.places}
        self._atlases, self._break_rules = atlases_of(instance), instance.break_rules()

    def round_of(self, route: Route, where: str = "") -> Round:
        worker = find("worker", route.worker, self._workers, where)
        if route.day:
            raise InputError(f"{where}: has a day, and the instance has none; give it days, or remove that")
        contract, roads = self._contracts.get(worker.contract or ""), self._atlases[worker.profile]
        rule, steps = self._break_rules.get(worker.id), list(self._stops(route, where))
        for each in route.breaks:
            if rule is None:
                raise InputError(f"{where}: {quote(worker.id)} has a break, but no break rule; remove it")
            step = _Step(find("place", each.place, self._places, where).id, each.start, rule.duration)
            steps.insert(stops_before([stop.start for stop in route.stops], each.start), step)
        here, free_at, halts = worker.start, 0.0, list[Halt]()
        for place, start, minutes, role in steps:
            drive = roads.minutes(here, place)
            times = place, start, start + minutes, drive, free_at + drive
            halts.append(Call(*times, worker, contract, *role) if role else Halt(*times))
            here, free_at = place, start + minutes
        return Round(worker, rule, roads, halts)

    def _stops(self, route: Route, where: str) -> Iterator[_Step]:
        for position, stop in enumerate(route.stops):
            here = f"{where}, stop {position + 1}"
            visit = find("visit", stop.visit, self.visits, here)
            job = find("role", stop.role, {job.id: job for job in visit.jobs}, here)
            yield _Step(visit.place, stop.start, job.duration, (visit, job))
