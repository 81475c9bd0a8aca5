"""What a scenario does to a region's roster patterns."""

from collections import defaultdict

from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.plan import Plan
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.schema.clock import DAY, HOURS_A_DAY


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person = "employees", "employee"

    def scale(self, factor: float) -> None:
        if self.now > 0:
            self.fields["demand"] = self._rows_by_day()
        for row in self.fields["demand"]:
            if self.now <= 0 or DAY * row["day"] >= self.now:
                row["people"] = [round(factor * people, 9) for people in row["people"]]

    def _rows_by_day(self) -> list[Fields]:
        """The same demand, in rows that each lie wholly in the past or wholly ahead."""
        hourly = defaultdict[tuple[int, str], list[float]](lambda: [0.0] * HOURS_A_DAY)
        for (hour, skill), people in people_wanted(self.instance.demand, self.instance.horizon).items():
            hourly[hour // HOURS_A_DAY, skill][hour % HOURS_A_DAY] = people
        return [
            {"day": day, "skill": skill, "start": 0, "people": people}
            for (day, skill), people in sorted(hourly.items())
        ]
