"""Each worker's shift and break as numbers, for the models and the kernel. The checker does not use it."""

import math
from typing import NamedTuple

from shiftroute.problems.homecare.bookings import known_part
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import BreakRule, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Round, rounds_of
from shiftroute.problems.homecare.week.unrolling import Duty
from shiftroute.problems.planning.reference_plan import ROUNDING, ReferencePlan
from shiftroute.problems.schema.clock import DAY


class WorkingDay(NamedTuple):
    """By default, nothing limits it."""

    begins: float = 0.0
    ends: float = math.inf
    back_by: float = math.inf
    longest: float = math.inf
    break_minutes: float = 0.0
    """0 for a worker without a break rule."""
    break_opens: float = -math.inf
    break_closes: float = math.inf
    stretch: float = math.inf
    """The longest time without a break."""
    break_penalty: float = math.inf
    break_from: float = 0.0
    break_by: float = math.inf
    break_place: int = -1
    """The range of starts, and any place, that the pins leave a break."""
    fixed_start: bool = False
    always_due: bool = False
    detour: bool = False

    @property
    def length(self) -> float:
        """Of the shift, if there is one."""
        return self.ends - self.begins if self.has_shift else 0.0

    @property
    def has_shift(self) -> bool:
        return self.ends < math.inf

    @property
    def break_has_begun(self) -> bool:
        """No rule of an instance is like that."""
        return self.always_due and self.break_penalty == math.inf


def working_days(instance: Instance, reference: ReferencePlan[Plan] | None) -> list[WorkingDay]:
    rules = instance.break_rules()
    days = {each.id: _with_break(_day_of(each), rules.get(each.id)) for each in instance.workers}
    if rules and reference and reference.now > 0:
        rounds = {each.worker.id: each for each in rounds_of(instance, known_part(instance, reference.plan))}
        places = {place.id: number for number, place in enumerate(instance.places)}
        days |= {name: _from_now(days[name], reference.now, rounds.get(name), places) for name in rules}
    return list(days.values())


def _day_of(worker: Worker) -> WorkingDay:
    begins, ends = worker.shift or (DAY * worker.day if isinstance(worker, Duty) else 0.0, math.inf)
    longest = math.inf if worker.max_day is None else worker.max_day
    return WorkingDay(begins, ends, ends + worker.max_overtime, longest, fixed_start=worker.fixed_start)


def _with_break(day: WorkingDay, rule: BreakRule | None) -> WorkingDay:
    if rule is None:
        return day
    opens, closes = rule.window or (-math.inf, math.inf)
    return day._replace(
        break_minutes=rule.duration,
        break_opens=opens,
        break_closes=closes,
        stretch=math.inf if rule.after is None else rule.after,
        break_penalty=math.inf if rule.penalty is None else rule.penalty,
        always_due=rule.always,
        detour=rule.detour,
    )


def _from_now(day: WorkingDay, now: float, before: Round | None, places: dict[str, int]) -> WorkingDay:
    """A break that has begun keeps its start, and no other is in the past.

    It has to be taken if a visit has begun too, and where it was if such a visit is at that place.
    """
    if before is None or (rest := before.rest) is None:
        return day._replace(break_from=now)
    if rest.start >= now - ROUNDING:
        return day._replace(break_from=min(now, rest.start))
    day = day._replace(break_from=rest.start, break_by=rest.start + 0.99 * ROUNDING)
    if not any(call.start < now - ROUNDING for call in before.calls):
        return day
    at = before.halts.index(rest)
    beside = [each for each in before.halts[max(0, at - 1) : at + 2] if each is not rest]
    is_fixed = any(each.place == rest.place and each.start < now - ROUNDING for each in beside)
    place = places[rest.place] if is_fixed else -1
    return day._replace(break_place=place, always_due=True, break_penalty=math.inf)
