"""What a scenario does to a day of rides. Where vehicles are all alike, each goes by the name "vehicle"."""

import math
from collections.abc import Iterator, Sequence
from copy import deepcopy

from shiftroute.errors import InputError, find, quote
from shiftroute.problems.darp.bookings import bookings
from shiftroute.problems.darp.instance import MAX_NAMED, Instance
from shiftroute.problems.darp.parts import ON_DUTY
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.trips import ROUNDING, Trip, trips_of
from shiftroute.problems.planning import scenarios
from shiftroute.problems.planning.scenarios import Fields, Scenario, copies, scaled
from shiftroute.problems.travel.atlas import Atlas


class Editor(scenarios.Editor[Instance, Plan]):
    skill = "equipment"

    def __init__(self, instance: Instance, plan: Plan | None = None, now: float = -math.inf) -> None:
        super().__init__(instance, plan, now)
        self._types = {each.id: each.names for each in instance.vehicles if each.count > 1}
        self._type_of = {name: kind for kind, names in self._types.items() for name in names}

    def variant(self, scenario: Scenario) -> Instance:
        """The default weight of declining follows from the instance, and costs compare only under one."""
        variant = super().variant(scenario)
        if variant.weights.declined is not None or not variant.may_decline:
            return variant
        weights = variant.weights.model_copy(update={"declined": self.instance.declined_weight})
        return variant.model_copy(update={"weights": weights})

    def find(self, name: str, where: str) -> Fields:
        """The fleet or, of named vehicles, the part of it that goes by this name."""
        if self.instance.vehicles:
            return {"vehicles": self._named(name, where)}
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
        """Copies get the original's breaks, and what is left of its hours."""
        if not self.instance.vehicles:
            self.find(name, "extra")["vehicles"] += number
            return
        kind = self._type_of.get(name, name)
        original: Fields = dict(find("vehicle", kind, self._records(), "extra"), id=name, count=1)
        if (hours := original["hours"] or self.fields["fleet"]["hours"]) and self.now > hours[0]:
            original["hours"] = [min(self.now, hours[1]), hours[1]]
        hired = list(copies(self.fields["vehicles"], [original] * number))
        self.fields["vehicles"] += hired
        for rule in self.fields["breaks"]:
            if name in rule["vehicles"] or kind in rule["vehicles"]:
                rule["vehicles"] += [each["id"] for each in hired]

    def skills(self) -> dict[str, str]:
        records = (*self.fields["vehicles"], *self.fields["requests"])
        return {label: label for each in records for label in each["equipment"]}

    def teach(self, person: Fields, skill: str) -> None:
        for vehicle in person["vehicles"]:
            vehicle["equipment"] = list(dict.fromkeys([*vehicle["equipment"], skill]))

    def excuse(self, name: str) -> None:
        """A named vehicle stays listed, with a count of 0, so that breaks may still name it."""
        if not self.instance.vehicles:
            self.find(name, "absent")["vehicles"] -= 1
            return
        trips = trips_of(self.instance, self.plan) if self.plan else []
        self._untie(self.begun(bookings))
        under_way = {trip.vehicle: trip for trip in trips if trip.halts[0].time < self.now - ROUNDING}
        if not under_way.keys().isdisjoint(self._types.get(name, ())):
            self._split(name)
        for vehicle in self._named(name, "absent"):
            if trip := under_way.get(vehicle["id"]):
                self._confine(vehicle, self._rides_to_finish(trip))
            else:
                vehicle["count"] = 0

    def scale(self, factor: float) -> None:
        """Tied requests are left out, or repeated, together."""
        requests, past = self.fields["requests"], self.begun(bookings)
        by_tie: dict[str, list[Fields]] = {}
        for each in requests:
            by_tie.setdefault(self.instance.ties[each["id"]][0].id, []).append(each)
        ahead = [group for group in by_tie.values() if past.isdisjoint(each["id"] for each in group)]
        counts = list(zip(ahead, scaled([1] * len(ahead), factor), strict=True))
        dropped = {each["id"] for group, count in counts if not count for each in group}
        repeated = [group for group, count in counts for _ in range(count - 1)]
        kept = [each for each in requests if each["id"] not in dropped]
        self.fields["requests"] = [*kept, *_copies_of_groups(requests, repeated)]

    def _untie(self, begun: set[str]) -> None:
        """With a vehicle fewer, a passenger who was taken out may have to get home another way."""
        for request in self.fields["requests"]:
            if (request["id"] in begun) != (request["tied_to"] in begun):
                request["tied_to"] = None

    def _records(self) -> dict[str, Fields]:
        return {each["id"]: each for each in self.fields["vehicles"]}

    def _members(self, kind: str) -> dict[str, Fields]:
        """A record for each vehicle of a type, unless the type has been split into those already."""
        if (record := self._records().get(kind)) is None:
            return {}
        single = record | {"count": min(1, record["count"])}
        return {name: deepcopy(single) | {"id": name} for name in self._types.get(kind, ())}

    def _split(self, kind: str) -> None:
        """Lists a type's vehicles one by one, under the names that they have."""
        if not (members := self._members(kind)):
            return
        if len(self.fields["vehicles"]) + len(members) - 1 > MAX_NAMED:
            raise InputError(f"{quote(kind)} has too many vehicles to tell apart; set its count instead")
        at = list(self._records()).index(kind)
        self.fields["vehicles"][at : at + 1] = members.values()
        for rule in self.fields["breaks"]:
            rule["vehicles"] = [
                new for old in rule["vehicles"] for new in (members if old == kind else [old])
            ]

    def _named(self, name: str, where: str) -> list[Fields]:
        if name in self._type_of:
            self._split(self._type_of[name])
        records = self._records()
        if name in self._types and name not in records:
            return [records[each] for each in self._types[name]]
        return [find("vehicle", name, records, where)]

    def _rides_to_finish(self, trip: Trip) -> set[str]:
        """Those begun and, while a leg between their stops has no route, the next ones."""
        atlas, halts = Atlas(self.instance.places, self.instance.travel), trip.halts
        rides = {halt.request.id for halt in halts if halt.time < self.now - ROUNDING}
        for following in halts:
            places = (halt.call.place for halt in halts if halt.request.id in rides)
            if not atlas.missing_legs([trip.terms.depot, *places, trip.terms.end]):
                break
            rides.add(following.request.id)
        return rides

    def _confine(self, vehicle: Fields, rides: set[str]) -> None:
        """Shorter hours would not do: it could still take others on the way."""
        records = [*self.fields["vehicles"], *self.fields["requests"]]
        if not any(ON_DUTY in each["equipment"] for each in records):
            for each in records:
                each["equipment"].append(ON_DUTY)
        for each in (vehicle, *(request for request in self.fields["requests"] if request["id"] in rides)):
            each["equipment"] = [label for label in each["equipment"] if label != ON_DUTY]


def _copies_of_groups(requests: list[Fields], groups: Sequence[list[Fields]]) -> Iterator[Fields]:
    """Each copy is tied within its own group."""
    fresh = copies(requests, (each for group in groups for each in group))
    for group in groups:
        own = {each["id"]: next(fresh) for each in group}
        yield from (
            each | {"tied_to": each["tied_to"] and own[each["tied_to"]]["id"]} for each in own.values()
        )
