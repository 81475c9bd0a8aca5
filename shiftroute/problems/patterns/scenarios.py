"""What a scenario does to a region's roster patterns."""

from shiftroute.problems import scenarios
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.plan import Plan


class Editor(scenarios.Editor[Instance, Plan]):
    staff, person = "employees", "employee"

    def scale(self, factor: float) -> None:
        for row in self.fields["demand"]:
            row["people"] = [round(factor * people, 9) for people in row["people"]]
