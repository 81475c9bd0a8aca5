"""The schedule in Pyomo: a binary for each arc of the duties' networks, and a function for each rule."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.shuttle.subproblem import Ranges, Subproblem
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY


def formulate(subproblem: Subproblem) -> Formulation[Flags]:
    """The schedule alone, with each ride at its fare. The answer says which arcs are taken."""
    model = pyo.ConcreteModel(name="shuttle")
    model.cost = pyo.Objective(expr=add_schedule(model, subproblem))
    return Formulation(model, lambda: arcs_taken(model))


def add_schedule(model: Any, subproblem: Subproblem) -> Any:
    """Returns the cost: of the subproblem's duties, and of what all shifts and workers lack."""
    network, weights = subproblem.network, subproblem.weights
    model.step = pyo.Var(
        range(len(network.costs)),
        within=pyo.Binary,
        initialize=dict(enumerate(network.taken.astype(int).tolist())),
    )
    for rule in (one_place, daily_hours, max_persons, max_hours):
        add_rows(model, rule.__name__, rule(model, subproblem))
    terms = list(zip((network.costs + subproblem.fares).tolist(), model.step.values(), strict=True))
    terms, constant = terms + _charge_changes(model, subproblem), subproblem.sunk
    for name, ranges in (
        ("persons_short", subproblem.cells),
        ("hours_short", subproblem.shifts),
        ("worker_under", subproblem.workers),
    ):
        terms += _penalise(
            model, name, getattr(weights, name), _counts(model, subproblem, ranges.of_arc), ranges.least, 1
        )
        constant += getattr(weights, name) * ranges.shortfall_elsewhere()
    hours = _counts(model, subproblem, subproblem.workers.of_arc)
    return (
        linear(
            terms + _penalise(model, "worker_over", weights.worker_over, hours, subproblem.workers.most, -1)
        )
        + constant
    )


def arcs_taken(model: Any) -> Flags:
    return np.array([(variable.value or 0) > 0.5 for variable in model.step.values()])


def one_place(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    """Each duty is one path. The networks hold the other rules of a duty."""
    network, flow = subproblem.network, defaultdict(list)
    for tail, head, step in zip(
        network.tails.tolist(), network.heads.tolist(), model.step.values(), strict=True
    ):
        flow[tail].append((1, step))
        flow[head].append((-1, step))
    hours = network.nodes.hour.tolist()
    return (
        linear(terms) == int(hours[node] < 0) for node, terms in flow.items() if hours[node] < HOURS_A_DAY
    )


def daily_hours(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    duty = subproblem.network.nodes.duty[subproblem.network.heads[subproblem.working]]
    return (linear(terms) <= subproblem.daily_hours for terms in _counts(model, subproblem, duty).values())


def max_persons(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    return _at_most(model, subproblem, subproblem.cells)


def max_hours(model: Any, subproblem: Subproblem) -> Iterator[Any]:
    return _at_most(model, subproblem, subproblem.shifts)


def _charge_changes(model: Any, subproblem: Subproblem) -> list[Term]:
    """A duty has changed unless it takes every arc of the reference plan's."""
    network = subproblem.network
    duty = network.nodes.duty[network.tails]
    arcs = np.flatnonzero(network.reference & (subproblem.fees[duty] > 0))
    if not len(arcs):
        return []
    left = set(duty[network.reference & ~network.taken].tolist())
    model.changed = pyo.Var(
        np.flatnonzero(subproblem.fees).tolist(),
        bounds=(0, 1),
        initialize=lambda _, index: int(index in left),
    )
    rows = (model.changed[int(duty[arc])] + model.step[arc] >= 1 for arc in arcs.tolist())
    add_rows(model, "counting_changes", rows)
    return [(float(subproblem.fees[index]), variable) for index, variable in model.changed.items()]


def _at_most(model: Any, subproblem: Subproblem, ranges: Ranges) -> Iterator[Any]:
    counts = _counts(model, subproblem, ranges.of_arc)
    return (linear(terms) <= int(ranges.most[index]) for index, terms in counts.items())


def _counts(model: Any, subproblem: Subproblem, of_arc: Ints) -> dict[int, list[Term]]:
    counts = defaultdict(list)
    for index, arc in zip(of_arc.tolist(), subproblem.working.tolist(), strict=True):
        counts[index].append((1.0, model.step[arc]))
    return counts


def _penalise(
    model: Any, name: str, weight: float, counts: dict[int, list[Term]], limits: Ints, sign: int
) -> list[Term]:
    """A variable for how far each count is below (1) or above (-1) its limit."""
    most = {
        index: int(limits[index] if sign > 0 else len(terms) - limits[index])
        for index, terms in counts.items()
    }
    missed = pyo.Var([index for index in counts if most[index] > 0], bounds=lambda _, index: (0, most[index]))
    model.add_component(name, missed)
    rows = (sign * linear(counts[index]) + missed[index] >= sign * int(limits[index]) for index in missed)
    add_rows(model, f"counting_{name}", rows)
    return [(weight, variable) for variable in missed.values()]
