"""A week as one long day: a worker for each worker and day, and a visit for each day that it may be made on.

Times then count from the first midnight. Whatever checks, searches or bounds a day does the same for it,
and the rules that tie the days together are added to it.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations
from typing import Any

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import BreakRule, Contract, Gap, Hours, Visit, Weights, Worker
from shiftroute.problems.homecare.week.terms import (
    Employment,
    Series,
    client_of,
    continuity_of,
    employments_of,
    series_of,
)
from shiftroute.problems.homecare.week_days import timetable_by_day, weeks_of
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.schema.clock import DAY

Span = tuple[float, float]


class Duty(Worker):
    """One worker on one day."""

    of: str
    day: int
    is_off: bool

    @property
    def hours_end(self) -> float:
        ends = [self.shift[1] + self.max_overtime] if self.shift else [end for _, end in self.available or ()]
        return max(ends, default=0.0)


class Occurrence(Visit):
    """One visit on one day."""

    of: str
    day: int


class SameTime(Gap):
    """Between two occurrences of one visit."""

    of: str
    within: float


class Unrolled(Instance):
    """A client's occurrences are neighbours, and so are a visit's. A worker has a duty on every day."""

    week: Any


class Week:
    """The terms of an instance that has days, and its unrolled form."""

    def __init__(self, instance: Instance) -> None:
        assert instance.horizon
        self.instance, self.horizon, self.weeks = instance, instance.horizon, weeks_of(instance.horizon)
        self.series, self.continuity = series_of(instance, self.horizon), continuity_of(instance)
        self.staff = {each.worker.id: each for each in employments_of(instance, self.horizon, self.series)}
        self.day_names = [" ".join(name.split()[:3]) for name in day_names(self.horizon)]

    def name(self, of: str, day: int) -> str:
        """Of a duty, or an occurrence."""
        return f"{of} ({self.day_names[day]})"

    @cached_property
    def unrolled(self) -> Unrolled:
        instance, rank = self.instance, {name: at for at, name in enumerate(self.continuity)}
        duties = [duty for each in self.staff.values() for duty in self._duties(each)]
        by_client = sorted(self.series.values(), key=lambda each: rank[client_of(each.visit)])
        refusals = (
            each.model_copy(update={"worker": name})
            for each in instance.refusals
            for name in self._duty_names([each.worker])
        )
        return Unrolled.model_construct(
            week=self,
            workers=tuple(duties),
            visits=tuple(each for series in by_client for each in self._occurrences(series)),
            contracts=tuple(map(self._contract, instance.contracts)),
            refusals=tuple(refusals),
            breaks=tuple(self._breaks()),
            gaps=tuple(self._gaps()),
            weights=Weights.model_construct(None, **tiers(instance)._replace(imbalance=0.0)._asdict()),
            **{key: getattr(instance, key) for key in ("places", "travel", "profiles", "rules")},
        )

    @cached_property
    def duties(self) -> dict[str, Duty]:
        return {each.id: each for each in self.unrolled.workers if isinstance(each, Duty)}

    @cached_property
    def occurrences(self) -> dict[str, Occurrence]:
        return {each.id: each for each in self.unrolled.visits if isinstance(each, Occurrence)}

    def _duty_names(self, workers: Iterable[str]) -> Iterator[str]:
        return (self.name(name, day) for name in workers for day in range(self.horizon.days))

    def _duties(self, terms: Employment) -> Iterator[Duty]:
        worker, timetable = terms.worker, timetable_by_day(self.horizon, terms.worker)
        for day in range(self.horizon.days):
            shift, available = _hours_of(worker, timetable.get(day)) if day in terms.days else (None, None)
            fields = vars(worker) | {"id": self.name(worker.id, day), "shift": later(shift, day)}
            fields["available"] = available and tuple(later(each, day) for each in available)
            fields |= {} if shift else {"max_overtime": 0.0, "fixed_start": False}
            yield Duty.model_construct(None, **fields, of=worker.id, day=day, is_off=day not in terms.days)

    def _occurrences(self, series: Series) -> Iterator[Occurrence]:
        """Where its days depend on each other, the week's rules pay for what is missed."""
        visit, fields = series.visit, vars(series.visit).copy()
        fields["preferred_workers"] = {
            duty: score
            for name, score in visit.preferred_workers.items()
            for duty in self._duty_names([name])
        }
        fields |= {"mandatory": False, "priority": 0.0} if series.is_joint else {}
        window = None if visit.start is not None or visit.windows else visit.window or (0.0, DAY)
        for day in series.days:
            times = {
                "start": None if visit.start is None else visit.start + DAY * day,
                "window": later(window, day),
                "windows": tuple(later(each, day) for each in visit.windows),
                "roles": visit.roles
                and tuple(
                    each.model_copy(update={"window": later(each.window, day)}) for each in visit.roles
                ),
            }
            names = {"id": self.name(visit.id, day), "of": visit.id, "day": day}
            yield Occurrence.model_construct(None, **fields | times | names)

    def _contract(self, contract: Contract) -> Contract:
        def labels(name: str) -> list[str]:
            """A visit's id may be a kind too."""
            days = self.series[name].days if name in self.series else []
            return [name, *(self.name(name, day) for day in days)]

        allows = contract.allows and tuple(label for name in contract.allows for label in labels(name))
        fees = {label: fee for name, fee in contract.fees.items() for label in labels(name)}
        return contract.model_copy(update={"allows": allows, "fees": fees})

    def _breaks(self) -> Iterator[BreakRule]:
        """None is due on a day off, but a plan that has somebody work then may have one."""
        for name, rule in self.instance.break_rules().items():
            for day in range(self.horizon.days):
                own = {"workers": (self.name(name, day),), "window": later(rule.window, day)}
                yield rule.model_copy(update=own | {"always": rule.always and day in self.staff[name].days})

    def _gaps(self) -> Iterator[Gap]:
        for gap in self.instance.gaps:
            for day in sorted({*self.series[gap.first].days} & {*self.series[gap.then].days}):
                yield gap.model_copy(
                    update={key: self.name(getattr(gap, key), day) for key in ("first", "then")}
                )
        for name, series in self.series.items():
            if (within := series.visit.same_time_within) is not None:
                for one, other in combinations(series.days, 2):
                    first, then, apart = self.name(name, one), self.name(name, other), DAY * (other - one)
                    yield SameTime.model_construct(
                        first=first,
                        then=then,
                        of=name,
                        within=within,
                        at_least=apart - within,
                        at_most=apart + within,
                    )


def week_of(instance: Instance) -> Week:
    """Of an instance that has days, or of its unrolled form. It is kept beside the fields."""
    week: Week | None = instance.week if isinstance(instance, Unrolled) else vars(instance).get("_week")
    if week is None or not (isinstance(instance, Unrolled) or week.instance is instance):  # a changed copy
        week = vars(instance)["_week"] = Week(instance)
    return week


def later(span: Span | None, days: int) -> Span | None:
    return span and (span[0] + DAY * days, span[1] + DAY * days)


def _hours_of(worker: Worker, rows: list[Hours] | None) -> tuple[Span | None, tuple[Span, ...] | None]:
    if rows is None:
        return worker.shift, worker.available
    shift = next((row.shift for row in rows if row.shift), None)
    return shift, tuple(row.available for row in rows if row.available) or None
