"""Which dates a plan's day numbers stand for, so that it can be matched to an instance with other dates."""

from datetime import date, timedelta
from operator import is_
from typing import NamedTuple

from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.time.horizon import Horizon


class Calendar(NamedTuple):
    start: date | None
    """The date of day 0."""
    days: range
    """Those that the plan was made for."""

    def counted_from(self, start: date) -> "Calendar":
        assert self.start is not None, "only dates can be counted from another day"
        offset = (self.start - start).days
        return Calendar(start, range(self.days.start + offset, self.days.stop + offset))

    @property
    def dates(self) -> dict[str, str] | None:
        """As a result records them."""
        if self.start is None:
            return None
        first, last = (str(self.start + timedelta(self.days[end])) for end in (0, -1))
        return {"first": first, "last": last}


def calendar_of(instance: BaseInstance) -> Calendar | None:
    """None for the problems that plan one day."""
    horizon = getattr(instance, "horizon", None)
    horizon = horizon if isinstance(horizon, Horizon) else None  # a user's problem may have such a field
    return Calendar(horizon.start, range(horizon.days)) if horizon else None


def calendar_of_plan(plan: BasePlan) -> Calendar | None:
    """None for a plan that was typed, taken out of its result file, or copied with changes."""
    calendar, content = vars(plan).get("_calendar", (None, ()))
    return calendar if all(map(is_, content, _content(plan))) else None


def _content(plan: BasePlan) -> list[object]:
    return [getattr(plan, name) for name in type(plan).model_fields]


def set_calendar(plan: BasePlan, calendar: Calendar | None) -> None:
    """It is kept beside the fields, so it is neither compared nor written as a part of the plan."""
    vars(plan)["_calendar"] = calendar, _content(plan)
