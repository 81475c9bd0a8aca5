"""Times the chains that the fragment model chooses, and cuts off those that it has misjudged."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from shiftroute.heuristics.darp.kernels.data import ProblemData, new_line
from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.models.darp.chains import Chain, Cut
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.fragments import Fragments

_NOISE = 1e-7
# These lead the keys of cuts that are not about a plain run of fragments.
_CIRCLE, _WHOLE_ROUTE = -1, -2


class ChainJudge:
    def __init__(self, arrays: InstanceArrays, data: ProblemData, fragments: Fragments, layer: int) -> None:
        self._arrays, self._data, self._fragments, self._layer = arrays, data, fragments, layer
        self._line = new_line(data)

    def cuts(self, chain: Chain) -> Iterator[tuple[tuple[int, ...], Cut]]:
        """A cut for each run of fragments that is worse than any shorter run in it, with a key to know it by.

        Where no detour saves time, a run is judged as a route of its own: no route around it fares better.
        """
        run, arrays = chain.fragments, self._arrays
        if chain.circular:
            groups = [self._alike(each, in_time=False) for each in run]
            yield (_CIRCLE, *run), Cut(groups, self._links((*run, run[0])), math.inf, self._layer)
            return
        shorter = [0.0] * (len(run) + 1)
        for size in range(1, len(run) + 1):
            known, shorter = [max(pair) for pair in pairwise(shorter)], []
            for begin, inner in enumerate(known):
                part = run[begin : begin + size]
                shorter.append(
                    max(inner, self._excess(part, arrays.direct_is_quickest) if inner < math.inf else inner)
                )
                if shorter[-1] > inner + _NOISE:
                    yield part, self._cut(part, shorter[-1], self._links(part))
        if not arrays.direct_is_quickest and (excess := self._excess(run, True)) > shorter[0] + _NOISE:
            facts = self._fragments.facts
            depot_links = [
                (arrays.start, int(facts["first"][run[0]])),
                (int(facts["last"][run[-1]]), arrays.end),
            ]
            yield (_WHOLE_ROUTE, *run), self._cut(run, excess, self._links(run) + depot_links)

    def _excess(self, run: tuple[int, ...], with_depots: bool) -> float:
        nodes = [node for each in run for node in self._fragments.route(each)]
        nodes = [self._arrays.start, *nodes, self._arrays.end] if with_depots else nodes
        return waiting_cost(self._data, self._line, nodes) - self._fragments.facts["waiting"][list(run)].sum()

    def _cut(self, run: tuple[int, ...], excess: float, links: list[tuple[int, int]]) -> Cut:
        groups = [self._alike(each, in_time=True) if excess == math.inf else [each] for each in run]
        return Cut(groups, links, float(excess), self._layer)

    def _links(self, run: tuple[int, ...]) -> list[tuple[int, int]]:
        facts = self._fragments.facts
        return [(int(facts["last"][one]), int(facts["first"][other])) for one, other in pairwise(run)]

    def _alike(self, fragment: int, *, in_time: bool) -> list[int]:
        """Those with the same ends and, `in_time`, that are no easier to fit in."""
        facts, own = self._fragments.facts, self._fragments.facts[fragment]
        alike = (facts["first"] == own["first"]) & (facts["last"] == own["last"])
        if in_time:
            alike &= (facts["start_by"] <= own["start_by"]) & (facts["done_at"] >= own["done_at"])
            alike &= facts["busy"] >= own["busy"]
            alike &= (facts["driving"] >= own["driving"]) | (self._arrays.limits.driving == math.inf)
        return np.flatnonzero(alike).tolist()
