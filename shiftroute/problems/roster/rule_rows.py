"""The linear rules of an instance as side rows: those of teams, and the counts that no automaton keeps."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.roster.resolved_rules import LineRule, Resolved, Setting
from shiftroute.problems.roster.rule_words import counted, in_words
from shiftroute.problems.roster.team_rules import TeamRule, tolerances
from shiftroute.problems.roster.windows import Slot, amounts_of, slots_of, windows_of
from shiftroute.problems.side.building import RowBuilder, Terms
from shiftroute.problems.side.rows import SideRows


class RuleRows:
    def __init__(self, setting: Setting, names: Sequence[str]) -> None:
        """`names` are the employees'."""
        self._setting, self._names, self._builder = setting, names, RowBuilder()
        self._number = {shift: number for number, shift in enumerate(setting.lengths, 1)}
        self.rules = self._builder.rules
        """By origin: a row's name and words."""

    def side_rows(self) -> SideRows | None:
        return self._builder.side_rows()

    def add_count(self, employee: int, own: LineRule) -> None:
        rule, label = own.rule, self._setting.horizon.label
        what = counted(rule, self._setting)
        for window in windows_of(own):
            limits = in_words(
                window.least and window.least + window.fixed[0], window.most + window.fixed[1], rule
            )
            when = f"from {label(window.days[0])} to {label(window.days[-1])}"
            words = f"{quote(self._names[employee])} works {limits} {what} {when}"
            self._limit(rule, words, window.least, self._total(employee, rule, window.slots), window.most)

    def add_team(self, team: TeamRule) -> None:
        if team.rule.weight:
            {"together": self._together, "fair": self._fair}.get(team.rule.kind, self._cover)(team)

    def _cover(self, team: TeamRule) -> None:
        rule = team.rule
        who = ", ".join(quote(self._names[each]) for each in team.people[:6]) + ", ..." * (
            len(team.people) > 6
        )
        for day, shift in team.cells():
            words = f"{team.where(day, shift)} has {in_words(rule.least, rule.most, rule)} of {who}"
            terms = {self._decision(each, day, shift): 1.0 for each in team.people}
            self._limit(rule, words, rule.least, terms, rule.most)

    def _together(self, team: TeamRule) -> None:
        for day, shift in team.cells():
            partners = {self._decision(each, day, shift): -1.0 for each in team.partners}
            for each in team.people:
                words = f"{quote(self._names[each])} works {team.where(day, shift)} only with a partner"
                self._limit(team.rule, words, 0, partners | {self._decision(each, day, shift): 1.0}, 0)

    def _fair(self, team: TeamRule) -> None:
        """The group's total is a column of its own, which keeps each person's row sparse."""
        rule, horizon = team.rule, self._setting.horizon
        if not (slots := slots_of(rule, range(horizon.days), horizon)):
            return
        totals = [self._total(each, rule, slots) for each in team.people]
        whole = self._builder.sum_of({key: size for own in totals for key, size in own.items()})
        carried = sum(team.balances)
        people = zip(team.people, totals, team.shares, team.balances, tolerances(team), strict=True)
        for each, own, share, balance, (behind, ahead) in people:
            words = (
                f"{quote(self._names[each])} is within {rule.most / rule.scale:g} {rule.unit} of their share"
            )
            least, most = share * carried - balance + np.array([-behind, ahead])
            self._builder.limit(rule.name, words, least, own | {whole: -share}, most, rule.weight)

    def _limit(self, rule: Resolved, words: str, least: float, terms: Terms, most: float) -> None:
        self._builder.limit(rule.name, words, least or -math.inf, terms, most, rule.weight)

    def _decision(self, employee: int, day: int, shift: str) -> int:
        return (employee * self._setting.horizon.days + day) * (len(self._number) + 1) + self._number[shift]

    def _total(self, employee: int, rule: Resolved, slots: Iterable[Slot]) -> Terms:
        amounts, terms = amounts_of(rule, self._setting), dict[int, float]()
        for slot in slots:
            days = [{self._decision(employee, d, s): float(n) for s, n in amounts.items()} for d in slot]
            terms |= days[0] if len(days) == 1 else {self._builder.any_of(days): 1.0}
        return terms
