"""Why visits are unassigned. An insertion gives each role a worker and a start, and moves no other call."""

from collections.abc import Iterator
from functools import cache, cached_property, partial
from itertools import combinations

from shiftroute.errors import quote
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    pins_of,
)
from shiftroute.problems.explanation.reach import Reach, seconds_for_roads, travel_hurdles
from shiftroute.problems.explanation.side_filter import CONSTRAINTS, SideFilter
from shiftroute.problems.explanation.teams import nobody
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.day_filter import Placed, day_criteria
from shiftroute.problems.homecare.decisions import Decisions
from shiftroute.problems.homecare.diagnosis import LAGS, conditions, lags_fit, may_share, obstacle
from shiftroute.problems.homecare.gaps import Day, RoleInGaps
from shiftroute.problems.homecare.insertions import Insertions
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Visit
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import rounds_of
from shiftroute.problems.homecare.week.plans import as_one_day, unrolled_reference
from shiftroute.problems.homecare.week.reasons import series_shortfalls
from shiftroute.problems.homecare.week.rules import WeekTally
from shiftroute.problems.homecare.week.unrolling import SameTime, Unrolled, week_of
from shiftroute.problems.planning.reference_plan import ReferencePlan

# The arrays grow with visits times workers, so they are built for so many visits at a time, as needed.
_VISITS_A_BLOCK = 500
_TEAM_LACKS = {
    "day_off": "works on that day",
    "contract": "has contracts that allow it",
    "refusal": "is accepted by its client",
    "working_minutes": "may work for that long",
    "day_length": "may be out for that long",
    "shift": "has a shift that holds it",
    "area_availability": "is available in its area",
    "time_availability": "is available at that time",
}
_TOO_FEW = Criterion("skills", "availability", "its roles overlap, and there are too few workers for them")
_SPACED = Criterion(
    "gap", "precedence", "wherever it fits, it is too near to a visit that it is tied to, or too far"
)
_SAME_TIME = Criterion("same_time", "busy", "wherever it fits, it is too far from its time on other days")


def seconds_to_prepare(instance: Instance) -> float:
    return 2e-5 * (instance.days or 1) * (len(instance.visits) + len(instance.workers)) + seconds_for_roads(
        instance.travel
    )


def shortfalls(
    instance: Instance,
    plan: Plan,
    reference: ReferencePlan[Plan] | None = None,
    side: SideFilter | None = None,
) -> Iterator[Shortfall]:
    if instance.days:
        reference = reference and unrolled_reference(week_of(instance), reference)
    instance, plan = as_one_day(instance, plan)
    served = {stop.visit for route in plan.routes for stop in route.stops}
    left_out = [visit for visit in instance.visits if visit.id not in served]
    minutes = {visit.id: sum(job.duration for job in visit.jobs) for visit in left_out}
    case = _LeftOut(instance, plan, reference, sorted(left_out, key=lambda visit: -minutes[visit.id]), side)
    mandatory = {visit.id for visit in left_out if instance.is_mandatory(visit)}
    if isinstance(instance, Unrolled):
        tally = WeekTally(week := week_of(instance), rounds_of(instance, plan))
        yield from series_shortfalls(tally, case.obstacle, case.insertion_filter)
        minutes = {
            name: each for name, each in minutes.items() if week.occurrences[name].of not in tally.joint
        }
    for name, importance in minutes.items():
        proof, insertion_filter = partial(case.obstacle, name), partial(case.insertion_filter, name)
        yield Shortfall(f"visit {quote(name)}", importance, proof, insertion_filter, name in mandatory)


class _LeftOut:
    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        reference: ReferencePlan[Plan] | None,
        visits: list[Visit],
        side: SideFilter | None,
    ) -> None:
        """The visits are in the order in which they will be asked about."""
        self._instance, self._plan, self._reference, self._visits = instance, plan, reference, visits
        self._rank = {visit.id: rank for rank, visit in enumerate(visits)}
        self._block, self._side = cache(self._tables_of), side

    def obstacle(self, name: str) -> Obstacle | None:
        return obstacle(*self._located(name), self._reach)

    def insertion_filter(self, name: str) -> InsertionFilter:
        arrays, visit = self._located(name)
        if not lags_fit(arrays, visit):
            return InsertionFilter([LAGS], lambda _: None)
        roles = [RoleInGaps(self._day, arrays, role) for role in arrays.roles_of(visit)]
        criteria = [
            *_criteria(arrays, visit, self._reach),
            *pins_of(self._reference),
            *[CONSTRAINTS] * bool(self._side),
        ]
        teams = partial(Insertions, self._day, arrays, visit, roles, self._judge)
        return InsertionFilter(
            criteria, lambda cleared: teams(criteria[:cleared]).cheapest() if cleared else None
        )

    def _judge(self, stops: list[Placed]) -> tuple[float, str | None]:
        if self._side is None:
            return 0.0, None
        changes = {}
        for worker, _, stop in stops:
            changes[self._decisions.number((worker, stop.visit, stop.role))] = 1.0
            changes[self._decisions.number((stop.visit, stop.role))] = stop.start
        return self._side.judge(changes)

    @cached_property
    def _decisions(self) -> Decisions:
        return Decisions(self._instance)

    def _located(self, name: str) -> tuple[InstanceArrays, int]:
        block, visit = divmod(self._rank[name], _VISITS_A_BLOCK)
        return self._block(block), visit

    def _tables_of(self, block: int) -> InstanceArrays:
        visits = tuple(self._visits[block * _VISITS_A_BLOCK :][:_VISITS_A_BLOCK])
        return InstanceArrays(self._instance.model_copy(update={"visits": visits}))

    @cached_property
    def _day(self) -> Day:
        return Day(self._instance, self._plan, self._block(0), self._reference)

    @cached_property
    def _reach(self) -> Reach:
        instance = self._instance
        return Reach(self._block(0).roads, instance.places, (visit.place for visit in instance.visits))


def _spacing(arrays: InstanceArrays, visit: int) -> list[Criterion]:
    gaps, name = arrays.instance.gaps, arrays.instance.visits[visit].id
    kinds = {type(each) for each in gaps if name in (each.first, each.then)}
    return [_SAME_TIME if kinds == {SameTime} else _SPACED] * bool(gaps)


def _criteria(arrays: InstanceArrays, visit: int, reach: Reach) -> list[Criterion]:
    roles = arrays.roles_of(visit)
    criteria = [criterion for _, criterion in conditions(arrays, roles[0])]
    in_turn = any(may_share(arrays, *pair) for pair in combinations(roles, 2))
    able = "no able worker or team" if in_turn else nobody(len(roles), "able worker")
    if len(roles) > 1:
        skills = criteria[0]._replace(message="too few workers have the skills for its roles")
        all_skilled = all(arrays.staff.skilled(arrays.jobs[role]).all() for role in roles)
        others = (each._replace(message=f"{able} {_TEAM_LACKS[each.rule]}") for each in criteria[1:])
        criteria = [_TOO_FEW if all_skilled else skills, *others]
    routed, in_time, free = travel_hurdles(reach, able, "can get there in time")
    return [
        *criteria,
        routed,
        in_time,
        Criterion("working_minutes", "busy", f"{able} has enough working minutes left"),
        free,
        *_spacing(arrays, visit),
        *day_criteria(arrays.instance),
    ]
