"""From a starting plan, pins and a change cost, as users give them, to the reference plan of a run."""

import math
import re
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field

from shiftroute.api.catalog import planning_of, problem_of, sense_of
from shiftroute.api.instances import AnyPlan, as_plan, check, verdict_on
from shiftroute.errors import InputError, nearest, quote, some
from shiftroute.notices import warn
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.memo import remembered
from shiftroute.problems.planning.reference_plan import ROUNDING, Bookings, Key, ReferencePlan
from shiftroute.problems.schema.bulk import without_collecting
from shiftroute.problems.schema.clock import DAY, HOURS_A_DAY
from shiftroute.problems.schema.fields import Amount, FieldError, Minutes, Name, Record
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.calendars import calendar_of, calendar_of_plan
from shiftroute.problems.time.horizon import Horizon, parse_day
from shiftroute.problems.verdict import Verdict
from shiftroute.search.result import Result

if TYPE_CHECKING:
    from shiftroute.api.constraints import Constraints

# The others are the papers' algorithms and OR-Tools, which know neither.
TAKE_PINS = ("auto", "exact", "heuristic", "lns-mip", "vns-mip")
FOR_THE_PINS = "this is for the pinned problem: with fewer pins, there may be a plan"
_DAY_AND_TIME = re.compile(
    r"(?:(?P<day>.+?)(?:[ ,]+|(?<=\d)T))?(?P<time>\d\d?(?::\d\d.*|\s*[ap]m))", re.IGNORECASE
)


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


class Replanning(Record):
    """What a new plan owes to the starting one."""

    pin: Annotated[tuple[Name, ...], BeforeValidator(_as_list), Field(max_length=100_000)] = ()
    pin_before: Any = None
    change_cost: Amount = 0.0

    @classmethod
    def of(cls, pin: Any, pin_before: Any, change_cost: float) -> Self:
        return validate(cls, {"pin": pin or (), "pin_before": pin_before, "change_cost": change_cost})

    @property
    def given(self) -> bool:
        return bool(self.pin or self.change_cost) or self.pin_before is not None


class _Moment(Record):
    pin_before: Minutes


def reference_of(
    instance: BaseInstance, start: AnyPlan | None, replanning: Replanning, method: str
) -> ReferencePlan[Any] | None:
    if problem_of(instance).planning is None and not replanning.given:
        return (
            None
            if start is None
            else ReferencePlan(as_plan(instance, start), {}, frozenset(), -math.inf, 0.0)
        )
    planning = planning_of(instance)
    require_taken(replanning, method)
    if start is None:
        if replanning.given:
            raise InputError("pins and a change cost refer to a previous plan; give one with --start")
        return None
    plan, now = as_plan(instance, start, earlier=True), moment_of(instance, replanning)
    known = planning.bookings.known_part(instance, plan)
    if known == plan:
        known = plan  # so that what is worked out about one serves for the other
    else:
        warn(f"Leaving out of the starting plan what the instance lacks{_first_unknown(instance, plan)}.")
    bookings = _earlier_bookings(instance, plan, now)
    pinned = {key for key, booking in bookings.items() if booking.start < now - ROUNDING}
    if 0 < now <= HOURS_A_DAY and bookings and not pinned:
        warn(f'pin_before is in minutes, and {now:g} keeps nothing. For an hour, write "{int(now):02}:00".')
    if replanning.pin:
        pinned.update(*map(_PinNames(instance, bookings).keys, replanning.pin))
    return ReferencePlan(known, bookings, frozenset(pinned), now, replanning.change_cost)


def surviving(replanning: Replanning, instance: BaseInstance, plan: BasePlan) -> Replanning:
    """Without the pins that name nothing, as in a variant that has lost that visit or employee."""
    if not replanning.pin:
        return replanning
    names = _PinNames(instance, bookings_of(instance, plan))
    return replanning.model_copy(update={"pin": tuple(pin for pin in replanning.pin if pin in names)})


def _first_unknown(instance: BaseInstance, plan: BasePlan) -> str:
    try:
        check(instance, plan)
    except InputError as error:
        return f" ({error})"
    return ""


def require_taken(replanning: Replanning, method: str) -> None:
    if replanning.given and method not in TAKE_PINS:
        raise InputError(f"{method} takes no pins or change cost; use one of: {', '.join(TAKE_PINS)}")


def require_constrainable(constraints: object, method: str) -> None:
    if constraints is not None and method not in TAKE_PINS:
        raise InputError(f"{method} takes no constraints; use one of: {', '.join(TAKE_PINS)}")


def _earlier_bookings(instance: BaseInstance, plan: BasePlan, now: float) -> Bookings:
    """On a day that the plan was not made for, nothing is a change, and a pin by name holds nothing."""
    bookings, own, its = bookings_of(instance, plan), calendar_of(instance), calendar_of_plan(plan)
    unplanned = {day for day in own.days if day not in its.days} if own and its else set()
    if own and (past := sorted(day for day in unplanned if DAY * day < now)):
        days = some([Horizon(len(own.days), own.start).label(day) for day in past], most=3)
        warn(f"pin_before also holds days that the starting plan was not made for: {days}. Check its dates.")
    if not unplanned:
        return bookings
    return {
        key: each._replace(counts=False, names={}) if key[1:] and each.start // DAY in unplanned else each
        for key, each in bookings.items()
    }


