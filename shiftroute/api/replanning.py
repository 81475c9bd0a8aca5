"""From a starting plan, pins and a change cost, as users give them, to the anchor of a run."""

import logging
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from os import PathLike
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field

from shiftroute.api.catalog import load, problem_of
from shiftroute.api.instances import AnyPlan, as_plan, check
from shiftroute.api.plan_files import read_earlier_plan
from shiftroute.errors import InputError, quote, unknown
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.clock import DAY
from shiftroute.problems.fields import Amount, FieldError, Minutes, Name, Record
from shiftroute.problems.horizon import Horizon, parse_day
from shiftroute.problems.replanning import ROUNDING, Anchor, Bookings, Key
from shiftroute.problems.validation import validate
from shiftroute.problems.verdict import Verdict
from shiftroute.search.result import Result

log = logging.getLogger("shiftroute")

# The others are the papers' algorithms and OR-Tools, which know neither.
TAKE_PINS = ("auto", "exact", "heuristic", "lns-mip", "vns-mip")
_FOR_THE_PINS = "this is for the pinned problem: with fewer pins, there may be a plan"


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


class Ties(Record):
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


def anchor_of(instance: BaseInstance, start: AnyPlan | None, ties: Ties, method: str) -> Anchor[Any] | None:
    require_taken(ties, method)
    if start is None:
        if ties.given:
            raise InputError("pins and a change cost refer to a previous plan; give one with --start")
        return None
    plan, now = earlier_plan(instance, start), moment_of(instance, ties)
    known = load(problem_of(instance).bookings).known_part(instance, plan)
    if known != plan:
        log.warning(
            "Leaving out of the starting plan what the instance lacks%s.", _first_unknown(instance, plan)
        )
    bookings = bookings_of(instance, plan)
    pinned = {key for key, booking in bookings.items() if booking.start < now - ROUNDING}
    pinned.update(_keys_named(instance, bookings, ties.pin))
    return Anchor(known, bookings, frozenset(pinned), now, ties.change_cost)


def _first_unknown(instance: BaseInstance, plan: BasePlan) -> str:
    try:
        check(instance, plan)
    except InputError as error:
        return f" ({error})"
    return ""


def require_taken(ties: Ties, method: str) -> None:
    if ties.given and method not in TAKE_PINS:
        raise InputError(f"{method} takes no pins or change cost; use one of: {', '.join(TAKE_PINS)}")


def earlier_plan(instance: BaseInstance, start: AnyPlan) -> BasePlan:
    return (
        read_earlier_plan(start, instance) if isinstance(start, str | PathLike) else as_plan(instance, start)
    )


def bookings_of(instance: BaseInstance, plan: BasePlan) -> Bookings:
    return load(problem_of(instance).bookings).bookings(instance, plan)


def judge(instance: BaseInstance, anchor: Anchor[Any] | None, plan: BasePlan) -> Verdict:
    verdict = check(instance, plan)
    if anchor is None or not anchor.binds:
        return verdict
    return anchor.judge(verdict, bookings_of(instance, plan), problem_of(instance).sense)


def beside_anchor(instance: BaseInstance, anchor: Anchor[Any] | None, result: Result) -> Result:
    """With its changes, and with word of the pins and the change cost on whatever it proves."""
    if anchor is None:
        return result
    changes = anchor.changes(bookings_of(instance, result.plan)) if result.plan else []
    scope = ["for the pinned problem"] * anchor.has_pins + ["with the change cost"] * (anchor.change_cost > 0)
    source = result.bound_source and ", ".join([result.bound_source, *scope])
    notes = [_FOR_THE_PINS] * (anchor.has_pins and result.plan is None)
    return replace(result, changes=changes, bound_source=source, notes=result.notes + notes)


def valid_start(instance: BaseInstance, anchor: Anchor[Any] | None) -> BasePlan | None:
    if anchor is None:
        return None
    if violations := judge(instance, anchor, anchor.plan).violations:
        log.warning("The starting plan is only a hint, as it breaks a rule: %s.", violations[0].message)
        return None
    return anchor.plan


def moment_of(instance: BaseInstance, ties: Ties) -> float:
    """That of `pin_before`: a day's start for the problems that have days, and otherwise a time."""
    if ties.pin_before is None:
        return -math.inf
    if horizon := getattr(instance, "horizon", None):
        return DAY * _day(horizon, ties.pin_before, "pin_before")
    return validate(_Moment, {"pin_before": ties.pin_before}).pin_before


def _day(horizon: Horizon, day: Any, where: str) -> int:
    try:
        return horizon.one_day(parse_day(day), where)
    except FieldError as error:
        raise InputError(str(error)) from None
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


def _keys_named(instance: BaseInstance, bookings: Bookings, pins: Sequence[str]) -> Iterator[Key]:
    """A pin is ID or KIND:ID and, where there are days, may end in @DAY."""
    meanings: dict[str, dict[str, list[Key]]] = defaultdict(lambda: defaultdict(list))
    for key, booking in bookings.items() if pins else ():
        for kind, name in booking.names.items():
            meanings[name][kind].append(key)
    qualified = {
        f"{kind}:{name}": {kind: keys} for name, own in meanings.items() for kind, keys in own.items()
    }
    known, horizon = qualified | dict(meanings), getattr(instance, "horizon", None)
    for pin in pins:
        name, day = pin, None
        if horizon and pin not in known and (dated := re.fullmatch(r"(.+?)\s*@([^@]+)", pin)):
            name, day = dated[1], _day(horizon, dated[2], "pin")
        if name not in known:
            raise InputError(f"pin: in the starting plan, {unknown('name', name, meanings)}")
        if len(known[name]) > 1:
            choices = " or ".join(quote(f"{kind}:{name}") for kind in known[name])
            raise InputError(f"pin: {quote(name)} has more than one meaning; write {choices}")
        (keys,) = known[name].values()
        yield from (key for key in keys if day in (None, bookings[key].start // DAY))
