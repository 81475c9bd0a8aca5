"""What a scenario does to a roster."""

from collections.abc import Collection

from shiftroute.errors import InputError, quote
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.roster.day_kinds import chosen_people, days_of
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.lines import Line
from shiftroute.problems.roster.parts import NO_LIMIT, Employee
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.roster.rules import Rule
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.time.horizon import standing

_OF_PEOPLE = ("requests", "leave", "history", "balances")
_RUN_RULES = ("min_work_run", "min_rest_run", "max_rest_run")


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person, absence_takes_days = "employees", "employee", True

    def skills(self) -> dict[str, str]:
        return {skill.id: skill.id for skill in self.instance.skills}

    def excuse(self, name: str) -> None:
        super().excuse(name)
        for key in _OF_PEOPLE:
            self.fields[key] = [each for each in self.fields[key] if each["employee"] != name]
        self.fields["rules"] = [rule for rule in self.fields["rules"] if self._outlasts(rule, name)]
        fair = {rule["name"] or rule["rule"] for rule in self.fields["rules"] if rule["rule"] == "fair"}
        self.fields["balances"] = [each for each in self.fields["balances"] if each["rule"] in fair]

    def _outlasts(self, rule: Fields, name: str) -> bool:
        """Takes them out of the rule. False if it is then for too few people to mean anything."""
        had_names = bool(rule["employees"])
        rule["employees"] = [each for each in rule["employees"] if each != name]
        if rule["partners"] == [name] or (
            had_names and not rule["employees"] and rule["rule"] == "cover" and rule["min"]
        ):
            label = quote(rule["name"] or rule["rule"])
            raise InputError(f"absent: the rule {label} needs {quote(name)}; give the days of the absence")
        rule["partners"] = [each for each in rule["partners"] if each != name]
        left = chosen_people(
            Rule.model_construct(**rule), [Employee(**each) for each in self.fields["employees"]]
        )
        needed = (
            2 if rule["rule"] in ("apart", "fair") else 0 if rule["rule"] == "cover" and rule["min"] else 1
        )
        return len(left) >= needed and (bool(rule["employees"]) or not had_names)

    def hire(self, name: str, number: int) -> None:
        """They get the rules that name the original, apart from those that pair people."""
        before = len(self.fields["employees"])
        super().hire(name, number)
        for rule in self.fields["rules"]:
            if name in rule["employees"] and rule["rule"] != "apart":
                rule["employees"] += [each["id"] for each in self.fields["employees"][before:]]

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        """The shifts that they miss count towards their minimums, and runs that the gap breaks are waived."""
        if self.instance.rules or self.instance.history or self.instance.leave:
            self._report_sick(person["id"], like, days)
            return
        person["days_off"] += sorted(days)
        own = [each for each in self.plan.assignments if each.employee == like] if self.plan else []
        for terms in (each for each in terms_of(self.instance) if each.id == like):
            self._credit(person, terms, [each for each in own if each.day in days])
            self._waive_runs(person, terms, [each for each in own if each.day not in days])

    def _report_sick(self, name: str, like: str, days: Collection[int]) -> None:
        """A day on which they were to work counts as that shift."""
        lengths = {shift.id: shift.length for shift in self.instance.shifts}
        planned = self.plan.assignments if self.plan else ()
        minutes = {each.day: min(DAY, lengths[each.shift]) for each in planned if each.employee == like}
        rows = (row for row in self.fields["leave"] if row["employee"] == name)
        away = {day for row in rows for day in days_of(row["first"], row["last"], self.instance.horizon)}
        absence = {"employee": name, "last": None, "label": "absent", "sick": True}
        self.fields["leave"] += [
            absence | {"first": day, "minutes": minutes.get(day)} for day in sorted(set(days) - away)
        ]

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
            row["people"], row["min"] = people, min(people, row["min"])
            row["max"] = None if row["max"] is None else max(people, row["max"])
