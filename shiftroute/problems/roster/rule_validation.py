"""Checks that rules, leave, history and balances fit the rest of their instance."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple, get_args

from shiftroute.errors import quote
from shiftroute.problems.roster.day_kinds import OFF, Off, chosen_days, chosen_people, days_of, step_of
from shiftroute.problems.roster.parts import Contract, Employee, Shift, Skill, Weights
from shiftroute.problems.roster.rules import MAX_HISTORY, Balance, Leave, LimitKind, PastShift, Rule
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.schema.fields import FieldError, passes, report, require_known, unknown_among
from shiftroute.problems.time.horizon import Horizon

MAX_RULES_OF_PEOPLE = 200_000
_LONGEST_LEAVE = 1_500
_OTHER_TERMS = (*Weights.model_fields, "on_requests", "off_requests", "changes", "extra_cost", "total")


class InstanceParts(NamedTuple):
    horizon: Horizon
    shifts: Sequence[Shift]
    skills: Sequence[Skill]
    contracts: Sequence[Contract]
    employees: Sequence[Employee]
    rules: Sequence[Rule]
    leave: Sequence[Leave]
    history: Sequence[PastShift]
    balances: Sequence[Balance]


def check_rules(instance: InstanceParts) -> None:
    applied = 0
    for index, rule in enumerate(instance.rules):
        try:
            applied += _check_rule(rule, instance)
        except FieldError as error:
            report(("rules", index, *error.location), error.reason)
        if applied > MAX_RULES_OF_PEOPLE:
            limit = f"over {MAX_RULES_OF_PEOPLE:,} pairs of a rule and a person"
            raise FieldError(("rules", index), f"makes {limit}, which is the limit; split the roster up")
    _check_pairs(instance)
    _check_partners(instance)
    _check_runs(instance)
    _check_leave(instance)
    _check_history(instance)
    _check_balances(instance)


def _check_rule(rule: Rule, instance: InstanceParts) -> int:
    """Returns how many people it is for."""
    if rule.name in _OTHER_TERMS:
        raise FieldError(("name",), f"{quote(rule.name)} is the name of another cost; choose another")
    for day in rule.days:
        instance.horizon.require_inside(day, "days")
    _check_shifts(rule, instance)
    people = _check_people(rule, instance)
    if rule.rule == "count":
        _check_count(rule, instance)
    if rule.rule == "cover" and (rule.min or 0) > people:
        raise FieldError(("min",), f"{rule.min:g} is more than the {people} whom it is for; lower it")
    if rule.rule in ("all_or_none", "one_shift_type") and len(set(rule.days)) == 1:
        raise FieldError(("days",), f"{quote(rule.days[0])} is one day a week; list two or more")
    return people


def _require_among(key: str, names: tuple[str, ...], known: dict[str, None], kind: str = "") -> None:
    for name in names:
        if name not in known:
            raise FieldError((key,), unknown_among(kind or key.removesuffix("s"), name, known, 0))


def _check_shifts(rule: Rule, instance: InstanceParts) -> None:
    shifts = {shift.id: shift for shift in instance.shifts}
    names = tuple(each for each in rule.shifts if rule.rule != "run" or each.lower() != OFF)
    _require_among("shifts", names, dict.fromkeys(shifts))
    for text in rule.pattern:
        try:
            if not step_of(text, shifts):
                raise ValueError(f"{quote(text)} matches no day; correct it")
        except ValueError as error:
            raise FieldError(("pattern",), str(error)) from None
    if (
        rule.weight is None
        and rule.pattern
        and all(step_of(text, shifts) >= {*shifts, Off.REST} for text in rule.pattern)
    ):
        raise FieldError(("pattern",), f"{quote(', '.join(rule.pattern))} matches every roster; name a shift")
    untimed = [shift.id for shift in instance.shifts if shift.span is None]
    if rule.rule == "rest" and rule.unit == "hours" and untimed:
        reason = f"hours need clock times, and the shift {quote(untimed[0])} has none"
        raise FieldError(("unit",), f"{reason}; add them, or count days")


def _check_people(rule: Rule, instance: InstanceParts) -> int:
    employees = dict.fromkeys(each.id for each in instance.employees)
    _require_among("employees", rule.employees, employees)
    _require_among("partners", rule.partners, employees, "employee")
    for key in ("contracts", "skills"):
        _require_among(key, getattr(rule, key), dict.fromkeys(each.id for each in getattr(instance, key)))
    people = [instance.employees[number] for number in chosen_people(rule, instance.employees)]
    key = "skills" if rule.skills else "contracts" if rule.contracts else "employees"
    names, given = {each.id for each in people}, quote(", ".join(getattr(rule, key)))
    if left_out := [name for name in rule.employees if name not in names]:
        reason = f"{given} leaves out {quote(left_out[0])}, as people must match every column that is filled"
        raise FieldError((key,), f"{reason}; give each its own row")
    if not people:
        raise FieldError((key,), f"{given} leaves nobody for the rule; correct it, or remove the rule")
    if rule.rule in ("apart", "fair") and len(people) == 1:
        raise FieldError((key,), f"{given} leaves one person, and {rule.rule} needs two or more; add some")
    if names <= set(rule.partners) and len(set(rule.partners)) == 1:
        raise FieldError(("partners",), f"{quote(rule.partners[0])} is their own partner; name another")
    if rule.rule in get_args(LimitKind):
        owners = [*people, *(c for c in instance.contracts if any(p.contract == c.id for p in people))]
        if all(getattr(owner, rule.rule) in (None, {}) for owner in owners):
            reason = f"none of its people has a {rule.rule} to make soft"
            raise FieldError(("rule",), f"{reason}; give their contract that limit")
    return len(people)


def _check_count(rule: Rule, instance: InstanceParts) -> None:
    """A limit beyond what its days can hold is most often in another unit."""
    days = chosen_days(rule.days, instance.horizon) if rule.days else None
    if rule.unit == "weekends":
        room, top = rule.window or (1 if rule.per == "week" else len(instance.horizon.weeks)), 1.0
    else:
        room = rule.window or (7 if rule.per == "week" else instance.horizon.days)
        if days is not None:
            firsts = range(instance.horizon.days) if rule.window or rule.per == "week" else [0]
            room = max(len(days.intersection(range(first, first + room))) for first in firsts)
        lengths = [each.length for each in instance.shifts if not rule.shifts or each.id in rule.shifts]
        top = max(lengths, default=0) / HOUR if rule.unit == "hours" else 1.0
    fits = f"at most {room * top:g} {rule.unit or 'shifts'} fit"
    if (rule.min or 0) > room * top:
        raise FieldError(
            ("min",), f"{rule.min:g} cannot be reached, as {fits}; lower it, or correct the unit"
        )
    if rule.unit is None and (rule.max or 0) > room:
        raise FieldError(("max",), f"{rule.max:g} limits nothing, as {fits}; give the unit, such as hours")


def _check_pairs(instance: InstanceParts) -> None:
    """Two hard rows may limit the same thing, so that one's minimum is above the other's maximum."""
    mins, maxes = dict[Hashable, tuple[float, int]](), dict[Hashable, tuple[float, int]]()
    for index, rule in enumerate(instance.rules):
        if rule.weight is not None or rule.rule not in ("run", "count", "cover"):
            continue
        clashes = {}
        for key in _limited_by(rule, instance):
            least = mins[key] = max(mins.get(key, (0, index)), (rule.min or 0, index))
            own = math.inf if rule.max is None else rule.max
            most = maxes[key] = min(maxes.get(key, (math.inf, index)), (own, index))
            if least[0] > most[0] and least[1] == index:
                clashes["min"] = f"{least[0]:g} is above the max, {most[0]:g}, of item {most[1]}"
            elif least[0] > most[0] and most[1] == index:
                clashes["max"] = f"{most[0]:g} is below the min, {least[0]:g}, of item {least[1]}"
        for side, reason in clashes.items():
            report(
                ("rules", index, side), f"{reason}, which also holds here; correct one, or give it a weight"
            )


def _check_partners(instance: InstanceParts) -> None:
    hard = [(index, rule) for index, rule in enumerate(instance.rules) if rule.weight is None]
    groups = defaultdict[str, list[tuple[int, set[str]]]](list)
    for index, rule in hard:
        if rule.rule == "apart" and not (rule.shifts or rule.days):
            names = {instance.employees[each].id for each in chosen_people(rule, instance.employees)}
            for name in names:
                groups[name].append((index, names))
    for index, rule in (each for each in hard if each[1].rule == "together"):
        for name in (instance.employees[each].id for each in chosen_people(rule, instance.employees)):
            for other in (other for other, names in groups[name] if names.issuperset(rule.partners)):
                reason = f"{quote(name)} must stay apart from them, by the rule of item {other}; correct one"
                report(("rules", index, "partners"), reason)


def _check_runs(instance: InstanceParts) -> None:
    """A run of shifts lies within a run of work."""
    caps, people = {each.id: each.max_work_run for each in instance.contracts}, instance.employees
    soft = {n for each in instance.rules if each.rule == "max_work_run" for n in chosen_people(each, people)}
    for index, rule in enumerate(instance.rules):
        if rule.rule != "run" or rule.weight is not None or rule.days or OFF in map(str.lower, rule.shifts):
            continue
        for person in (people[each] for each in chosen_people(rule, people) if each not in soft):
            cap = caps.get(person.contract or "") if person.max_work_run is None else person.max_work_run
            if cap and 0 < cap < (rule.min or 0):
                reason = f"{rule.min:g} is above the max_work_run of {quote(person.id)}, {cap}; correct one"
                report(("rules", index, "min"), reason)
                break


def _limited_by(rule: Rule, instance: InstanceParts) -> list[Hashable]:
    unit = rule.rule == "count" and (rule.unit or "shifts")
    what = rule.rule, frozenset(rule.shifts), frozenset(rule.days), unit, rule.per == "week", rule.window
    people = chosen_people(rule, instance.employees)
    return [(what, tuple(people))] if rule.rule == "cover" else [(what, each) for each in people]


def _is_dated(day: int | str | None, horizon: Horizon, *location: str | int) -> bool:
    return not (isinstance(day, str) and horizon.start is None) or passes(
        horizon.require_inside, day, *location
    )


def _check_leave(instance: InstanceParts) -> None:
    employees, horizon = dict.fromkeys(each.id for each in instance.employees), instance.horizon
    shifts, taken = {each.id.casefold() for each in instance.shifts}, dict[tuple[str, int], int]()
    for index, row in enumerate(instance.leave):
        require_known("employee", row.employee, employees, "leave", index, "employee")
        if row.label.casefold() in shifts:
            report(("leave", index, "label"), f"{quote(row.label)} is a shift; choose another label")
        if not all(_is_dated(getattr(row, key), horizon, "leave", index, key) for key in ("first", "last")):
            continue
        if not 0 < len(days := days_of(row.first, row.last, horizon)) <= _LONGEST_LEAVE:
            fault = f"over {_LONGEST_LEAVE:,} days after" if days else "before"
            report(("leave", index, "last"), f"{quote(row.last)} is {fault} the first day; check both")
            continue
        near = range(max(days.start, -MAX_HISTORY), min(days.stop, horizon.days + 1))
        if others := {taken.setdefault((row.employee, day), index) for day in near} - {index}:
            reason = f"gives {quote(row.employee)} some days of item {min(others)} again; shorten one"
            report(("leave", index, "first"), reason)


def _check_history(instance: InstanceParts) -> None:
    employees, shifts = (
        dict.fromkeys(each.id for each in own) for own in (instance.employees, instance.shifts)
    )
    horizon, taken = instance.horizon, dict[tuple[str, int], int]()
    for index, row in enumerate(instance.history):
        require_known("employee", row.employee, employees, "history", index, "employee")
        if (row.shift or OFF).lower() != OFF:
            require_known("shift", row.shift, shifts, "history", index, "shift")
        if not _is_dated(row.day, horizon, "history", index, "day"):
            continue
        if not -MAX_HISTORY <= (day := horizon.resolve(row.day)[0]) < 0:
            span = f"{horizon.label(-MAX_HISTORY)} to {horizon.label(-1)}"
            report(("history", index, "day"), f"{quote(row.day)} is not just before the roster; use {span}")
        elif (first := taken.setdefault((row.employee, day), index)) != index:
            report(("history", index, "day"), f"repeats the employee and day of item {first}; keep one")


def _check_balances(instance: InstanceParts) -> None:
    employees, fair = dict.fromkeys(each.id for each in instance.employees), dict[str, int]()
    for index, rule in enumerate(instance.rules):
        if rule.rule == "fair" and fair.setdefault(rule.label, index) != index:
            reason = f"{quote(rule.label)} also names another fair rule; give each a name, for its balances"
            report(("rules", index, "name"), reason)
    taken: dict[tuple[str, str], int] = {}
    for index, row in enumerate(instance.balances):
        require_known("employee", row.employee, employees, "balances", index, "employee")
        require_known("fair rule", row.rule, fair, "balances", index, "rule")
        if (first := taken.setdefault((row.employee, row.rule), index)) != index:
            report(("balances", index), f"repeats the employee and rule of item {first}; keep one")
