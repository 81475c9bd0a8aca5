"""Duties as networks: a node for what a worker could do in an hour, and an arc to what could come next."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.rides import Rides

# A stay must have work in it, so a break before the work is not like a break after some.
_AT_HOME, _WORKING, _EARLY_BREAK, _LATE_BREAK = range(4)
_NO_SKILL = -1

# A worker and a day.
Duty = tuple[int, int]


class Nodes(NamedTuple):
    duty: Ints
    hour: Ints
    kind: Ints
    code: Ints
    """As in a grid."""
    place: Ints
    skill: Ints


class Network(NamedTuple):
    """Each duty is a path from home in hour -1 to home in hour 24. An arc that skips an hour is a ride."""

    duties: Ints
    nodes: Nodes
    tails: Ints
    heads: Ints
    costs: Floats
    """Of breaks and changes."""
    taken: Flags
    """The arcs of the grids that it was made from."""
    reference: Flags
    """The arcs of the reference plan's duties, where changing those is not free."""

    @classmethod
    def of(
        cls, arrays: InstanceArrays, grids: Ints, duties: Sequence[Duty], vacant: Flags, all_breaks: bool
    ) -> Self:
        """`vacant` is by cell. Short of `all_breaks`, it has the grids' own, and single ones amid work."""
        reference, nodes, arcs, offset = arrays.reference, [], [], 0
        for index, (worker, day) in enumerate(duties):
            fee = reference.fees[day, worker]
            rows = grids[day, worker], (reference.grids if fee else grids)[day, worker]
            paths = [_path(arrays, worker, row) for row in rows]
            states = sorted({*paths[0], *paths[1], *_states(arrays, worker, day, vacant, all_breaks)})
            own = Nodes(np.full(len(states), index), *np.array(states).T)
            tails, heads, costs = _arcs(arrays, own, arrays.workers.available[worker, day])
            taken, earlier = (_along(path, states, tails, heads) for path in paths)
            columns = (offset + tails, offset + heads, costs, taken, earlier & (fee > 0))
            nodes.append(own)
            arcs.append(tuple(column[earlier | (fee < np.inf)] for column in columns))
            offset += len(states)
        return cls(np.array(duties), Nodes(*_joined(nodes)), *_joined(arcs))

    @property
    def is_ride(self) -> Flags:
        return self.nodes.hour[self.heads] - self.nodes.hour[self.tails] == 2

    def rides(self) -> tuple[Ints, Rides, Ints]:
        """The day of each distinct ride, those rides, and which of them each arc that is a ride makes."""
        nodes, tails, heads = self.nodes, self.tails[self.is_ride], self.heads[self.is_ride]
        worker, day = self.duties[nodes.duty[tails]].T
        rows = np.array([day, worker, nodes.hour[tails] + 1, nodes.place[tails], nodes.place[heads]])
        distinct, ride = np.unique(rows, axis=1, return_inverse=True)
        return distinct[0], Rides(*distinct[1:].copy()), ride.ravel()

    def written(self, grids: Ints, taken: Flags) -> Ints:
        """The grids, with these arcs' paths in place of the duties."""
        nodes, heads, grids = self.nodes, self.heads[taken], grids.copy()
        heads = heads[nodes.hour[heads] < HOURS_A_DAY]
        grids[self.duties[:, 1], self.duties[:, 0]] = TRAVEL
        worker, day = self.duties[nodes.duty[heads]].T
        grids[day, worker, nodes.hour[heads]] = nodes.code[heads]
        return grids


# The fields of `Nodes` after the duty.
State = tuple[int, int, int, int, int]


def _path(arrays: InstanceArrays, worker: int, row: Ints) -> set[State]:
    shifts, home = arrays.shifts, arrays.workers.home[worker]
    path, has_worked = {(hour, _AT_HOME, HOME, home, _NO_SKILL) for hour in (-1, HOURS_A_DAY)}, False
    for hour, code in enumerate(row.tolist()):
        has_worked = code >= 0 or (has_worked and code <= BREAK)
        if code >= 0:
            path.add((hour, _WORKING, code, shifts.place[code], shifts.skill[code]))
        elif code != TRAVEL:
            kind = _AT_HOME if code == HOME else _LATE_BREAK if has_worked else _EARLY_BREAK
            path.add((hour, kind, code, home if code == HOME else BREAK - code, _NO_SKILL))
    return path


def _along(path: set[State], states: list[State], tails: Ints, heads: Ints) -> Flags:
    """The arcs from each state of the path to its next."""
    on_path = np.array([state in path for state in states])
    rank = on_path.cumsum()
    return np.asarray(on_path[tails] & on_path[heads] & (rank[heads] == rank[tails] + 1))


def _states(
    arrays: InstanceArrays, worker: int, day: int, vacant: Flags, all_breaks: bool
) -> Iterator[State]:
    shifts, workable = arrays.shifts, np.flatnonzero(arrays.workable[worker, day]).tolist()
    yield from ((hour, _AT_HOME, HOME, arrays.workers.home[worker], _NO_SKILL) for hour in range(HOURS_A_DAY))
    work: dict[int, set[int]] = {}
    for code in np.flatnonzero(arrays.offered[worker] & (shifts.day == day)).tolist():
        for hour in workable:
            if arrays.open[code, hour] and vacant[arrays.first_cells[code] + hour]:
                work.setdefault(shifts.place[code], set()).add(hour)
                yield hour, _WORKING, code, shifts.place[code], shifts.skill[code]
    for place, hours in work.items():
        for hour in workable:
            if all_breaks and hour < max(hours):
                yield hour, _EARLY_BREAK, BREAK - place, place, _NO_SKILL
            if (
                hour > min(hours)
                if all_breaks
                else hours & {hour - 1, hour, hour + 1} == {hour - 1, hour + 1}
            ):
                yield hour, _LATE_BREAK, BREAK - place, place, _NO_SKILL


def _arcs(arrays: InstanceArrays, nodes: Nodes, available: Flags) -> tuple[Ints, Ints, Floats]:
    weights, apart = arrays.instance.weights, nodes.hour - nodes.hour[:, None]
    tails, heads = np.nonzero((apart == 1) | (apart == 2))
    before, after = (Nodes(*(field[ends] for field in nodes)) for ends in (tails, heads))
    moves = before.place != after.place
    in_order = ((before.kind != _EARLY_BREAK) | (after.kind != _LATE_BREAK)) & (
        (after.kind != _EARLY_BREAK) | (before.kind == _EARLY_BREAK)
    )
    may_ride = (
        arrays.rideable[before.place, after.place] & available[np.minimum(before.hour + 1, HOURS_A_DAY - 1)]
    )
    may_ride &= (before.kind != _EARLY_BREAK) & (after.kind != _LATE_BREAK)
    possible = np.where(apart[tails, heads] == 1, ~moves & in_order, moves & may_ride)
    changes = weights.skill_changes * (before.skill != after.skill) + weights.place_changes * moves
    costs = changes * ((before.kind != _AT_HOME) & (after.kind != _AT_HOME)) + weights.breaks * (
        after.code <= BREAK
    )
    return tails[possible], heads[possible], costs[possible]


def _joined(parts: Sequence[tuple[Any, ...]]) -> list[Any]:
    return [np.concatenate(column) for column in zip(*parts, strict=True)]
