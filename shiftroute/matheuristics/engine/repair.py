"""Destroy and repair with a MIP, as operators for the LNS and VNS loops."""

from collections.abc import Callable, Collection
from functools import partial
from typing import Any, Generic

from numpy.random import Generator

from shiftroute.errors import InputError, ModelTooLarge, unknown
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.search.incumbent import S
from shiftroute.search.moves import Mover
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import ByName, Plugins, RepairPlan, names_of
from shiftroute.search.protocols import F, MipLimits, Neighbourhood, Subproblems
from shiftroute.search.tolerance import Tolerance

_NEW_ROUTES_TO_RECOMBINE = 50


class MipRepair(Generic[S, F]):
    """One thread's operators. Each neighbourhood adapts its size to what the solver can finish."""

    def __init__(
        self,
        subproblems: Subproblems[S, F],
        limits: MipLimits,
        tolerance: Tolerance,
        mover: Mover | None = None,
        polish: Callable[[S], S] | None = None,
    ) -> None:
        self._subproblems, self._limits, self._tolerance = subproblems, limits, tolerance
        self._mover, self._polish = mover or Mover(), polish

    def operators(self, plugins: Plugins, chosen: Collection[str] | None = None) -> list[Operator[S]]:
        """`chosen` names the built-in ones to use."""
        subproblems, operators = self._subproblems, []
        built_in, others = subproblems.neighbourhoods(), subproblems.other_operators(self._limits)
        known = [*built_in, *(each.name for each in others)]
        if chosen is not None and (lacking := [name for name in chosen if name not in known]):
            raise InputError(
                f"neighbourhoods: with this instance and these settings, {unknown('one', lacking[0], known)}"
            )
        if chosen is not None and not chosen and not plugins.destroy:
            raise InputError("neighbourhoods: is empty; name one, or give a destroy operator")
        wanted = chosen if chosen is not None else known if plugins.built_in else ()
        destroyers: list[tuple[str, Neighbourhood[S, F], str | None]] = [
            (name, partial(self._free_by_name, ByName(name, destroy, subproblems.axes())), None)
            for name, destroy in plugins.destroy
        ]
        for name, free, kind in destroyers + [
            (name, built_in[name], name) for name in built_in if name in wanted
        ]:
            operators += [self.operator(name, free, subproblems.first_size(kind))] * plugins.mip_repair
            operators += [
                Operator(
                    f"{name}+{own}",
                    partial(self._own_repair, free, int(subproblems.first_size(kind)), repair),
                )
                for own, repair in plugins.repair
            ]
        return operators + [each for each in others if each.name in wanted and plugins.mip_repair]

    def operator(self, name: str, free: Neighbourhood[S, F], size: AdaptiveSize) -> Operator[S]:
        return Operator(name, partial(self._repair, free, size))

    def _free_by_name(self, choose: ByName, solution: S, size: int, rng: Generator) -> F | None:
        parts = choose(solution, size, rng)
        return self._subproblems.free(solution, parts, rng) if len(parts) else None

    def _repair(self, free: Neighbourhood[S, F], size: AdaptiveSize, solution: S, rng: Generator) -> S | None:
        if (freed := free(solution, int(size), rng)) is None:
            return None
        limits = self._limits._replace(move=self._mover.draw(rng))
        try:
            repaired, used = self._subproblems.solve(solution, freed, limits, rng)
        except ModelTooLarge:
            size.shrink()
            return None
        if used is not None:
            size.adapt(used)
        if repaired is not None and self._polish:
            repaired = self._polish(repaired)
        self._mover.note(self._tolerance.gain(solution.cost, repaired.cost) if repaired else 0.0)
        return repaired

    def _own_repair(
        self, free: Neighbourhood[S, F], size: int, repair: RepairPlan, solution: S, rng: Generator
    ) -> S | None:
        if (freed := free(solution, size, rng)) is None:
            return None
        subproblems = self._subproblems
        plan = repair(solution.plan(), names_of(subproblems.parts(freed), subproblems.axes()), rng)
        repaired = None if plan is None else subproblems.solution_of(plan)
        return self._polish(repaired) if repaired and self._polish else repaired


class Recombination(Generic[S]):
    """Set partitioning over a pool of routes, whenever any search has added enough to the pool."""

    def __init__(self, pool: RoutePool[S, Any]) -> None:
        self._pool, self._seen = pool, 0

    def operator(self, recombine: Callable[[S], S | None]) -> Operator[S]:
        def when_due(solution: S, _: Generator) -> S | None:
            if self._pool.added < self._seen + _NEW_ROUTES_TO_RECOMBINE:
                return None
            self._seen = self._pool.added
            return recombine(solution)

        return Operator("set-partitioning", when_due)
