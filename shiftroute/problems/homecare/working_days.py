"""Each worker's shift and break as numbers, for the models and the kernel. The checker does not use it."""

import math
from typing import NamedTuple

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import BreakRule, Worker
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.planning.reference_plan import ROUNDING, ReferencePlan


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
    """The range of starts that the pins leave a break."""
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
    def unused_penalty(self) -> float:
        return self.break_penalty if self.always_due else 0.0


def working_days(instance: Instance, reference: ReferencePlan[Plan] | None) -> list[WorkingDay]:
    rules = instance.break_rules()
    days = {each.id: _with_break(_day_of(each), rules.get(each.id)) for each in instance.workers}
    if reference and reference.now > 0:
        starts = {route.worker: each.start for route in reference.plan.routes for each in route.breaks}
        days |= {name: _from_now(days[name], reference.now, starts.get(name, math.inf)) for name in rules}
    return list(days.values())


def _day_of(worker: Worker) -> WorkingDay:
    begins, ends = worker.shift or (0.0, math.inf)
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


def _from_now(day: WorkingDay, now: float, planned: float) -> WorkingDay:
    """A break that has begun keeps its start, and no other is in the past."""
    if planned < now - ROUNDING:
        return day._replace(break_from=planned, break_by=planned + 0.99 * ROUNDING)
    return day._replace(break_from=min(now, planned))
