"""Tours in Pyomo: a binary for each round, and for each link from one round's last place to another's first.

A round fills the slot of its hour and its first passenger. Slots tell apart the vehicles of one hour.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import pyomo.environ as pyo

from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.shuttle.rounds import Round
from shiftroute.models.shuttle.whole import Whole
from shiftroute.problems.darp.arrays import EPSILON
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle.arrays import InstanceArrays


class Slot(NamedTuple):
    day: int
    hour: int
    worker: int


# Two slots, of which the second follows the first in a tour. None is the depot.
Pair = tuple[Slot | None, Slot | None]


class End(NamedTuple):
    """Where a slot's round starts, or finishes."""

    slot: Slot
    place: int


class Link(NamedTuple):
    tail: End | None
    head: End | None
    """None is the depot."""
    minutes: float

    @property
    def overlap(self) -> float:
        """The minutes of its drive that must come out of the two rounds' own hours."""
        if self.tail is None or self.head is None:
            return 0.0
        return self.minutes - HOUR * (self.head.slot.hour - self.tail.slot.hour - 1)


class Timing(NamedTuple):
    """Rounds that are alike in these share their variables for starting late and finishing early."""

    start: End
    finish: End
    late_rate: float
    early_rate: float


class TourModel:
    def __init__(self, model: Any, arrays: InstanceArrays, whole: Whole) -> None:
        self._model, self._arrays, self._whole = model, arrays, whole
        self._timing_of = [self._timing(index) for index in range(len(whole.rounds))]
        self._timings: dict[Timing, list[int]] = defaultdict(list)
        for index, timing in enumerate(self._timing_of):
            self._timings[timing].append(index)
        self._links = list(self._possible_links())
        model.round = pyo.Var(range(len(whole.rounds)), within=pyo.Binary)
        model.link = pyo.Var(range(len(self._links)), bounds=(0, 1))
        self._by_slots = self._links_by_slots()
        model.follows = pyo.Var(range(len(self._by_slots)), within=pyo.Binary)
        model.vehicles = pyo.Var(range(arrays.days), within=pyo.Integers, bounds=(0, len(whole.days)))
        model.late, model.early = (pyo.Var(range(len(self._timings)), bounds=(0, HOUR)) for _ in range(2))
        for rule in (
            self.served,
            self.pairing,
            self.counting,
            self.window,
            self.travel,
            self.duration,
            self.driving,
        ):
            add_rows(model, rule.__name__, list(rule()))

    def cost(self) -> Any:
        model, instance = self._model, self._arrays.instance
        terms = [(each.cost, model.round[index]) for index, each in enumerate(self._whole.rounds)]
        for index, link in enumerate(self._links):
            vehicle = instance.fleet.fixed_cost * (link.tail is None)
            terms.append((instance.weights.driving * link.minutes + vehicle, model.link[index]))
        for index, timing in enumerate(self._timings):
            terms += [(timing.late_rate, model.late[index]), (timing.early_rate, model.early[index])]
        return linear(terms)

    def start_from(self, tours: Sequence[Sequence[int]]) -> None:
        rounds = {index for tour in tours for index in tour}
        slots = ([None, *(self._timing_of[index].start.slot for index in tour), None] for tour in tours)
        pairs = {pair for tour in slots for pair in pairwise(tour)}
        for index, variable in self._model.round.items():
            variable.value = int(index in rounds)
        for pair, variable in zip(self._by_slots, self._model.follows.values(), strict=True):
            variable.value = int(pair in pairs)
        for day, variable in self._model.vehicles.items():
            variable.value = sum(self._timing_of[tour[0]].start.slot.day == day for tour in tours)

    def tours(self) -> list[list[int]]:
        """Of the solution, as lists of rounds."""
        starting = {self._timing_of[index].start: index for index in _chosen(self._model.round)}
        links = [self._links[index] for index in _chosen(self._model.link)]
        following = {link.tail: link.head for link in links if link.tail}
        tours = [[starting[link.head]] for link in links if link.head and not link.tail]
        for tour in tours:
            while head := following[self._timing_of[tour[-1]].finish]:
                tour.append(starting[head])
        return tours

    def served(self) -> Iterator[Any]:
        """A ride is in a round exactly if a duty has it."""
        whole, terms = self._whole, defaultdict(list)
        for arc, ride in zip(
            whole.subproblem.network.is_ride.nonzero()[0].tolist(), whole.ride_of_arc.tolist(), strict=True
        ):
            terms[ride].append((1, self._model.step[arc]))
        for index, each in enumerate(whole.rounds):
            for ride in each.job[0]:
                terms[ride].append((-1, self._model.round[index]))
        return (linear(own) == 0 for own in terms.values())

    def pairing(self) -> Iterator[Any]:
        """A link leads to each round, and one leads on from it."""
        flows = defaultdict[tuple[int, End | None], list[Term]](list)
        for index, timing in enumerate(self._timing_of):
            for side, end in enumerate(timing[:2]):
                flows[side, end].append((1, self._model.round[index]))
        for index, link in enumerate(self._links):
            flows[0, link.head].append((-1, self._model.link[index]))
            flows[1, link.tail].append((-1, self._model.link[index]))
        return (linear(terms) == 0 for (_, end), terms in flows.items() if end)

    def counting(self) -> Iterator[Any]:
        """Whole rounds and whole pairs of slots make the links whole, and are far better to branch on."""
        model, leaving = self._model, defaultdict(list)
        for follows, ((tail, head), links) in zip(
            model.follows.values(), self._by_slots.items(), strict=True
        ):
            yield linear([(-1, follows), *((1, link) for _, link in links)]) == 0
            if head and not tail:
                leaving[head.day].append((1, follows))
        yield from (linear([(-1, count), *leaving[day]]) == 0 for day, count in model.vehicles.items())

    def window(self) -> Iterator[Any]:
        model = self._model
        for index, rounds in enumerate(self._timings.values()):
            spare = [(-self._whole.rounds[each].spare, model.round[each]) for each in rounds]
            yield linear([(1, model.late[index]), (1, model.early[index]), *spare]) <= 0

    def travel(self) -> Iterator[Any]:
        """A link's overlap is split: the round before finishes so much early, and the next starts late."""
        model = self._model
        tight = {index: link for index, link in enumerate(self._links) if link.overlap > 0}
        model.before_the_hour = pyo.Var(tight, bounds=(0, HOUR))
        needs = defaultdict[object, list[Term]](list)
        for index, link in tight.items():
            before = (1, model.before_the_hour[index])
            rest = [(link.overlap, model.link[index]), (-1, model.before_the_hour[index])]
            needs["early", link.tail].append(before)
            needs["late", link.head] += rest
            yield linear(rest) >= 0
        for index, timing in enumerate(self._timings):
            needs["late", timing.start].append((-1, model.late[index]))
            needs["early", timing.finish].append((-1, model.early[index]))
        yield from (linear(terms) <= 0 for terms in needs.values())

    def duration(self) -> Iterator[Any]:
        """A tour is charged its hours in full, less the first's late start and the last's early end."""
        model, unused = self._model, defaultdict[Pair, list[Term]](list)
        for index, timing in enumerate(self._timings):
            unused[None, timing.start.slot].append((1, model.late[index]))
            unused[timing.start.slot, None].append((1, model.early[index]))
        pairs = list(self._by_slots)
        model.unused = pyo.Var([index for index, pair in enumerate(pairs) if None in pair], bounds=(0, HOUR))
        on_the_way = {}
        for index, (tail, head) in enumerate(pairs):
            if tail and head:
                on_the_way[index] = [(HOUR * (head.hour - tail.hour - 1.0), model.follows[index])]
            else:
                on_the_way[index] = [*self._by_slots[tail, head], (-1.0, model.unused[index])]
                yield linear([(-1, model.unused[index]), *unused[tail, head]]) >= 0
                yield model.unused[index] <= HOUR * model.follows[index]
        limit = self._arrays.instance.fleet.max_duration
        yield from self._carried("lasted", limit, list(on_the_way.values()), lambda _: HOUR)

    def driving(self) -> Iterator[Any]:
        fleet = self._arrays.instance.fleet
        if fleet.max_driving < fleet.max_duration:
            yield from self._carried(
                "driven", fleet.max_driving, list(self._by_slots.values()), attrgetter("minutes")
            )

    def _carried(
        self, name: str, limit: float, on_the_way: list[list[Term]], of_round: Callable[[Round], float]
    ) -> Iterator[Any]:
        """Minutes that flow along each tour, and grow with its links and rounds. A flow needs no big M."""
        model, balance = self._model, defaultdict[Slot | None, list[Term]](list)
        model.add_component(name, so_far := pyo.Var(range(len(on_the_way)), bounds=(0, limit + HOUR)))
        for index, (tail, head) in enumerate(self._by_slots):
            arriving = [(1.0, so_far[index]), *on_the_way[index]]
            balance[head] += arriving
            balance[tail].append((-1.0, so_far[index]))
            yield linear([*arriving, (-limit, model.follows[index])]) <= 0
        for index, timing in enumerate(self._timing_of):
            balance[timing.start.slot].append((of_round(self._whole.rounds[index]), model.round[index]))
        yield from (linear(terms) == 0 for slot, terms in balance.items() if slot)

    def _links_by_slots(self) -> dict[Pair, list[Term]]:
        """With their minutes."""
        links = defaultdict(list)
        for index, (tail, head, minutes) in enumerate(self._links):
            links[tail and tail.slot, head and head.slot].append((minutes, self._model.link[index]))
        return links

    def _timing(self, index: int) -> Timing:
        whole, each = self._whole, self._whole.rounds[index]
        first = each.stops[0]
        slot = Slot(int(whole.days[first.ride]), whole.hour_of(first), int(whole.rides.worker[first.ride]))
        return Timing(
            End(slot, first.place), End(slot, each.stops[-1].place), each.late_rate, each.early_rate
        )

    def _possible_links(self) -> Iterator[Link]:
        minutes, depot = self._arrays.minutes, self._arrays.depot
        starts: dict[End, float] = defaultdict(float)
        finishes: dict[End, float] = defaultdict(float)
        for each, timing in zip(self._whole.rounds, self._timing_of, strict=True):
            starts[timing.start] = max(starts[timing.start], each.spare)
            finishes[timing.finish] = max(finishes[timing.finish], each.spare)
        yield from (Link(None, head, float(minutes[depot, head.place])) for head in starts)
        for tail, spare in finishes.items():
            yield Link(tail, None, float(minutes[tail.place, depot]))
            for head in starts:
                if head.slot.day == tail.slot.day and head.slot.hour > tail.slot.hour:
                    link = Link(tail, head, float(minutes[tail.place, head.place]))
                    if link.overlap <= spare + starts[head] + EPSILON:
                        yield link


def _chosen(variables: Any) -> list[int]:
    return [index for index, variable in variables.items() if (variable.value or 0) > 0.5]
