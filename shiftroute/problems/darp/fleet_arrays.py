"""The fleet as models and kernels read it: types of vehicle, and what each request asks of one."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.breaks import BreakRule
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import SEAT, Request
from shiftroute.problems.darp.vehicles import shortage


class VehicleType(NamedTuple):
    """Vehicles that can stand in for each other. A limit is infinite where there is none."""

    vehicles: int
    """No more than there are requests."""
    seats: float
    """The most passengers, of all kinds together."""
    duration: float
    driving: float
    fixed_cost: float
    per_distance: float
    room: tuple[tuple[float, ...], ...] = ()
    """By layout, and by the capacity rows of `capacity_rows`."""
    breaks: tuple[BreakRule, ...] = ()
    numbers: tuple[int, ...] = ()
    """Of its named vehicles, from 1 in the instance's order."""


class CapacityRows(NamedTuple):
    """Hall's condition for giving each passenger a space. Without kinds of space, there is no row."""

    spaces: list[frozenset[str]]
    """By row: the kinds that it counts."""
    demand: Ints
    """By request and row: the passengers who can take no other kind."""


def capacity_rows(instance: Instance) -> CapacityRows:
    """Only connected unions of passengers' choices get a row. Any other is the sum of such rows."""
    if not instance.spaces:
        return CapacityRows([], np.zeros((len(instance.requests), 0), dtype=np.int64))
    demands = [request.demand for request in instance.requests]
    may_take = {SEAT: ()} | {space.id: space.may_take for space in instance.spaces}
    choices = {kind: frozenset((kind, *may_take[kind])) for demand in demands for kind in demand}
    unions = set(choices.values())
    for _ in choices:
        unions |= {union | choice for union in unions for choice in choices.values() if union & choice}
    rows = sorted(unions, key=sorted)
    demand = [[sum(n for kind, n in own.items() if choices[kind] <= row) for row in rows] for own in demands]
    return CapacityRows(rows, np.array(demand, dtype=np.int64).reshape(len(demands), len(rows)))


def vehicle_types(instance: Instance, rows: CapacityRows) -> tuple[VehicleType, ...]:
    count, number = len(instance.requests), {name: n for n, name in enumerate(instance.named_vehicles, 1)}
    return tuple(
        VehicleType(
            vehicles=min(len(names) or instance.fleet.vehicles or count, count),
            seats=float(terms.capacity),
            duration=or_infinite(terms.max_duration),
            driving=or_infinite(terms.max_driving),
            fixed_cost=terms.fixed_cost,
            per_distance=terms.distance_cost,
            room=tuple(
                tuple(float(sum(n for kind, n in layout if kind in row)) for row in rows.spaces)
                for layout in terms.layouts
                if rows.spaces
            ),
            breaks=terms.breaks,
            numbers=tuple(number[name] for name in names),
        )
        for terms, names in instance.vehicle_types.items()
    )


def carriers(instance: Instance, types: tuple[VehicleType, ...], demand: Ints) -> Flags:
    """By type and request: whether it has the equipment, and the room when it is empty."""
    needs: dict[frozenset[str], int] = {}
    need_of = [needs.setdefault(frozenset(each.equipment), len(needs)) for each in instance.requests]
    equipped = np.array(
        [[need <= terms.equipment for need in needs] for terms in instance.vehicle_types], bool
    )
    passengers = np.array([request.passengers for request in instance.requests])
    return equipped[:, need_of] & np.array([(passengers <= t.seats) & has_room(t, demand) for t in types])


def what_vehicles_lack(instance: Instance, request: Request) -> str:
    """For a request that no vehicle carries."""
    types, needs = list(instance.vehicle_types), " and ".join(map(quote, request.equipment))
    if missing := [label for label in request.equipment if not any(label in t.equipment for t in types)]:
        return f"it needs {' and '.join(map(quote, missing))}, which no vehicle has"
    if not (equipped := [terms for terms in types if terms.equipment.issuperset(request.equipment)]):
        return f"it needs {needs}, and no vehicle has them together"
    which = f"vehicle with {needs}" if len(equipped) < len(types) else "vehicle"
    if not instance.spaces:
        most = f"{max(terms.capacity for terms in equipped):g}{' at most' * (len(equipped) > 1)}"
        return f"it needs {request.passengers} seats, and a {which} has {most}"
    layouts = [layout for terms in equipped for layout in terms.layouts]
    return f"no {which} has room for it: {shortage(instance.spaces, layouts, request.demand)}"


def has_room(kind: VehicleType, demand: Ints) -> Flags:
    """For loads whose last axis is the capacity rows: whether some layout holds each."""
    if not kind.room:
        return np.ones(demand.shape[:-1], dtype=bool)
    return np.any([(demand <= layout).all(axis=-1) for layout in kind.room], axis=0)


def ties_and_penalties(instance: Instance) -> tuple[Ints, Floats]:
    """By request: the first of those that it is served together with, and the cost of declining it."""
    first: dict[str, int] = {}
    tie = np.array(
        [first.setdefault(instance.ties[r.id][0].id, at) for at, r in enumerate(instance.requests)], int
    )
    penalties = [
        instance.declining_cost(r) if instance.is_optional(r) else math.inf for r in instance.requests
    ]
    return tie, requiring(np.array(penalties), tie, np.isinf(penalties))


def requiring(penalty: Floats, tie: Ints, required: Flags) -> Floats:
    """The penalties, if these requests must be served, and so those that are tied to them."""
    return np.where(np.isin(tie, tie[required]), np.inf, penalty)


def or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else float(limit)
