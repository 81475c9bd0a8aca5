"""Solves the fragment model, again and again as cuts are added: HiGHS takes no lazy constraints."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.data import ProblemData
from shiftroute.heuristics.darp.pricing.enumeration import measured
from shiftroute.matheuristics.darp.chain_cuts import ChainJudge
from shiftroute.models.darp.chains import Chain, Cut
from shiftroute.models.darp.network import Network
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.fragments import Fragments, split_route
from shiftroute.search.budget import Budget

# More than the LP has: the MIP has few fragments, and each level can save it a round of cuts.
_LEVELS = 8


class Round(NamedTuple):
    outcome: Outcome[list[Chain]]
    settled: bool
    """Whether its answer is the true optimum over the allowed parts, so that no further round can help."""


class FragmentModel:
    """A model that can grow. Fragments keep their numbers, so its cuts stay valid."""

    def __init__(self, arrays: InstanceArrays, data: ProblemData) -> None:
        self._arrays, self._data = arrays, data
        self._fragments = measured(data, [])
        self._numbers: dict[Route, int] = {}
        self._cuts: dict[tuple[int, ...], Cut] = {}
        self._links = np.zeros_like(data.arcs)

    def allow(self, fragments: Fragments, links: Flags) -> None:
        stretches = [fragments.route(index) for index in range(len(fragments.facts))]
        new = [index for index, stretch in enumerate(stretches) if stretch not in self._numbers]
        self._numbers |= {stretches[index]: number for number, index in enumerate(new, len(self._numbers))}
        self._fragments = self._fragments.joined(fragments.take(np.array(new, dtype=np.int64)))
        self._links |= links

    def solve(
        self,
        make_job: Callable[..., Job[list[Chain]]],
        start: Sequence[Route],
        budget: Budget,
        on_routes: Callable[[list[Route]], None],
        on_bound: Callable[[float], None],
    ) -> Round:
        """One solve from `start`, a whole plan or none. Its bounds hold for plans of the allowed parts.

        The routes that it reports may break a rule. The cuts that they call for go into the next round.
        """
        chains = self._admit(start)
        network = Network.of(self._arrays, self._fragments, self._links, _LEVELS)
        if not network.could_serve_everyone:
            on_bound(math.inf)
            return Round(Outcome("infeasible"), settled=True)
        self._learn(chains)
        cuts = dict(self._cuts)

        def callback(outcome: Outcome[list[Chain]]) -> None:
            if outcome.answer is not None:
                self._learn(outcome.answer)
                on_routes([self._route(chain) for chain in outcome.answer if not chain.circular])
            if outcome.status == "infeasible" or outcome.bound is not None:
                on_bound(math.inf if outcome.bound is None else outcome.bound)

        build = deferred("darp.network_mip:formulate", network, list(cuts.values()), chains)
        outcome = solve_mip(make_job(build), budget, callback)
        judged_rightly = outcome.status == "optimal" and self._learn(outcome.answer or []) <= cuts.keys()
        return Round(outcome, settled=judged_rightly or outcome.status == "infeasible")

    def _admit(self, routes: Sequence[Route]) -> list[Chain]:
        """Allows the fragments and links of these routes."""
        arrays, links = self._arrays, np.zeros_like(self._links)
        split = [list(split_route(route, arrays.requests)) for route in routes]
        for stretches in split:
            links[
                [arrays.start, *(each[-1] for each in stretches)],
                [*(each[0] for each in stretches), arrays.end],
            ] = True
        self.allow(measured(self._data, [stretch for stretches in split for stretch in stretches]), links)
        return [Chain(tuple(self._numbers[stretch] for stretch in stretches), False) for stretches in split]

    def _learn(self, chains: list[Chain]) -> set[tuple[int, ...]]:
        """Keeps the cuts that these chains call for, and returns their keys."""
        judge = ChainJudge(self._arrays, self._data, self._fragments)
        cuts = {key: cut for chain in chains for key, cut in judge.cuts(chain)}
        self._cuts |= cuts
        return set(cuts)

    def _route(self, chain: Chain) -> Route:
        return tuple(node for fragment in chain.fragments for node in self._fragments.route(fragment))
