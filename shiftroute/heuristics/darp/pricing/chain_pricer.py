"""Prices routes that are chains of given fragments."""

import math

import numpy as np

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, new_line
from shiftroute.heuristics.darp.kernels.timing import can_be_timed
from shiftroute.heuristics.darp.kernels.waiting import least_waiting
from shiftroute.heuristics.darp.pricing.chaining import PIECE, Chains, sweep, trace_routes
from shiftroute.heuristics.darp.pricing.time_network import Found, TimeNetwork, slots_in, time_at
from shiftroute.heuristics.jit.compiling import Records, entry, helper
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays
from shiftroute.problems.darp.fragments import Fragments
from shiftroute.search.budget import Budget

_FRAGMENTS_A_CALL = 2_000
# A part of the day is at least this share of the longest duration.
_SHORTEST_PART, _MOST_PARTS = 0.12, 10


class ChainPricer:
    rows_a_request, error = 1, 0.0

    def __init__(self, arrays: InstanceArrays, arcs: Flags, fragments: Fragments, step: float) -> None:
        """There is a fragment, and none takes less than the `step`. `tabulate` comes before pricing."""
        links = arcs.copy()
        links[: arrays.requests], links[: arrays.start, arrays.requests : arrays.start] = False, False
        self.network = TimeNetwork.of(arrays, links, step)
        self._fragments = fragments.take(np.argsort(fragments.facts["first"], kind="stable"))
        facts, stops = self._fragments
        pieces = _pieces(self.network, facts)
        self._parts = _parts_of_the_day(arrays, self.network)
        self._chains = Chains(
            pieces,
            first_piece=np.searchsorted(facts["first"], np.arange(arrays.requests + 1)),
            requests=stops[stops < arrays.requests].astype(np.int64),
            extras=np.zeros(pieces["by_end"][-1] + pieces["last_end"][-1] + 1),
            values=np.zeros(len(self.network.open_stops)),
        )

    def tabulate(self, data: ProblemData, budget: Budget) -> None:
        """The extra waiting. What the time does not allow for stays 0, which is less."""
        data, line = data._replace(nodes=data.nodes.copy()), new_line(data)
        for first in range(0, len(self._chains.pieces), _FRAGMENTS_A_CALL):
            if not budget.out_of_time():
                some = self._chains._replace(pieces=self._chains.pieces[first : first + _FRAGMENTS_A_CALL])
                _tabulate(data, line, self.network, some, self._fragments.stops)

    def price(self, prizes: Floats, found: Found, budget: Budget) -> float | None:
        """The least cost of a route, less its prizes. None if the time runs out."""
        setting, least, each = self.network.setting, math.inf, len(found.totals) // len(self._parts)
        for at, (first_start, end, back_by) in enumerate(self._parts):
            if budget.out_of_time():
                return None
            setting["first_start"], setting["back_by"] = first_start, back_by
            sweep(self.network, self._chains, prizes, first_start, end)
            own = slice(at * each, (at + 1) * each)
            found.avoided[:] = 0
            routes = found._replace(visits=found.visits[own], totals=found.totals[own])
            least = min(least, trace_routes(self.network, self._chains, routes))
        return least


def _parts_of_the_day(arrays: InstanceArrays, network: TimeNetwork) -> list[tuple[int, int, float]]:
    """A route that leaves in one part is back by the part's end, plus the longest duration.

    Each has the slots from which and before which its stops lie, and that time.
    """
    setting, longest = network.setting, arrays.limits.duration + SLACK
    origin, step, slots = float(setting["origin"]), float(setting["step"]), int(setting["slots"])
    choice = slots * step - longest if arrays.duration_matters else 0.0
    count = int(np.clip(choice // (_SHORTEST_PART * longest), 1, _MOST_PARTS)) if choice > 0 else 1
    begins = np.arange(count) * choice / count
    back = np.r_[begins[1:] + longest, np.inf]
    firsts, ends = slots_in(begins, step), np.r_[slots_in(back[:-1], step) + 1, slots].clip(max=slots)
    return list(zip(firsts.tolist(), ends.tolist(), (origin + back).tolist(), strict=True))


def _pieces(network: TimeNetwork, facts: Records) -> Records:
    pieces, origin, step = np.zeros(len(facts), PIECE), network.setting["origin"], network.setting["step"]
    first, last = network.stops[facts["first"]], network.stops[facts["last"]]
    for name in ("last", "cost", "driving"):
        pieces[name] = facts[name]
    pieces["begin"], pieces["end"] = facts["begin"] // 2, (facts["begin"] + facts["size"]) // 2
    pieces["shift"], pieces["last_end"] = slots_in(facts["busy"], step), last["last_slot"]
    last_start = slots_in(facts["start_by"] + SLACK - origin, step)
    pieces["last_start"] = np.minimum(last_start, pieces["last_end"] - pieces["shift"])
    pieces["last_start"] = pieces["last_start"].clip(first["first_slot"] - 1, first["last_slot"])
    pieces["first_end"] = slots_in(facts["done_at"] - SLACK - origin, step).clip(
        last["first_slot"], last["last_slot"]
    )
    starts, ends = (
        1 + pieces["last_start"] - first["first_slot"],
        1 + pieces["last_end"] - pieces["first_end"],
    )
    after = np.cumsum(starts + ends)
    pieces["by_start"], pieces["by_end"] = (
        after - ends - starts - first["first_slot"],
        after - ends - pieces["first_end"],
    )
    return pieces


@entry
def _tabulate(data: ProblemData, line: Line, network: TimeNetwork, chains: Chains, stops: Records) -> None:
    """From the tightest slot on, until waiting is at its least. `data` is changed meanwhile."""
    for piece in chains.pieces:
        count = 2 * (piece.end - piece.begin)
        for index in range(count):
            line.slots[index].node = stops[2 * piece.begin + index]
        first, last, least = (
            data.nodes[line.slots[0].node],
            data.nodes[piece.last],
            _waiting(data, line, count),
        )
        earliest, latest = first.earliest, last.latest
        for slot in range(piece.last_start, network.stops[line.slots[0].node].first_slot, -1):
            first.earliest = time_at(network, slot) - 2 * SLACK
            chains.extras[piece.by_start + slot] = extra = _waiting(data, line, count) - least
            if extra < SLACK:
                break
        first.earliest = earliest
        for slot in range(piece.first_end, piece.last_end):
            last.latest = min(latest, time_at(network, slot + 1) + 2 * SLACK)
            chains.extras[piece.by_end + slot] = extra = _waiting(data, line, count) - least
            if extra < SLACK:
                break
        last.latest = latest


@helper
def _waiting(data: ProblemData, line: Line, count: int) -> float:
    return least_waiting(data, line, count) if can_be_timed(data, line, count) else math.inf
