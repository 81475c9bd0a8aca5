"""The hard rules of some visits, so that those in conflict can be named.

Without costs, a round needs no arcs: any two roles of one worker only have to lie far enough apart. Travel is
taken at its quickest, so no other visit could help them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from shiftroute.errors import quote, some
from shiftroute.models.homecare.iis_days import DayRows, day_under, rules_of_days
from shiftroute.models.homecare.iis_week import WeekRules
from shiftroute.models.iis import ModelBuilder, Row, Rule
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.explanation.reach import MissingLegs, by_way_of
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.diagnosis import conditions
from shiftroute.problems.homecare.parts import Gap
from shiftroute.problems.homecare.rounds import midnight_of, span_of
from shiftroute.problems.homecare.week.unrolling import SameTime
from shiftroute.problems.schema.clock import format_clock

_OF_WORKERS = ("shift", "day_length")
_ALWAYS_BUILT_IN = (*_OF_WORKERS, "break_time", "gap", "same_time", "different_workers", "no_route", "rest")


class IisModel:
    def __init__(self, instance: Instance, whole: Instance | None = None) -> None:
        self.arrays = arrays = InstanceArrays(instance)
        row = {place.id: number for number, place in enumerate(instance.places)}
        stops = np.array([row[visit.place] for visit in (whole or instance).visits])
        own_roads = [by_way_of(each, stops) for each in arrays.roads_of.roads]
        is_direct = all(new is old for new, old in zip(own_roads, arrays.roads_of.roads, strict=True))
        days = dict(rules_of_days(arrays))
        has_breaks = any(name == "break_time" for name, _ in days)
        self.is_exact = is_direct and not (
            arrays.roads_of.lacks_legs or has_breaks or _has_relaxed_hours(arrays)
        )
        self.week = WeekRules(arrays) if arrays.week else None
        used, numbers = np.unique(
            np.r_[arrays.place, arrays.start_place, arrays.end_place], return_inverse=True
        )
        self._place, self._start, self._end = np.split(numbers, [arrays.roles, arrays.roles + arrays.workers])
        needed = np.zeros((len(used), len(used)), dtype=bool)
        needed[np.ix_(np.r_[self._start, self._place], self._place)] = True
        needed[np.ix_(self._place, self._end)] = True
        self._minutes = np.array([each.minutes(used, used) for each in own_roads])
        self._legs = MissingLegs(
            self._minutes.min(axis=0), needed, [instance.places[each].id for each in used]
        )
        self.names = [
            (instance.visits[visit].id, job.id) for visit, job in zip(arrays.visit, arrays.jobs, strict=True)
        ]
        self.able = [
            {each.rule: flags for flags, each in conditions(arrays, role) if each.rule not in _OF_WORKERS}
            for role in range(arrays.roles)
        ]
        own = [each for role in range(arrays.roles) for each in self._rules_of(role)]
        own.sort(key=lambda each: each[0][0] == "lateness")
        self.rules = (
            dict([*self._duties(), *self._caps(), *days.items(), *self._gaps(), *own]) | self._legs.rules
        )
        self.rules |= self.week.rules if self.week else {}

    def builder(self, kept: Collection[Rule]) -> ModelBuilder:
        return _Day(self, set(kept)).builder()

    def travel(self, kept: Collection[Rule]) -> tuple[Floats, Floats, Floats]:
        """By role and worker: the minutes from home to it, and from its start to home.

        And by profile and two roles: the least time from one's start to the other's, in one round. A leg
        that only some profiles lack is no rule of a conflict, so they get the quickest that there is.
        """
        minutes = np.where(np.isfinite(self._minutes), self._minutes, self._legs.minutes(kept))
        place, profile = self._place[:, None], self.arrays.roads_of.profile
        stay = self.arrays.duration[:, None]
        to_home, apart = stay + minutes[profile, place, self._end], stay + minutes[:, place, self._place]
        return minutes[profile, self._start, place], to_home, apart

    def _duties(self) -> Iterator[tuple[Rule, str]]:
        for visit in filter(self.arrays.instance.is_mandatory, self.arrays.instance.visits):
            alike = Counter(
                f"{job.duration:g} minutes from {format_clock(job.window[0] - midnight_of(visit))}"
                for job in visit.jobs
            )
            needs = " and ".join(f"{count} roles of " * (count > 1) + words for words, count in alike.items())
            yield (
                ("unassigned", visit.id),
                f"visit {quote(visit.id)} must be served: {needs}, at {quote(visit.place)}",
            )

    def _caps(self) -> Iterator[tuple[Rule, str]]:
        for worker in self.arrays.instance.workers:
            if (cap := worker.max_minutes) is not None:
                yield ("working_minutes", worker.id), f"{quote(worker.id)} works at most {cap:g} minutes"

    def _gaps(self) -> Iterator[tuple[Rule, str]]:
        visits = {visit.id: visit for visit in self.arrays.instance.visits}
        for number, gap in enumerate(self.arrays.instance.gaps):
            if gap.first in visits and gap.then in visits:
                when = f"{gap.wanted} minutes after"
                if isinstance(gap, SameTime):
                    when = f"within {gap.within:g} minutes of the time of"
                yield _gap_rule(gap, number), f"visit {quote(gap.then)} starts {when} {quote(gap.first)}"
        for name, visit in visits.items():
            if visit.different_workers and len(visit.jobs) > 1:
                yield (
                    ("different_workers", name),
                    f"each role of visit {quote(name)} needs a worker of its own",
                )

    def _rules_of(self, role: int) -> Iterator[tuple[Rule, str]]:
        arrays, name = self.arrays, self.names[role]
        job, visit = arrays.jobs[role], arrays.instance.visits[arrays.visit[role]]
        what = f"role {quote(job.id)} of " * bool(arrays.mates(role)) + f"visit {quote(visit.id)}"
        needs = {
            "day_off": "works on that day",
            "skills": f"has {' and '.join(map(quote, sorted(job.skills)))}",
            "contract": "has a contract that allows it",
            "refusal": "is accepted by its client",
            "working_minutes": f"may work {job.duration:g} minutes",
            "area_availability": f"is available in {quote(visit.area)}",
            "time_availability": "is available throughout",
        }
        for rule, able in self.able[role].items():
            if not (able.all() or rule == "day_off") or (
                rule == "time_availability" and any(hours is not None for hours in arrays.hours)
            ):
                yield (
                    (rule, *name),
                    f"{what} needs a worker who {needs[rule]}: {self._listed(role, able, rule)}",
                )
        if role != arrays.first_role[arrays.visit[role]] and job.lag[1] < math.inf:
            yield (
                ("lag", *name),
                f"{what} starts {job.lag[0]:g} to {job.lag[1]:g} minutes after the first role",
            )
        if arrays.hard_lateness:
            within = f"within {some([span_of(each, visit) for each in job.windows], 4)}"
            by = f"by {format_clock(job.window[1] - midnight_of(visit))}"
            yield ("lateness", *name), f"{what} starts {within if job.windows[1:] else by}"

    def _listed(self, role: int, able: Flags, rule: str) -> str:
        def hours(worker: int) -> str:
            spans = self.arrays.hours[worker] if rule == "time_availability" else None
            return f" ({some(['-'.join(map(format_clock, span)) for span in spans], 2)})" if spans else ""

        workers, able = self.arrays.instance.workers, able & self.able[role].get("day_off", True)
        return (
            some([quote(workers[each].id) + hours(each) for each in np.flatnonzero(able).tolist()], 4)
            or "there is none"
        )


class _Choice(NamedTuple):
    """A worker for a role, with a range of starts that they allow."""

    worker: int
    opens: float
    closes: float
    taken: Any


class _Day:
    """The model of the visits that must be served. That and the caps are rows, and the other rules prune."""

    def __init__(self, book: IisModel, kept: set[Rule]) -> None:
        self._book, self._arrays, self._kept = book, book.arrays, kept
        self._roles = [
            role
            for role, (visit, _) in enumerate(book.names)
            if ("unassigned", visit) in kept or (book.week and ("unassigned", visit) not in book.rules)
        ]
        self._model = model = pyo.ConcreteModel("visits")
        model.takes, model.precedes = pyo.VarList(within=pyo.Binary), pyo.VarList(within=pyo.Binary)
        model.serves = pyo.Var(sorted({book.names[role][0] for role in self._roles}), within=pyo.Binary)
        self._horizon = self._arrays.horizon
        self._from_home, self._to_home, self._apart = book.travel(kept)
        self._days = [
            day_under(day, worker.id, kept)
            for worker, day in zip(self._arrays.instance.workers, self._arrays.days, strict=True)
        ]
        self._choices = {role: list(self._choices_of(role)) for role in self._roles}
        self._takes: dict[int, dict[int, list[Term]]] = {role: defaultdict(list) for role in self._roles}
        model.start, model.times = pyo.Var(self._roles), pyo.VarList()
        for role, choices in self._choices.items():
            model.start[role].setlb(min((each.opens for each in choices), default=0.0))
            model.start[role].setub(max((each.closes for each in choices), default=0.0))
            for each in choices:
                self._takes[role][each.worker].append((1, each.taken))

    def builder(self) -> ModelBuilder:
        model, names = self._model, {self._book.names[role] for role in self._roles}
        for rule in (
            self._staffing,
            self._lags,
            self._gaps,
            self._different_workers,
            self._travel,
            self._whole_days,
        ):
            add_rows(model, rule.__name__.strip("_"), rule())
        rows: dict[Rule, list[Row]] = {
            ("unassigned", visit): [(1, linear([(1, each)]), None)]
            for visit, each in model.serves.items()
            if ("unassigned", visit) in self._kept
        }
        if week := self._book.week:
            definitions, counts = week.counts(model, self._takes, self._kept)
            rests = week.rest(model, self._takes, self._kept, self._from_home, self._to_home)
            add_rows(model, "week_rules", [*definitions, *rests])
            rows |= counts
        built_in = [rule for rule in self._kept if rule[1:] in names or rule[0] in _ALWAYS_BUILT_IN]
        return ModelBuilder(model, rows | dict(self._caps()), built_in)

    def _holds(self, rule: str, role: int) -> bool:
        return (rule, *self._book.names[role]) in self._kept

    def _choices_of(self, role: int) -> Iterator[_Choice]:
        arrays, able, on_duty = (
            self._arrays,
            np.ones(self._arrays.workers, dtype=bool),
            self._holds("time_availability", role),
        )
        for rule, flags in self._book.able[role].items():
            able &= flags | (
                rule == "time_availability" or not (rule == "day_off" or self._holds(rule, role))
            )
        windows = arrays.jobs[role].windows if self._holds("lateness", role) else [(0.0, math.inf)]
        for worker in np.flatnonzero(able & np.isfinite(self._to_home[role])).tolist():
            day, hours = self._days[worker], arrays.hours[worker]
            earliest = max(arrays.opens[role], day.begins + self._from_home[role, worker])
            latest = min(self._horizon, day.back_by - self._to_home[role, worker])
            spans = hours if on_duty and hours is not None else [(0.0, math.inf)]
            latest = min(latest, arrays.week.last_start[role]) if arrays.week else latest
            for (begins, ends), (first, last) in product(spans, windows):
                opens = float(max(earliest, begins, first))
                closes = float(min(latest, ends - arrays.duration[role], last))
                if opens <= closes + EPSILON:
                    yield _Choice(worker, opens, max(opens, closes), self._model.takes.add())

    def _staffing(self) -> Iterator[Any]:
        for role, choices in self._choices.items():
            start, serves = self._model.start[role], self._model.serves[self._book.names[role][0]]
            yield linear([(-1, serves), *((1, each.taken) for each in choices)]) == 0
            yield linear([(1, start), *((start.lb - each.opens, each.taken) for each in choices)]) >= start.lb
            yield (
                linear([(1, start), *((start.ub - each.closes, each.taken) for each in choices)]) <= start.ub
            )

    def _lags(self) -> Iterator[Any]:
        for role in (role for role in self._roles if self._holds("lag", role)):
            first, serves = (
                int(self._arrays.first_role[self._arrays.visit[role]]),
                self._model.serves[self._book.names[role][0]],
            )
            yield from self._after(first, role, self._arrays.min_lag[role], serves)
            yield from self._after(role, first, -self._arrays.max_lag[role], serves)

    def _gaps(self) -> Iterator[Any]:
        serves, arrays = self._model.serves, self._arrays
        firsts = {self._book.names[role][0]: role for role in reversed(self._roles)}
        for number, gap in enumerate(arrays.instance.gaps):
            if _gap_rule(gap, number) in self._kept and gap.first in firsts and gap.then in firsts:
                both, most = self._model.precedes.add(), math.inf if gap.at_most is None else gap.at_most
                yield both >= serves[gap.first] + serves[gap.then] - 1
                yield from self._after(firsts[gap.first], firsts[gap.then], gap.at_least, both)
                yield from self._after(firsts[gap.then], firsts[gap.first], -most, both)

    def _different_workers(self) -> Iterator[Any]:
        takes = defaultdict[tuple[str, int], list[Term]](list)
        for role in self._roles:
            if ("different_workers", visit := self._book.names[role][0]) in self._kept:
                for worker, terms in self._takes[role].items():
                    takes[visit, worker] += terms
        yield from (linear(terms) <= 1 for terms in takes.values())

    def _whole_days(self) -> Iterator[Any]:
        """A shift alone needs no rows, as each choice keeps to it."""
        last = self._arrays.last_return + self._to_home.max(initial=0, where=np.isfinite(self._to_home))
        for worker, day in enumerate(self._days):
            roles = {
                role: (
                    linear(takes[worker]),
                    float(self._from_home[role, worker]),
                    float(self._to_home[role, worker]),
                )
                for role, takes in self._takes.items()
                if worker in takes
            }
            if roles and (day.break_minutes or day.longest < math.inf):
                apart = self._apart[self._arrays.roads_of.profile[worker]]
                yield from DayRows(self._model, day, roles, float(last)).rows(self._arrays.duration, apart)

    def _after(self, role: int, other: int, minutes: float, switch: Any) -> Iterator[Any]:
        """If the switch is on, the other role starts at least so much later."""
        start, later = self._model.start[role], self._model.start[other]
        if (big_m := float(start.ub + minutes - later.lb)) > EPSILON:
            yield linear([(1, start), (-1, later), (big_m, switch)]) <= big_m - float(minutes)

    def _travel(self) -> Iterator[Any]:
        for profile, apart in enumerate(self._apart):
            yield from self._travel_of(
                set(np.flatnonzero(self._arrays.roads_of.profile == profile).tolist()), apart
            )

    def _travel_of(self, workers: set[int], apart: Floats) -> Iterator[Any]:
        start, clashes = self._model.start, defaultdict[int, set[int]](set)
        for one, other in combinations(self._roles, 2):
            shared, orders = (
                sorted(self._takes[one].keys() & self._takes[other].keys() & workers),
                [(one, other), (other, one)],
            )
            if not shared or any(start[a].ub + apart[a, b] <= start[b].lb + EPSILON for a, b in orders):
                continue
            switches = []
            for a, b in orders:
                if start[a].lb + apart[a, b] <= start[b].ub + EPSILON:
                    switches.append((-1, self._model.precedes.add()))
                    yield from self._after(a, b, apart[a, b], switches[-1][1])
            if not switches:
                clashes[one].add(other)
                clashes[other].add(one)
            for worker in shared if switches else ():
                yield linear([*self._takes[one][worker], *self._takes[other][worker], *switches]) <= 1
        for clique in _cliques(clashes):
            for worker in sorted(workers):
                if (
                    len(own := [self._takes[role][worker] for role in clique if worker in self._takes[role]])
                    > 1
                ):
                    yield linear(term for terms in own for term in terms) <= 1

    def _caps(self) -> Iterator[tuple[Rule, list[Row]]]:
        minutes = self._arrays.duration.tolist()
        for number, worker in enumerate(self._arrays.instance.workers):
            own = [role for role in self._roles if number in self._takes[role]]
            rule, cap = ("working_minutes", worker.id), float(self._arrays.staff.caps[number])
            if rule in self._kept and sum(minutes[role] for role in own) > cap + EPSILON:
                worked = linear(
                    (minutes[role], taken) for role in own for _, taken in self._takes[role][number]
                )
                yield rule, [(None, worked, cap)]


def _gap_rule(gap: Gap, number: int) -> Rule:
    return "same_time" if isinstance(gap, SameTime) else "gap", number


def _has_relaxed_hours(arrays: InstanceArrays) -> bool:
    """Paid time counts only by its care here, and a fixed start not at all for rest."""
    people = arrays.week.people if arrays.week else ()
    return any(each.counts_paid or each.worker.fixed_start for each in people)


def _cliques(neighbours: dict[int, set[int]]) -> Iterator[list[int]]:
    """Large cliques that cover every edge. With them, the LP sees more visits at once than workers."""
    uncovered = {node: set(own) for node, own in neighbours.items()}
    for node in sorted(neighbours):
        while uncovered[node]:
            clique, candidates = [node], neighbours[node]
            while candidates:
                clique.append(min(candidates & uncovered[node] or candidates))
                candidates = candidates & neighbours[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield clique
