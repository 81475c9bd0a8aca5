"""Where the search and the bound keep each of a line's general rules."""

import math
from typing import NamedTuple

from shiftroute.problems.roster.limits import Range, Terms
from shiftroute.problems.roster.resolved_rules import LineRule
from shiftroute.problems.roster.windows import amounts_of, slots_of, windows_of

# A rolling count's automaton remembers its last slots, in up to so many ways.
_MOST_STATES = 64


class Placement(NamedTuple):
    totals: list[LineRule]
    """Counts of all shifts over the roster, which the path search keeps as resources."""
    automata: list[LineRule]
    rows: list[LineRule]
    """The other counts, which are side rows."""

    @property
    def counts_shifts(self) -> bool:
        """Whether the first resource is shifts, and not minutes."""
        return any(own.rule.unit == "shifts" for own in self.totals)

    @property
    def counts_weekends(self) -> bool:
        return any(own.rule.unit == "weekends" for own in self.totals)


def placement_of(terms: Terms) -> Placement:
    placement, soft_sides = Placement([], [], []), set[tuple[bool, str]]()
    in_hours = terms.minutes != Range() or any(_is_total(o) and o.rule.unit == "hours" for o in terms.rules)
    for own in terms.rules:
        rule = own.rule
        limits = (("least", rule.least > 0), ("most", rule.most < math.inf))
        sides = {(rule.unit == "weekends", side) for side, is_set in limits if is_set and not rule.is_hard}
        if _is_total(own) and not (in_hours and rule.unit == "shifts") and not sides & soft_sides:
            placement.totals.append(own)
            soft_sides |= sides
        elif rule.weight:
            (placement.automata if _has_few_states(own) else placement.rows).append(own)
    return placement


def _is_total(own: LineRule) -> bool:
    rule, (horizon, lengths, *_) = own.rule, own.setting
    if rule.kind != "count" or rule.weekly or rule.window or rule.shifts != set(lengths):
        return False
    if rule.unit != "weekends":
        return rule.days is None
    slots = [list(slot) for slot in slots_of(rule, range(horizon.days), horizon)]
    return bool(slots) and slots == horizon.weekends and not rule.least


def _has_few_states(own: LineRule) -> bool:
    rule = own.rule
    if rule.kind != "count":
        return True
    amounts = len({0, *amounts_of(rule, own.setting).values()})
    slots = max((len(window.slots) for window in windows_of(own)), default=1)
    if rule.weekly:
        return math.comb(slots + amounts - 2, amounts - 1) <= 30
    return bool(rule.window) and amounts ** (slots - 1) <= _MOST_STATES
