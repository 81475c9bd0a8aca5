"""Tours in Pyomo: a binary for each round, and for each link from one round's last place to another's first.

A round fills the slot of its hour and its first passenger. Slots tell apart the vehicles of one hour.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import pyomo.environ as pyo

from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.shuttle.whole import Whole
from shiftroute.problems.clock import HOUR
from shiftroute.problems.darp.tables import EPSILON
from shiftroute.problems.shuttle.tables import Tables


class Slot(NamedTuple):
    day: int
    hour: int
    worker: int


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
    def __init__(self, model: Any, tables: Tables, whole: Whole) -> None:
        self._model, self._tables, self._whole = model, tables, whole
        self._timing_of = [self._timing(index) for index in range(len(whole.rounds))]
        self._timings: dict[Timing, list[int]] = defaultdict(list)
        for index, timing in enumerate(self._timing_of):
            self._timings[timing].append(index)
        self._links = list(self._possible_links())
        model.round = pyo.Var(range(len(whole.rounds)), within=pyo.Binary)
        model.link = pyo.Var(range(len(self._links)), within=pyo.Binary)
        model.late, model.early = (pyo.Var(range(len(self._timings)), bounds=(0, HOUR)) for _ in range(2))
        for rule in (self.served, self.pairing, self.window, self.travel, self.duration, self.driving):
            add_rows(model, rule.__name__, list(rule()))

    def cost(self) -> Any:
        model, instance = self._model, self._tables.instance
        terms = [(each.cost, model.round[index]) for index, each in enumerate(self._whole.rounds)]
        for index, link in enumerate(self._links):
            vehicle = instance.fleet.fixed_cost * (link.tail is None)
            terms.append((instance.weights.driving * link.minutes + vehicle, model.link[index]))
        for index, timing in enumerate(self._timings):
            terms += [(timing.late_rate, model.late[index]), (timing.early_rate, model.early[index])]
        return linear(terms)

    def start_from(self, tours: Sequence[Sequence[int]]) -> None:
        rounds, links = {index for tour in tours for index in tour}, set()
        for tour in tours:
            ends = [None, *(end for index in tour for end in self._timing_of[index][:2]), None]
            links |= set(list(pairwise(ends))[::2])
        for index, variable in self._model.round.items():
            variable.value = int(index in rounds)
        for index, variable in self._model.link.items():
            variable.value = int(self._links[index][:2] in links)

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
        for arc, ride in zip(whole.part.network.is_ride.nonzero()[0].tolist(), whole.ride_of_arc.tolist(), strict=True):
            terms[ride].append((1, self._model.step[arc]))
        for index, each in enumerate(whole.rounds):
            for ride in each.job[0]:
                terms[ride].append((-1, self._model.round[index]))
        return (linear(own) == 0 for own in terms.values())

    def pairing(self) -> Iterator[Any]:
        """A link leads to each round, and one leads on from it."""
        flows = defaultdict(list)
        for index, timing in enumerate(self._timing_of):
            for side, end in enumerate(timing[:2]):
                flows[side, end].append((1, self._model.round[index]))
        for index, link in enumerate(self._links):
            for side, end in enumerate((link.head, link.tail)):
                flows[side, end].append((-1, self._model.link[index]))
        return (linear(terms) == 0 for (_, end), terms in flows.items() if end)

    def window(self) -> Iterator[Any]:
        model = self._model
        for index, rounds in enumerate(self._timings.values()):
            spare = [(-self._whole.rounds[each].spare, model.round[each]) for each in rounds]
            yield linear([(1, model.late[index]), (1, model.early[index]), *spare]) <= 0

    def travel(self) -> Iterator[Any]:
        """A link's overlap is split: the round before finishes so much early, and the next starts late."""
        model, tight = self._model, {index: link for index, link in enumerate(self._links) if link.overlap > 0}
        model.before_the_hour = pyo.Var(tight, bounds=(0, HOUR))
        needs = defaultdict(list)
        for index, link in tight.items():
            before, rest = (1, model.before_the_hour[index]), [(link.overlap, model.link[index]), (-1, model.before_the_hour[index])]
            needs["early", link.tail].append(before)
            needs["late", link.head] += rest
            yield linear(rest) >= 0
        for index, timing in enumerate(self._timings):
            needs["late", timing.start].append((-1, model.late[index]))
            needs["early", timing.finish].append((-1, model.early[index]))
        yield from (linear(terms) <= 0 for terms in needs.values())

    def duration(self) -> Iterator[Any]:
        """Each slot carries the minutes that its tour has lasted when its hour begins."""
        model, limit = self._model, self._tables.instance.fleet.max_duration
        late, early = defaultdict(list), defaultdict(list)
        for index, timing in enumerate(self._timings):
            late[timing.start.slot].append((-1.0, model.late[index]))
            early[timing.start.slot].append((-1.0, model.early[index]))
        lasted = self._quantity("lasted", -HOUR, limit)
        for (tail, head), links in self._links_by_slots().items():
            used, drive = [(1.0, link) for _, link in links], links
            if tail and head:
                yield _if_used(used, [(1, lasted[tail]), (-1, lasted[head])], -HOUR * (head.hour - tail.hour), limit + HOUR)
            elif head:
                yield _if_used(used, [*drive, *late[head], (-1, lasted[head])], 0, HOUR)
            elif tail:
                yield _if_used(used, [*drive, *early[tail], (1, lasted[tail])], limit - HOUR, limit)

    def driving(self) -> Iterator[Any]:
        """Each slot carries the minutes that its tour has driven when its round is over."""
        fleet = self._tables.instance.fleet
        if (limit := fleet.max_driving) >= fleet.max_duration:
            return
        own, driven = defaultdict(list), self._quantity("driven", 0, limit)
        for index, timing in enumerate(self._timing_of):
            own[timing.start.slot].append((self._whole.rounds[index].minutes, self._model.round[index]))
        for (tail, head), links in self._links_by_slots().items():
            terms = [*links, *([(1.0, driven[tail])] if tail else []), *([*own[head], (-1.0, driven[head])] if head else [])]
            yield _if_used([(1.0, link) for _, link in links], terms, 0 if head else limit, limit + HOUR)

    def _quantity(self, name: str, least: float, most: float) -> Any:
        self._model.add_component(name, pyo.Var(list(dict.fromkeys(each.start.slot for each in self._timings)), bounds=(least, most)))
        return getattr(self._model, name)

    def _links_by_slots(self) -> dict[tuple[Slot | None, Slot | None], list[Term]]:
        """With their minutes."""
        links = defaultdict(list)
        for index, (tail, head, minutes) in enumerate(self._links):
            links[tail and tail.slot, head and head.slot].append((minutes, self._model.link[index]))
        return links

    def _timing(self, index: int) -> Timing:
        whole, each = self._whole, self._whole.rounds[index]
        first = each.stops[0]
        slot = Slot(int(whole.days[first.ride]), whole.hour_of(first), int(whole.rides.worker[first.ride]))
        return Timing(End(slot, first.place), End(slot, each.stops[-1].place), each.late_rate, each.early_rate)

    def _possible_links(self) -> Iterator[Link]:
        minutes, depot = self._tables.minutes, self._tables.depot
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


def _if_used(used: list[Term], terms: list[Term], most: float, otherwise: float) -> Any:
    """If one of these links is used, the terms add up to at most so much. They never pass `otherwise`."""
    return linear([*terms, *((otherwise - most, link) for _, link in used)]) <= otherwise


def _chosen(variables: Any) -> list[int]:
    return [index for index, variable in variables.items() if (variable.value or 0) > 0.5]
