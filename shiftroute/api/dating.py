"""Matches the days of a plan to those of an instance by their dates."""

from collections.abc import Mapping
from datetime import date
from typing import Any, cast

from shiftroute.api.catalog import planning_of, problem_of
from shiftroute.errors import InputError
from shiftroute.formats.native import plan_in_result
from shiftroute.notices import warn
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.schema.fields import Record
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.calendars import Calendar, calendar_of, calendar_of_plan, set_calendar
from shiftroute.problems.time.horizon import Date

_BY_NUMBER = "give a file that holds only the result's plan object"


class _Dates(Record):
    first: Date
    last: Date

    def calendar(self) -> Calendar:
        first, last = date.fromisoformat(self.first), date.fromisoformat(self.last)
        if last < first:
            raise InputError(f"dates.last: {last} is before the first day, {first}; correct it")
        return Calendar(first, range((last - first).days + 1))


class _Dated(Record):
    dates: _Dates


def plan_of_result(instance: BaseInstance, fields: Mapping[str, Any]) -> BasePlan:
    """From a result file's content, with the dates that it records."""
    plan = validate(problem_of(instance).plan, plan_in_result(dict(fields), instance.problem))
    if fields.get("dates") is not None:
        set_calendar(plan, validate(_Dated, {"dates": fields["dates"]}).dates.calendar())
    else:
        warn_if_undated(instance, fields.get("instance_hash"))
    return plan


def warn_if_undated(instance: BaseInstance, instance_hash: object) -> None:
    """For a result that records no dates, which can be trusted only with its own instance."""
    if (own := calendar_of(instance)) and own.start and instance_hash != instance.fingerprint():
        warn(
            f"The result records no dates, so its days are matched by number: its day 0 is taken for "
            f"{own.start}. If it began on another date, add to it "
            '"dates": {"first": "YYYY-MM-DD", "last": "YYYY-MM-DD"}.'
        )


def matched(instance: BaseInstance, plan: BasePlan, *, earlier: bool = False) -> BasePlan:
    """With the instance's day numbers. Only an `earlier` plan may have days that the instance lacks."""
    own, its = calendar_of(instance), calendar_of_plan(plan)
    if own is None or its is None or its.start in (None, own.start):
        return plan
    if own.start is None:
        warn(f"The plan is for {_span(its)}, but the instance has no start, so days are matched by number.")
        return plan
    renumbered = its.counted_from(own.start)
    both = f"is for {_span(its)}, and the instance for {_span(own)}"
    if not earlier and not all(renumbered.days[end] in own.days for end in (0, -1)):
        raise InputError(f"the plan {both}; give its own instance or, to match days by number, {_BY_NUMBER}")
    if renumbered.days.start >= own.days.stop or renumbered.days.stop <= 0:
        warn(f"The starting plan {both}, so they share no day. To repeat it on the new dates, {_BY_NUMBER}.")
    offset = renumbered.days.start - its.days.start
    plan = cast(Any, planning_of(instance).bookings).shifted(instance, plan, offset)
    set_calendar(plan, renumbered)
    return plan


def _span(calendar: Calendar) -> str:
    return " to ".join((calendar.dates or {}).values())
