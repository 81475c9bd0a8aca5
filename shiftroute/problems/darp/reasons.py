"""Why requests are declined, or on no route: the first rule that their cheapest insertion cannot clear."""

from collections.abc import Iterator
from functools import cached_property, partial

from shiftroute.errors import quote
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.diagnosis import obstacles, obstacles_alone
from shiftroute.problems.darp.held_breaks import with_breaks_held
from shiftroute.problems.darp.insertions import Inserted, Insertions
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Request
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    pins_of,
)
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import format_clock

_NO_ROOM = Criterion("served", "busy", "no vehicle in use has room for it, and none is spare")
_NO_ROOM_THAT_SUITS = _NO_ROOM._replace(message="no vehicle that suits it has the time and the room")


def seconds_to_prepare(instance: Instance) -> float:
    return 1e-4 * len(instance.requests)


def shortfalls(
    instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None
) -> Iterator[Shortfall]:
    served = {stop.request for route in plan.routes for stop in route.stops}
    explainer = Explainer(instance, plan, reference)
    return (explainer.shortfall(each) for each in instance.requests if each.id not in served)


class Explainer:
    """It prepares nothing until it is asked."""

    def __init__(
        self, instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None, to_dispatch: bool = False
    ) -> None:
        self._instance, self._plan, self._reference = instance, plan, reference
        self._to_dispatch = to_dispatch

    def shortfall(self, request: Request) -> Shortfall:
        importance = request.priority if self._instance.may_decline else request.passengers
        finders = partial(self._obstacle, request), partial(self._insertion_filter, request)
        required = not self._instance.is_optional(request)
        return Shortfall(f"request {quote(request.id)}", importance, *finders, required=required)

    @cached_property
    def insertions(self) -> Insertions:
        held = with_breaks_held(self._instance, self._reference)
        return Insertions(held, self._plan, self._reference, self._to_dispatch)

    @cached_property
    def _unpinned(self) -> Insertions:
        return Insertions(self._instance, self._plan) if pins_of(self._reference) else self.insertions

    @cached_property
    def _obstacles(self) -> list[dict[str, Obstacle]]:
        """Those to any plan, and those to a vehicle of its own."""
        arrays = InstanceArrays.of(self._instance)
        return [
            {arrays.ids[at]: why for at, why in find(arrays).items()} for find in (obstacles, obstacles_alone)
        ]

    def _obstacle(self, request: Request) -> Obstacle | None:
        proofs = self._obstacles[0]
        if proof := proofs.get(request.id):
            return proof._replace(message=f"even alone, {proof.message}")
        other = next((each.id for each in self._instance.ties[request.id] if each.id in proofs), None)
        return Obstacle("tie", f"it is tied to {quote(other)}, which cannot be served") if other else None

    def _insertion_filter(self, request: Request) -> InsertionFilter:
        cause, why = self._obstacles[1].get(request.id, Obstacle("availability", "it breaks a limit"))
        not_alone = Criterion("served", cause, f"no vehicle in use has room for it, and on its own {why}")
        no_room = _NO_ROOM_THAT_SUITS if self._instance.vehicles else _NO_ROOM
        criteria = [not_alone, no_room, *pins_of(self._reference)]
        if others := self.insertions.tied_to(request):
            names = " and ".join(quote(each.id) for each in others[:3])
            criteria.append(
                Criterion("tie", "tie", f"it fits, but not together with {names}, to which it is tied")
            )

        def cheapest(cleared: int) -> Insertion | None:
            if cleared < 2:
                return self._blocked(request, cleared)
            if others and cleared == len(criteria):
                whole = self.insertions.with_ties(request)
                inserted = whole[0].steps[request.id]._replace(cost=whole[0].cost) if whole else None
                return inserted and self._described(inserted, [request, *others])
            found = (self._unpinned if cleared == 2 else self.insertions).cheapest(request)
            return self._described(found[0], [request]) if found else None

        return InsertionFilter(criteria, cheapest)

    def _blocked(self, request: Request, cleared: int) -> Insertion | None:
        """A vehicle of its own or, if only their number rules that out, the shortest detour."""
        insertions = self._unpinned
        alone = [insertions.inserted(request.id, position) for position in insertions.alone(request)]
        lacking = [each.position for each in alone if each.rule == "fleet_size"]
        if not cleared:
            return self._described(
                min(alone, key=lambda each: each.rule in ("equipment", "seats")), [request]
            )
        if not lacking:
            return None
        return self._described(
            insertions.inserted(request.id, min([*lacking, *insertions.shared(request)])), [request]
        )

    def _described(self, inserted: Inserted, served: list[Request]) -> Insertion:
        trip, (on, off) = inserted.trip, map(format_clock, inserted.times)
        host = str(trip)
        if trip.number > len(self._plan.routes) and not trip.vehicle:
            host = "another vehicle"
        elif trip.vehicle and inserted.rule == "fleet_size":
            host = f"another vehicle like {quote(trip.vehicle)}"
        saved = sum(
            self._instance.declining_cost(each) for each in served if self._instance.is_optional(each)
        )
        cost = None if inserted.rule == "no_route" else inserted.cost - saved
        detail = min(trip.number - 1, len(self._plan.routes)), inserted.route(timed=bool(self._reference))
        return Insertion(f"{host}, from {on} to {off}", cost, detail, inserted.rule)
