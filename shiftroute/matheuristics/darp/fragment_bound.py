"""The fragment LP of a whole instance: over all fragments or, if they are too many, by pricing them."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.pricing.enumeration import Prizes
from shiftroute.matheuristics.darp.layers import Layer, fits_in_layers, fragments_by_layer, layers_of
from shiftroute.models.darp.fleet_network import FleetNetwork
from shiftroute.models.darp.network import Network
from shiftroute.models.darp.network_lp import Relaxed, relax
from shiftroute.problems.darp.fragments import Fragments
from shiftroute.problems.darp.merged_fleet import merged_fleet
from shiftroute.search.budget import Budget

_LEVELS = 4
_COUNTED_PRICINGS = 300
# Past this, pricing is quicker. It needs beginnings to compare, which waiting costs rule out.
_MOST_WITHOUT_PRICING = 100_000
_FRAGMENTS_A_REQUEST = 60
_MOST_WALKS = 30
# As shares of the bound.
_CLOSE_ENOUGH = 1e-4
_WIDEST_MARGIN = 0.05


class FragmentBound:
    """`relaxed` holds for the whole instance. It is None until a walk over the fragments has ended."""

    def __init__(self, heuristic: DarpHeuristic, most: int, on_bound: Callable[[float], None]) -> None:
        self._heuristic, self._most, self._on_bound = heuristic, most, on_bound
        arrays = heuristic.arrays
        self.is_exact = fits_in_layers(arrays)
        """False if one layer stands for all types. That gives a bound, but no plans."""
        self.layers = layers_of(arrays, heuristic.data) if self.is_exact else [Layer.of(merged_fleet(arrays))]
        self.relaxed: Relaxed | None = None
        self._margin = math.inf
        """Its network holds every move with less regret than this."""
        self._widest = _WIDEST_MARGIN

    def solve(self, budget: Budget) -> None:
        can_price = not self._heuristic.arrays.price.any()
        most = min(self._most, _MOST_WITHOUT_PRICING) if can_price else self._most
        if (fragments := fragments_by_layer(self.layers, most, budget.phase(0.6))) is not None:
            self.relaxed = self._relax(fragments, budget, self._on_bound)
        elif can_price:
            self._margin = 0.0
            self._price(budget)

    def within(self, margin: float, budget: Budget) -> tuple[Relaxed, float]:
        """A network with every move whose regret is below the margin returned: this one, if they fit."""
        assert self.relaxed is not None, "solve the LP first"
        margin = min(margin, self._widest * self.relaxed.bound)
        while margin > self._margin and self._widest > _CLOSE_ENOUGH and not budget.out_of_time():
            if whole := self._completed(self.relaxed, margin, budget):
                self.relaxed, self._margin = whole, margin
            else:
                margin /= 3
                self._widest = margin / self.relaxed.bound
        return self.relaxed, self._margin

    def _price(self, budget: Budget) -> None:
        """Solves the LP over some fragments, and walks for those that its duals favour, until none helps."""
        heuristic, count = self._heuristic, self._heuristic.arrays.requests
        routes = [*heuristic.best.routes, *heuristic.pool.best(10 * count)]
        fragments = [layer.fragments_of(routes) for layer in self.layers]
        # With these few alone the duals would be wild, and the walks long. So start with an even prize.
        even = Prizes(
            np.full(count, heuristic.best.routes_cost / count if heuristic.best.feasible else 0.0), 0.0
        )
        if (favoured := fragments_by_layer(self.layers, self._most, budget, even)) is None:
            return
        fragments = list(map(Fragments.joined, fragments, favoured))
        for _ in range(_MOST_WALKS):
            restricted = self._relax(fragments, budget, lambda _: None)
            if not (whole := self._completed(restricted, 0.0, budget)):
                return
            if self.relaxed is None or whole.bound > self.relaxed.bound:
                self.relaxed = whole
                self._on_bound(whole.bound)
            if (
                restricted.bound - self.relaxed.bound <= _CLOSE_ENOUGH * restricted.bound
                or budget.out_of_time()
            ):
                return
            fragments = list(
                map(Fragments.joined, fragments, _favourites(whole, _FRAGMENTS_A_REQUEST * count))
            )

    def _completed(self, relaxed: Relaxed, margin: float, budget: Budget) -> Relaxed | None:
        prizes = Prizes(relaxed.duals[: self._heuristic.arrays.requests], float(margin))
        fragments = fragments_by_layer(self.layers, self._most, budget, prizes)
        return None if fragments is None else relaxed.on(relaxed.network.with_fragments(fragments))

    def _relax(
        self, fragments: list[Fragments], budget: Budget, on_bound: Callable[[float], None]
    ) -> Relaxed:
        pairs = zip(self.layers, fragments, strict=True)
        layers = tuple(Network.of(layer.arrays, own, layer.arcs, _LEVELS) for layer, own in pairs)
        network = FleetNetwork(self._heuristic.arrays, layers)
        return relax(network, budget.phase(iterations=_COUNTED_PRICINGS), on_bound)


def _favourites(relaxed: Relaxed, count: int) -> list[Fragments]:
    network = relaxed.network
    spans = zip(network.first_column, network.layers, strict=False)
    columns = np.concatenate([first + np.arange(len(layer.fragments.facts)) for first, layer in spans])
    best = columns[np.argsort(relaxed.regret[columns], kind="stable")[:count]]
    return [
        layer.fragments.take(own) for layer, own in zip(network.layers, network.by_layer(best), strict=True)
    ]
