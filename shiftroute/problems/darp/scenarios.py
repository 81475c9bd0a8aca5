"""What a scenario does to a day of rides. Vehicles are alike, so each goes by the name "vehicle"."""

from shiftroute.errors import InputError, quote
from shiftroute.problems.darp.bookings import bookings
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields


class Editor(scenarios.Editor[Instance, Plan]):
    def find(self, name: str, where: str) -> Fields:
        if where == "teach":
            raise InputError("teach: vehicles have no skills; remove it")
        if name.lower().removesuffix("s") != "vehicle":
            raise InputError(
                f'{where}: {quote(name)} is not known, as vehicles are all alike; write "vehicle"'
            )
        if self.fields["fleet"]["vehicles"] is None:
            raise InputError(
                f"{where}: the fleet has no limit; give one with set.fleet.vehicles in its place"
            )
        return self.fields["fleet"]

    def hire(self, name: str, number: int) -> None:
        self.find(name, "extra")["vehicles"] += number

    def excuse(self, name: str) -> None:
        self.find(name, "absent")["vehicles"] -= 1

    def scale(self, factor: float) -> None:
        self.scale_list("requests", factor, self.begun(bookings))
