"""What a scenario does to a roster."""

from collections.abc import Collection

from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.lines import Line
from shiftroute.problems.roster.parts import NO_LIMIT
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.terms import Terms, terms_of
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.time.horizon import standing

_RUN_RULES = ("min_work_run", "min_rest_run", "max_rest_run")


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person, absence_takes_days = "employees", "employee", True

    def skills(self) -> dict[str, str]:
        return {skill.id: skill.id for skill in self.instance.skills}

    def excuse(self, name: str) -> None:
        super().excuse(name)
        self.fields["requests"] = [each for each in self.fields["requests"] if each["employee"] != name]

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        """The shifts that they miss count towards their minimums, and runs that the gap breaks are waived."""
        person["days_off"] += sorted(days)
        own = [each for each in self.plan.assignments if each.employee == like] if self.plan else []
        for terms in (each for each in terms_of(self.instance) if each.id == like):
            self._credit(person, terms, [each for each in own if each.day in days])
            self._waive_runs(person, terms, [each for each in own if each.day not in days])

    def _credit(self, employee: Fields, terms: Terms, missed: list[Assignment]) -> None:
        horizon, lengths = self.instance.horizon, {shift.id: shift.length for shift in self.instance.shifts}
        employee["min_minutes"] = max(0, terms.minutes.least - sum(lengths[each.shift] for each in missed))
        for (weekday, shift), (least, _) in terms.counts.items():
            credit = sum(
                weekday in (None, horizon.weekday(m.day)) and shift in (None, m.shift) for m in missed
            )
            if weekday is None:
                employee["min_shifts"][shift] = max(0, least - credit)
            elif shift is None:
                employee["min_weekdays"][WEEKDAYS[weekday]] = max(0, least - credit)
            else:
                employee["min_weekday_shifts"].setdefault(WEEKDAYS[weekday], {})[shift] = max(
                    0, least - credit
                )
        employee["shifts_a_week"] = [
            NO_LIMIT if most > 7 else max(0, most - sum(each.day in week for each in missed))
            for week, (_, most) in zip(horizon.weeks, terms.weekly_shifts, strict=True)
        ]

    def _waive_runs(self, employee: Fields, terms: Terms, worked: list[Assignment]) -> None:
        person = next(each for each in self.instance.employees if each.id == terms.id)
        line = Line(person, self.instance.days, worked)
        for fault in HardRules(self.instance).broken_by(line, terms):
            if fault.rule in _RUN_RULES:
                employee[fault.rule] = NO_LIMIT

    def scale(self, factor: float) -> None:
        """Each day gets rows of its own, so that rounding can share the change out among the days."""
        rows, horizon = self.instance.demand, self.instance.horizon
        in_order = sorted(range(len(rows)), key=lambda i: standing(rows[i].day))
        cells = {
            (rows[i].skill or "", rows[i].shift, day): self.fields["demand"][i] | {"day": day}
            for i in in_order
            for day in horizon.resolve(rows[i].day)
        }
        self.fields["demand"] = [cells[cell] for cell in sorted(cells)]
        ahead = [row for row in self.fields["demand"] if DAY * row["day"] >= self.now]
        for row, people in zip(
            ahead, scenarios.scaled([row["people"] for row in ahead], factor), strict=True
        ):
            row["people"] = people
