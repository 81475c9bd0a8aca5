"""Solves the fragment model, again and again as cuts are added: HiGHS takes no lazy constraints."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.pricing.enumeration import measured
from shiftroute.matheuristics.darp.chain_cuts import ChainJudge
from shiftroute.matheuristics.darp.layers import Layer
from shiftroute.models.darp.chains import Chain, Cut
from shiftroute.models.darp.fleet_network import FleetNetwork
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


class _Allowed:
    """The fragments and links of one layer. Fragments keep their numbers as it grows, so cuts stay valid."""

    def __init__(self, layer: Layer) -> None:
        self.layer, self.fragments, self.links = layer, measured(layer.data, []), np.zeros_like(layer.arcs)
        self.numbers: dict[Route, int] = {}

    def add(self, fragments: Fragments, links: Flags) -> None:
        stretches = [fragments.route(index) for index in range(len(fragments.facts))]
        new = [index for index, stretch in enumerate(stretches) if stretch not in self.numbers]
        self.numbers |= {stretches[index]: number for number, index in enumerate(new, len(self.numbers))}
        self.fragments = self.fragments.joined(fragments.take(np.array(new, dtype=np.int64)))
        self.links |= links

    def add_route(self, route: Route) -> tuple[int, ...]:
        """Returns the numbers of its fragments."""
        arrays, links = self.layer.arrays, np.zeros_like(self.links)
        stretches = list(split_route(route, arrays.requests))
        links[
            [arrays.start, *(each[-1] for each in stretches)], [*(each[0] for each in stretches), arrays.end]
        ] = True
        self.add(measured(self.layer.data, stretches), links)
        return tuple(self.numbers[stretch] for stretch in stretches)


class FragmentModel:
    """A model that can grow, with a layer for each vehicle type."""

    def __init__(self, arrays: InstanceArrays, layers: Sequence[Layer]) -> None:
        self._arrays, self._allowed = arrays, list(map(_Allowed, layers))
        self._cuts: dict[tuple[int, ...], Cut] = {}

    def allow(self, parts: Sequence[tuple[Fragments, Flags]]) -> None:
        for allowed, (fragments, links) in zip(self._allowed, parts, strict=True):
            allowed.add(fragments, links)

    def solve(
        self,
        make_job: Callable[..., Job[list[Chain]]],
        start: Mapping[Route, int],
        budget: Budget,
        on_routes: Callable[[list[Route]], None],
        on_bound: Callable[[float], None],
    ) -> Round:
        """One solve from `start`: a whole plan's routes with their types, or none.

        Its bounds hold for plans of the allowed parts. The routes that it reports may break a rule, and the
        cuts that they call for go into the next round.
        """
        chains = [Chain(self._allowed[kind].add_route(route), False, kind) for route, kind in start.items()]
        layers = (
            Network.of(each.layer.arrays, each.fragments, each.links, _LEVELS) for each in self._allowed
        )
        network = FleetNetwork(self._arrays, tuple(layers))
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

    def _learn(self, chains: list[Chain]) -> set[tuple[int, ...]]:
        """Keeps the cuts that these chains call for, and returns their keys."""
        judges = [
            ChainJudge(each.layer.arrays, each.layer.data, each.fragments, number)
            for number, each in enumerate(self._allowed)
        ]
        cuts = {(chain.layer, *key): cut for chain in chains for key, cut in judges[chain.layer].cuts(chain)}
        self._cuts |= cuts
        # A chain that is cut off in its own layer would come back in each of the others.
        for chain in (each for each in chains if not each.circular):
            if any(key[0] == chain.layer and not set(chain.fragments).isdisjoint(key[1:]) for key in cuts):
                for twin in self._in_other_layers(chain):
                    self._cuts |= {(twin.layer, *key): cut for key, cut in judges[twin.layer].cuts(twin)}
        return set(cuts)

    def _in_other_layers(self, chain: Chain) -> Iterator[Chain]:
        """Its runs of fragments that another layer has too."""
        stretches = list(map(self._allowed[chain.layer].fragments.route, chain.fragments))
        for layer, allowed in enumerate(self._allowed):
            for is_there, run in groupby(
                stretches if layer != chain.layer else (), allowed.numbers.__contains__
            ):
                if is_there:
                    yield Chain(tuple(allowed.numbers[each] for each in run), False, layer)

    def _route(self, chain: Chain) -> Route:
        fragments = self._allowed[chain.layer].fragments
        return tuple(node for fragment in chain.fragments for node in fragments.route(fragment))
