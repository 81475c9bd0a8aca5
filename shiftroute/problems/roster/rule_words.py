"""General rules in words, for breaches and conflicts."""

import math

from shiftroute.errors import quote
from shiftroute.problems.roster.day_kinds import Day, Off
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, Setting
from shiftroute.problems.schema.clock import HOUR


def named(rule: Resolved, setting: Setting) -> str:
    """Its shifts, as an adjective."""
    return _step(rule.shifts, setting, "rest")


def _step(days: frozenset[Day], setting: Setting, resting: str = "off") -> str:
    names = [quote(name) for name in setting.lengths if name in days]
    names = ["work"] if len(names) == len(setting.lengths) else names
    return " or ".join(names + ([resting] if Off.REST in days else ["leave"] * (Off.LEAVE in days)))


def counted(rule: Resolved, setting: Setting) -> str:
    return f"{named(rule, setting)} {rule.unit}".removeprefix("work ")


def in_words(least: float, most: float, rule: Resolved) -> str:
    sides = [f"at least {least / rule.scale:g}"] * bool(least)
    return " and ".join(sides + [f"at most {most / rule.scale:g}"] * (most < math.inf))


def demanded(own: LineRule) -> str:
    """What it asks, to follow the person's name."""
    rule, setting = own.rule, own.setting
    shifts, limits = named(rule, setting), in_words(rule.least, rule.most, rule)
    period = f"in any {rule.window}" + " days" * (rule.unit != "weekends") if rule.window else "in all"
    rest = f"{rule.least / HOUR:g} hours" if rule.unit == "hours" else f"{rule.least:g} days"
    cycle = " or ".join(map(str, dict.fromkeys(rule.cycle)))
    words = {
        "run": f"has {limits} {shifts} days in a row",
        "rest": f"has at least {rest} off after {shifts}",
        "gap": f"has {limits} days between runs of {shifts}",
        "count": f"works {limits or cycle} {counted(rule, setting)} {'a week' if rule.weekly else period}",
        "pattern": f"never has {', '.join(_step(step, setting) for step in rule.steps)}",
        "all_or_none": f"has {shifts} on all of a week's chosen days, or on none",
        "one_shift_type": "has one shift type in a week",
    }[rule.kind]
    on_days = ", on the rule's days" * (
        rule.days is not None and rule.unit != "weekends" and rule.kind != "all_or_none"
    )
    return words + on_days + ", given their history" * (own.fixed.first < 0 and not own.is_waived)
