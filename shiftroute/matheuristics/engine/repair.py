"""Destroy and repair with a MIP, as operators for the LNS and VNS loops."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic

from numpy.random import Generator

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.search.incumbent import S
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import ByName, Plugins
from shiftroute.search.protocols import F, MipLimits, Neighbourhood, Subproblems

_NEW_SOLUTIONS_TO_RECOMBINE = 20


class MipRepair(Generic[S, F]):
    """One thread's operators. Each neighbourhood adapts its size to what the solver can finish."""

    def __init__(self, subproblems: Subproblems[S, F], limits: MipLimits) -> None:
        self._subproblems, self._limits = subproblems, limits

    def operators(self, plugins: Plugins) -> list[Operator[S]]:
        subproblems, operators = self._subproblems, []
        for name, destroy in plugins.destroy:
            free = partial(self._free_by_name, ByName(name, destroy, subproblems.axes()))
            operators.append(self.operator(name, free, subproblems.first_size(None)))
        if plugins.built_in:
            for name, neighbourhood in subproblems.neighbourhoods().items():
                operators.append(self.operator(name, neighbourhood, subproblems.first_size(name)))
            operators += subproblems.other_operators(self._limits)
        return operators

    def operator(self, name: str, free: Neighbourhood[S, F], size: AdaptiveSize) -> Operator[S]:
        return Operator(name, partial(self._repair, free, size))

    def _free_by_name(self, choose: ByName, solution: S, size: int, rng: Generator) -> F | None:
        parts = choose(solution, size, rng)
        return self._subproblems.free(solution, parts, rng) if len(parts) else None

    def _repair(self, free: Neighbourhood[S, F], size: AdaptiveSize, solution: S, rng: Generator) -> S | None:
        if (freed := free(solution, int(size), rng)) is None:
            return None
        try:
            repaired, used = self._subproblems.solve(solution, freed, self._limits, rng)
        except ModelTooLarge:
            size.shrink()
            return None
        if used is not None:
            size.adapt(used)
        return repaired


class Recombination(Generic[S]):
    """Set partitioning over a pool of routes, which waits until repairs have added enough to the pool."""

    def __init__(self, pool: RoutePool[S, Any]) -> None:
        self._pool, self._added = pool, 0

    def add(self, solution: S) -> None:
        self._pool.add(solution)
        self._added += 1

    def operator(self, recombine: Callable[[S], S | None]) -> Operator[S]:
        def when_due(solution: S, _: Generator) -> S | None:
            if self._added < _NEW_SOLUTIONS_TO_RECOMBINE:
                return None
            self._added = 0
            return recombine(solution)

        return Operator("set-partitioning", when_due)
