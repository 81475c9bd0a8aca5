"""The fragment model in Pyomo: a binary for each fragment and each link."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.darp.chains import Chain, Cut
from shiftroute.models.darp.fleet_network import FleetNetwork
from shiftroute.models.darp.network import Network
from shiftroute.models.darp.network_rules import Rule, rules_of
from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear

Links = dict[tuple[int, int], list[int]]


def formulate(fleet: FleetNetwork, cuts: Sequence[Cut], start: Sequence[Chain]) -> Formulation[list[Chain]]:
    """A relaxation, until the cuts cover every chain that it would choose."""
    model, layers, costs = pyo.ConcreteModel(name="darp_fragments"), fleet.layers, fleet.costs.tolist()
    model.move = pyo.Var(range(len(costs)), within=pyo.Binary)
    # What the passengers of the fragment that starts at a pickup wait, beyond the least that they could.
    waiting = {
        _first_pickup(layers[c.layer], group) for c in cuts if c.excess < math.inf for group in c.groups
    }
    model.waiting = pyo.Var(sorted(waiting), bounds=(0, fleet.arrays.ceiling))
    columns, links = list(model.move.values()), list(map(_links_by_ends, layers))
    for name, rule in rules_of(fleet).items():
        add_rows(model, name, _rows(model, rule, columns))
    add_rows(model, "chains", (_cut_row(model, fleet, links[cut.layer], cut) for cut in cuts))
    model.cost = pyo.Objective(
        expr=linear([*zip(costs, columns, strict=True), *((1, each) for each in model.waiting.values())])
    )
    if start:
        used = set(_columns_of(fleet, links, start))
        for index, variable in enumerate(columns):
            variable.value = int(index in used)

    def read_chains() -> list[Chain]:
        chosen = fleet.by_layer(np.flatnonzero([(column.value or 0) > 0.5 for column in columns]))
        return [chain for at, own in enumerate(chosen) for chain in _chains(layers[at], at, own.tolist())]

    return Formulation(model, read_chains)


def _columns_of(fleet: FleetNetwork, links: list[Links], chains: Sequence[Chain]) -> Iterator[int]:
    served = set[int]()
    for chain in chains:
        layer, first = fleet.layers[chain.layer], fleet.first_column[chain.layer]
        yield from (first + move for move in _moves_of(layer, links[chain.layer], chain))
        served.update(*map(layer.fragments.route, chain.fragments))
    declines = enumerate(fleet.arrays.tied, fleet.first_column[-1])
    yield from (column for column, group in declines if group[0] not in served)


def _links_by_ends(network: Network) -> Links:
    links, ends = defaultdict(list), network.moves[["tail", "head"]].tolist()
    for index in range(len(network.fragments.facts), len(ends)):
        links[ends[index]].append(index)
    return links


def _rows(model: Any, rule: Rule, moves: list[Any]) -> Iterator[Any]:
    amounts, columns = rule.matrix.data.tolist(), rule.matrix.indices.tolist()
    for (begin, end), least, most in zip(pairwise(rule.matrix.indptr), rule.least, rule.most, strict=True):
        if end > begin:
            total = linear((amounts[entry], moves[columns[entry]]) for entry in range(begin, end))
            yield least, total, None if most == math.inf else most


def _first_pickup(network: Network, group: list[int]) -> int:
    return int(network.moves["tail"][group[0]])


def _cut_row(model: Any, fleet: FleetNetwork, links: Links, cut: Cut) -> Any:
    """If a route's extra waiting is booked to the fragments that it falls in, each run gets its excess."""
    members = [move for group in (*cut.groups, *(links[ends] for ends in cut.links)) for move in group]
    network, first = fleet.layers[cut.layer], fleet.first_column[cut.layer]
    terms = [(1.0, model.move[first + move]) for move in members]
    if cut.excess < math.inf:
        terms = [(cut.excess, variable) for _, variable in terms]
        terms += [(-1.0, model.waiting[_first_pickup(network, group)]) for group in cut.groups]
    return linear(terms) <= terms[0][0] * (len(cut.groups) + len(cut.links) - 1)


def _moves_of(network: Network, links: Links, chain: Chain) -> Iterator[int]:
    """Between two fragments, the link that leaves soonest after the one and comes latest before the other."""
    arrays, moves = network.arrays, network.moves
    fragments = moves[list(chain.fragments)]
    ends = zip([arrays.start, *fragments["head"]], [*fragments["tail"], arrays.end], strict=True)
    levels = zip([-1, *fragments["reaches"]], [*fragments["leaves"], -1], strict=True)
    for pair, (ready, due) in zip(ends, levels, strict=True):
        copies = np.array(links[pair], dtype=np.int64)
        copies = copies[(moves["leaves"][copies] >= ready) & (moves["reaches"][copies] <= due)]
        yield from copies[np.argsort(moves["leaves"][copies] - moves["reaches"][copies])[:1]].tolist()
    yield from chain.fragments


def _chains(network: Network, layer: int, chosen: list[int]) -> list[Chain]:
    moves, count = network.moves, len(network.fragments.facts)
    fragment_at = {int(moves["tail"][move]): move for move in chosen if move < count}
    links = moves[[move for move in chosen if move >= count]][["tail", "head"]].tolist()
    following, chains = dict(links), []
    for first in [head for tail, head in links if tail == network.arrays.start] + list(fragment_at):
        pickup, fragments = first, []
        while pickup in fragment_at:
            fragments.append(fragment_at.pop(pickup))
            pickup = following[moves["head"][fragments[-1]]]
        if fragments:
            chains.append(Chain(tuple(fragments), pickup == first, layer))
    return chains
