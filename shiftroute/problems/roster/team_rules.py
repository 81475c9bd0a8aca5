"""The definition of each general rule that ties several lines together."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple, get_args

from shiftroute.errors import quote, some
from shiftroute.problems.roster.day_kinds import chosen_people
from shiftroute.problems.roster.fixed_days import limit_of, with_contracts
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.lines import Line
from shiftroute.problems.roster.parts import Contract, Employee
from shiftroute.problems.roster.resolved_rules import Resolved, Setting, resolved, setting_of
from shiftroute.problems.roster.rules import TeamKind
from shiftroute.problems.roster.windows import amounts_of, slots_of

# A share is a fraction, so somebody exactly at the tolerance may be past it by rounding.
_HAIR = 1e-6


class TeamRule(NamedTuple):
    rule: Resolved
    setting: Setting
    people: list[int]
    partners: list[int]
    shares: Sequence[float] = ()
    """For `fair`, of each of the people. They add up to 1."""
    balances: Sequence[float] = ()

    def cells(self) -> Iterator[tuple[int, str]]:
        days = filter(self.rule.holds_on, range(self.setting.horizon.days))
        return ((day, shift) for day in days for shift in self.setting.lengths if shift in self.rule.shifts)

    def where(self, day: int, shift: str) -> str:
        return f"{quote(shift)} on {self.setting.horizon.label(day)}"


def team_rules_of(instance: Instance, terms: Sequence[Terms]) -> list[TeamRule]:
    found = []
    for rule in (each for each in instance.rules if each.rule in get_args(TeamKind)):
        partners = [number for number, each in enumerate(terms) if each.id in rule.partners]
        team = TeamRule(
            resolved(rule, instance), setting_of(instance), chosen_people(rule, instance.employees), partners
        )
        found.append(_with_shares(team, instance, terms) if rule.rule == "fair" else team)
    return found


def _with_shares(team: TeamRule, instance: Instance, terms: Sequence[Terms]) -> TeamRule:
    """By contract, and by the days that somebody is not on leave. By default, one shift off it is free."""
    rule, contracts, amounts = team.rule, with_contracts(instance), amounts_of(team.rule, team.setting)
    days = list(filter(rule.holds_on, range(instance.days)))
    sizes = [
        size
        * sum(day not in own.fixed.leave for day in days)
        * any(own.cap(None, shift) for shift in amounts)
        for size, own in zip(
            _contract_sizes([contracts[each] for each in team.people]),
            (terms[each] for each in team.people),
            strict=True,
        )
    ]
    given = {row.employee: row.amount * rule.scale for row in instance.balances if row.rule == rule.name}
    return team._replace(
        rule=replace(rule, most=max(amounts.values())) if rule.most == math.inf else rule,
        shares=[size / total if (total := sum(sizes)) else 1 / len(sizes) for size in sizes],
        balances=[given.get(terms[each].id, 0.0) for each in team.people],
    )


def _contract_sizes(people: Sequence[tuple[Employee, Contract]]) -> list[float]:
    """By the first measure that all of them have."""
    for key in ("minutes_a_week", "shifts_a_week", "max_minutes"):
        given = [limit_of(*each, key) for each in people]
        listed = [each if isinstance(each, tuple) else (each,) for each in given]
        if all(value is not None and value >= 0 for each in listed for value in each):
            return list(map(fmean, listed))
    return [1.0] * len(people)


def totals_of(team: TeamRule, lines: Sequence[Sequence[str | None]]) -> list[int]:
    """What each of a fair rule's people has of it. `lines` has everybody's shift on each day."""
    horizon, amounts = team.setting.horizon, amounts_of(team.rule, team.setting)
    slots = slots_of(team.rule, range(horizon.days), horizon)
    return [
        sum(max(amounts.get(lines[each][day] or "", 0) for day in slot) for slot in slots)
        for each in team.people
    ]


def closing_balances(team: TeamRule, totals: Sequence[float]) -> list[float]:
    """How far each is ahead of their share of what all have had."""
    had = [total + balance for total, balance in zip(totals, team.balances, strict=True)]
    whole = sum(had)
    return [own - share * whole for own, share in zip(had, team.shares, strict=True)]


Breaches = Iterator[tuple[float, str]]


def team_breaches(team: TeamRule, lines: Sequence[Line]) -> Breaches:
    """Each one's amount, and what is wrong."""
    return _RULES[team.rule.kind](team, lines)


def _cover(team: TeamRule, lines: Sequence[Line]) -> Breaches:
    least, most = team.rule.least, team.rule.most
    for day, shift in team.cells():
        on = [quote(lines[each].employee.id) for each in team.people if lines[each].shifts[day] == shift]
        if len(on) < least:
            has = f"too few of the rule's people: {len(on)}, and the minimum is {least:g}"
            yield least - len(on), f"{team.where(day, shift)} has {has}"
        if len(on) > most:
            yield len(on) - most, f"{team.where(day, shift)} has {some(on)}, and may have {most:g} of them"


def _together(team: TeamRule, lines: Sequence[Line]) -> Breaches:
    for day, shift in team.cells():
        partners = {each for each in team.partners if lines[each].shifts[day] == shift}
        for each in team.people:
            if lines[each].shifts[day] == shift and not partners - {each}:
                who = quote(lines[each].employee.id)
                yield 1, f"employee {who} works {team.where(day, shift)} without a partner"


def tolerances(team: TeamRule) -> list[tuple[float, float]]:
    """How far each may end behind and ahead. A hard rule lets whoever begins further off get no worse."""
    most, opening = team.rule.most, closing_balances(team, [0] * len(team.people))
    return [(max(most, -each), max(most, each)) if team.rule.is_hard else (most, most) for each in opening]


def _fair(team: TeamRule, lines: Sequence[Line]) -> Breaches:
    rule, totals = team.rule, totals_of(team, [line.shifts for line in lines])
    has_days = any(map(rule.holds_on, range(team.setting.horizon.days)))
    for each, ahead, sides in zip(team.people, closing_balances(team, totals), tolerances(team), strict=True):
        if has_days and abs(ahead) > (most := sides[ahead > 0]) + _HAIR * rule.is_hard:
            off = f"{abs(ahead) / rule.scale:.3g} {rule.unit} {'above' if ahead > 0 else 'below'} their share"
            who, allowed = quote(lines[each].employee.id), most / rule.scale
            yield abs(ahead) - most, f"employee {who} is {off}, and may be {allowed:g} off it"


_RULES: dict[str, Callable[[TeamRule, Sequence[Line]], Breaches]] = {
    "cover": _cover,
    "apart": _cover,
    "together": _together,
    "fair": _fair,
}
