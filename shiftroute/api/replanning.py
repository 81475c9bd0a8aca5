"""From a starting plan, pins and a change cost, as users give them, to the anchor of a run."""

import logging
import math
import re
from collections.abc import Iterator
from os import PathLike
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from shiftroute.api.catalog import load, problem_of
from shiftroute.api.instances import AnyPlan, as_plan, check
from shiftroute.api.plan_files import read_earlier_plan
from shiftroute.errors import InputError, quote, unknown
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.clock import DAY, parse_clock
from shiftroute.problems.fields import Amount, FieldError, Name, Record
from shiftroute.problems.horizon import Horizon, parse_day
from shiftroute.problems.replanning import ROUNDING, Anchor, Bookings, Key
from shiftroute.problems.verdict import Verdict

log = logging.getLogger("shiftroute")

# The others are the papers' algorithms and OR-Tools, which know neither.
TAKE_PINS = ("auto", "exact", "heuristic", "lns-mip", "vns-mip")


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


class Ties(Record):
    """What a new plan owes to the starting one."""

    pin: Annotated[tuple[Name, ...], BeforeValidator(_as_list), Field(max_length=100_000)] = ()
    pin_before: Any = None
    change_cost: Amount = 0.0

    @property
    def given(self) -> bool:
        return bool(self.pin or self.change_cost) or self.pin_before is not None


def anchor_of(instance: BaseInstance, start: AnyPlan | None, ties: Ties, method: str) -> Anchor[Any] | None:
    if ties.given and start is None:
        raise InputError("pins and a change cost refer to a previous plan; give one with --start")
    if ties.given and method not in TAKE_PINS:
        raise InputError(f"{method} takes no pins or change cost; use one of: {', '.join(TAKE_PINS)}")
    if start is None:
        return None
    plan = (
        read_earlier_plan(start, instance) if isinstance(start, str | PathLike) else as_plan(instance, start)
    )
    known = load(problem_of(instance).bookings).known_part(instance, plan)
    bookings = bookings_of(instance, plan)
    if known != plan:
        log.warning("The starting plan names something that the instance lacks. The rest of it is used.")
    now = -math.inf if ties.pin_before is None else _moment(instance, ties.pin_before)
    pinned = {key for key, booking in bookings.items() if booking.start < now - ROUNDING}
    pinned.update(key for pin in ties.pin for key in _keys_named(instance, bookings, pin))
    return Anchor(known, bookings, frozenset(pinned), now, ties.change_cost)


def bookings_of(instance: BaseInstance, plan: BasePlan) -> Bookings:
    return load(problem_of(instance).bookings).bookings(instance, plan)


def judge(instance: BaseInstance, anchor: Anchor[Any] | None, plan: BasePlan) -> Verdict:
    verdict = check(instance, plan)
    if anchor is None or not anchor.binds:
        return verdict
    return anchor.judge(verdict, bookings_of(instance, plan), problem_of(instance).sense)


def valid_start(instance: BaseInstance, anchor: Anchor[Any] | None) -> BasePlan | None:
    if anchor is None:
        return None
    if violations := judge(instance, anchor, anchor.plan).violations:
        log.warning("The starting plan is only a hint, as it breaks a rule: %s.", violations[0].message)
        return None
    return anchor.plan


def _moment(instance: BaseInstance, when: Any) -> float:
    """A day's start for the problems that have days, and otherwise a time."""
    if horizon := getattr(instance, "horizon", None):
        return DAY * _day(horizon, when, "pin_before")
    try:
        return parse_clock(str(when)) if isinstance(when, str) or not when >= 0 else float(when)
    except (ValueError, TypeError):
        raise InputError(f'pin_before: {quote(when)} is not a time; write one as "10:30"') from None


def _day(horizon: Horizon, day: Any, where: str) -> int:
    try:
        return horizon.one_day(parse_day(day), where)
    except FieldError as error:
        raise InputError(str(error)) from None
    except ValueError as error:
        raise InputError(f"{where}: {error}") from None


def _keys_named(instance: BaseInstance, bookings: Bookings, pin: str) -> Iterator[Key]:
    """A pin is ID or KIND:ID and, where there are days, may end in @DAY."""
    labels = {(kind, name) for booking in bookings.values() for kind, name in booking.names.items()}
    horizon, day = getattr(instance, "horizon", None), None
    if horizon and not _meant(pin, labels) and (dated := re.fullmatch(r"(.+?)\s*@(.+)", pin)):
        pin, day = dated[1], _day(horizon, dated[2], "pin")
    if len(meant := _meant(pin, labels)) != 1:
        choices = " or ".join(quote(f"{kind}:{name}") for kind, name in meant)
        names = sorted({name for _, name in labels})
        fault = f"{quote(pin)} has two meanings; write {choices}" if meant else unknown("name", pin, names)
        raise InputError(f"pin: in the starting plan, {fault}")
    kind, name = meant[0]
    for key, booking in bookings.items():
        if booking.names.get(kind) == name and day in (None, booking.start // DAY):
            yield key


def _meant(pin: str, labels: set[tuple[str, str]]) -> list[tuple[str, str]]:
    return sorted((kind, name) for kind, name in labels if pin in (name, f"{kind}:{name}"))
