"""The fragment model's LP, solved by the shared column generation: it may have a million columns.

A plan has at most one move that starts at each pickup, at most one from each delivery, and at most one from
a depot to each pickup, and it declines each tie at most once. Those are the blocks, and each also has
an empty column.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import vstack

from shiftroute.models.column_generation.decomposition import Columns, Duals, Priced, Rows
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.models.darp.fleet_network import FleetNetwork
from shiftroute.models.darp.network import DEPOT
from shiftroute.models.darp.network_rules import rules_of
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.fragments import spans
from shiftroute.search.budget import Budget

_FIRST_COLUMNS_A_BLOCK = 10


class Relaxed(NamedTuple):
    """What some duals prove about the plans that a network holds."""

    network: FleetNetwork
    duals: Floats
    """Those of the requests come first."""
    bound: float
    regret: Floats
    """By column: every plan that uses it costs at least this much more than the bound."""

    def on(self, network: FleetNetwork) -> "Relaxed":
        """The same duals, for the same levels and links with other fragments."""
        return MovePricing(network).relaxed(self.duals)


def relax(
    network: FleetNetwork, budget: Budget, on_bound: Callable[[float], None] = lambda _: None
) -> Relaxed:
    pricing = MovePricing(network)
    master = Master(pricing.rows, pricing.blocks, pricing.first_columns())
    unpriced = Duals(np.zeros(len(pricing.rows.least)), 0.0)
    return pricing.relaxed(generate_columns(master, pricing, unpriced, budget, on_bound=on_bound)[1].values)


class MovePricing:
    def __init__(self, network: FleetNetwork) -> None:
        rules, arrays = rules_of(network).values(), network.arrays
        least, most = (
            np.concatenate([rule.least for rule in rules]),
            np.concatenate([rule.most for rule in rules]),
        )
        bounded = np.isfinite(most)
        self.rows = Rows(
            least,
            np.where(bounded, most, arrays.requests),
            np.full(len(most), arrays.ceiling),
            bounded * arrays.ceiling,
        )
        self._network, self.blocks = network, 3 * arrays.requests + len(arrays.tied)
        self._by_move = vstack([rule.matrix for rule in rules]).T.tocsr()
        self._cost, moves = network.costs, np.concatenate([layer.moves for layer in network.layers])
        self._block = np.r_[
            np.where(moves["leaves"] == DEPOT, arrays.start + moves["head"], moves["tail"]),
            3 * arrays.requests : self.blocks,
        ]

    def price(self, duals: Floats) -> Priced:
        priced, least = self._priced(duals)
        best = np.flatnonzero((priced == least[self._block]) & (priced < 0))
        best = best[np.unique(self._block[best], return_index=True)[1]]
        idle = np.flatnonzero(least == 0)
        return Priced(self._columns(best).joined(self._empty(idle)), float(least.sum()))

    def relaxed(self, duals: Floats) -> Relaxed:
        priced, least = self._priced(duals)
        bound = self.rows.value(duals) + float(least.sum())
        return Relaxed(self._network, duals, bound, priced - least[self._block])

    def first_columns(self) -> Columns:
        """Each block's empty column, and its cheapest few."""
        order = np.lexsort((self._cost, self._block))
        rank = np.arange(len(order)) - np.searchsorted(self._block[order], self._block[order])
        return self._empty(np.arange(self.blocks)).joined(self._columns(order[rank < _FIRST_COLUMNS_A_BLOCK]))

    def _priced(self, duals: Floats) -> tuple[Floats, Floats]:
        """Each move's reduced cost, and each block's least."""
        priced, least = self._cost - self._by_move @ duals, np.zeros(self.blocks)
        negative = np.flatnonzero(priced < 0)
        np.minimum.at(least, self._block[negative], priced[negative])
        return priced, least

    def _columns(self, moves: Ints) -> Columns:
        entries = self._by_move[moves]
        sizes = np.diff(entries.indptr)
        shape = (len(moves), sizes.max(initial=0))
        rows, amounts = np.zeros(shape, dtype=np.int64), np.zeros(shape)
        places = np.repeat(np.arange(len(moves)), sizes), spans(np.zeros_like(sizes), sizes)
        rows[places], amounts[places] = entries.indices, entries.data
        return Columns(self._block[moves], self._cost[moves], rows, amounts, moves)

    def _empty(self, blocks: Ints) -> Columns:
        nothing = np.zeros((len(blocks), 0), dtype=np.int64)
        return Columns(
            blocks, np.zeros(len(blocks)), nothing, nothing.astype(float), np.full(len(blocks), -1)
        )