@remembered
def bookings_of(instance: BaseInstance, plan: BasePlan) -> Bookings:
    with without_collecting():
        return planning_of(instance).bookings.bookings(instance, plan)


def judge(
    instance: BaseInstance,
    reference: ReferencePlan[Any] | None,
    plan: BasePlan,
    constraints: "Constraints | None" = None,
    known: Floats | None = None,
) -> Verdict:
    verdict = verdict_on(instance, as_plan(instance, plan), constraints, known)
    if reference is None or not reference.binds:
        return verdict
    return reference.judge(verdict, bookings_of(instance, plan), sense_of(instance))


def beside_reference(instance: BaseInstance, reference: ReferencePlan[Any] | None, result: Result) -> Result:
    """With its changes, and with word of the pins and the change cost on whatever it proves."""
    if reference is None or problem_of(instance).planning is None:
        return result
    changes = reference.changes(bookings_of(instance, result.plan)) if result.plan else []
    scope = ["for the pinned problem"] * reference.has_pins + ["with the change cost"] * (
        reference.change_cost > 0
    )
    source = result.bound_source and ", ".join([result.bound_source, *scope])
    notes = [FOR_THE_PINS] * (reference.has_pins and result.plan is None)
    return replace(result, changes=changes, bound_source=source, notes=result.notes + notes)


def valid_start(
    instance: BaseInstance, reference: ReferencePlan[Any] | None, constraints: "Constraints | None" = None
) -> BasePlan | None:
    if reference is None:
        return None
    if violations := judge(instance, reference, reference.plan, constraints).violations:
        fate = (
            "needs mending"
            if problem_of(instance).planning or problem_of(instance).mends_starts
            else "is ignored"
        )
        warn(f"The starting plan {fate}, as it breaks a rule: {violations[0].message}.")
        return None
    return reference.plan


def moment_of(instance: BaseInstance, replanning: Replanning) -> float:
    """That of `pin_before`: a day's start where there are days, maybe with a time, and otherwise a time."""
    if replanning.pin_before is None:
        return -math.inf
    if horizon := getattr(instance, "horizon", None):
        day, clock = (
            _day_and_time(replanning.pin_before) if planning_of(instance).pins_times else (None, None)
        )
        if clock is None:
            return DAY * _day(horizon, replanning.pin_before, "pin_before")
        minutes = validate(_Moment, {"pin_before": clock}).pin_before
        if day is None and minutes < DAY < DAY * horizon.days:
            raise InputError(f'pin_before: {quote(clock)} has no day; put one before it, as in "wed {clock}"')
        return DAY * _day(horizon, day or 0, "pin_before") + minutes
    return validate(_Moment, {"pin_before": replanning.pin_before}).pin_before


def _day_and_time(given: Any) -> tuple[str | None, str | None]:
    """Of "2027-01-06 10:30", "wed 10:30" or "10:30+2"."""
    match = _DAY_AND_TIME.fullmatch(str(given).strip()[:100])
    return (match["day"], match["time"]) if match else (None, None)


def _day(horizon: Horizon, day: Any, where: str) -> int:
    try:
        return horizon.one_day(parse_day(day), where)
    except FieldError as error:
        raise InputError(str(error)) from None
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


class _PinNames:
    """A pin is ID or KIND:ID and, where there are days, may end in @DAY."""

    def __init__(self, instance: BaseInstance, bookings: Bookings) -> None:
        self._bookings, self._horizon = bookings, getattr(instance, "horizon", None)
        self._ids: dict[str, dict[str, list[Key]]] = {}
        for key, booking in bookings.items():
            for kind, name in booking.names.items():
                self._ids.setdefault(name, {}).setdefault(kind, []).append(key)
        qualified = {
            f"{kind}:{name}": {kind: keys} for name, own in self._ids.items() for kind, keys in own.items()
        }
        self._meanings = qualified | self._ids

    def __contains__(self, pin: str) -> bool:
        return self._split(pin)[0] in self._meanings

    def keys(self, pin: str) -> list[Key]:
        name, day = self._split(pin)
        if name not in self._meanings:
            raise InputError(self._nothing_for(name))
        if len(meanings := self._meanings[name]) > 1:
            choices = " or ".join(quote(f"{kind}:{name}") for kind in meanings)
            raise InputError(f"pin: {quote(name)} has more than one meaning; write {choices}")
        (keys,) = meanings.values()
        return [key for key in keys if day in (None, self._bookings[key].start // DAY)]

    def _split(self, pin: str) -> tuple[str, int | None]:
        if self._horizon and pin not in self._meanings and (dated := re.fullmatch(r"(.+?)\s*@([^@]+)", pin)):
            return dated[1], _day(self._horizon, dated[2], "pin")
        return pin, None

    def _nothing_for(self, name: str) -> str:
        """The name may be right, and belong to somebody who is idle or gone, or to work that was left out."""
        if match := nearest(name, list(self._ids)):
            remedy = f"did you mean {quote(match)}?"
        else:
            remedy = f"use one of: {some(list(self._ids))}" if self._ids else "remove the pin"
        return f"pin: the starting plan has nothing for {quote(name)} that is still in the instance; {remedy}"
