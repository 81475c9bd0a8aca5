"""The home-care rules and cost in Pyomo, over whichever variables choose the legs.

Each rule's constraints go under the name that the checker reports.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from shiftroute.models.homecare.day_rules import add_day_rules, read_breaks, set_breaks
from shiftroute.models.homecare.moves import Move, Moves, count, is_set
from shiftroute.models.homecare.network import HOME, Network, SubproblemSolution
from shiftroute.models.homecare.week_rules import add_week_rules, set_week_decisions
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.side.rows import add_side_rows, read_side_values
from shiftroute.problems.homecare.arrays import EPSILON, Span
from shiftroute.problems.homecare.schedule import Routes

# Start times order the stops of a route only if each leg takes longer than a solver's tolerance hides.
_INSTANT = 0.05


def add_rules_and_cost(model: Any, network: Network, moves: Moves) -> None:
    _add_variables(model, network, moves)
    for rule in (whole_visit, working_minutes, travel, lag, lateness, time_availability, no_instant_cycle):
        add_rows(model, rule.__name__, rule(model, network, moves))
    for rule, applies in (
        (windows, network.windows),
        (gap, network.gaps),
        (different_workers, network.apart),
    ):
        if applies:
            add_rows(model, rule.__name__, rule(model, network, moves))
    extra_cost = add_day_rules(model, network, moves) if network.days else []
    if network.week:
        extra_cost += add_week_rules(model, network, moves)
    if network.side:
        extra_cost += add_side_rows(model, network.side)
        add_rows(model, "side_decisions", side_decisions(model, network, moves))
    model.cost = pyo.Objective(expr=_cost(model, network, moves, extra_cost))


def _add_variables(model: Any, network: Network, moves: Moves) -> None:
    calls, optional = network.calls, set(network.optional)
    visits = list(dict.fromkeys(call.visit for call in calls.values()))
    due = {role: call.due for role, call in calls.items()}
    due |= {role: own[0][1] for role, own in network.windows.items() if not network.hard_lateness}
    overrun = {role: call.latest - due[role] for role, call in calls.items() if call.latest > due[role]}
    spans = [(*pair, k) for pair, offer in network.offers.items() for k in range(len(offer.spans or ()))]
    model.start = pyo.Var(list(calls), bounds=lambda _, role: (calls[role].earliest, calls[role].latest))
    model.left_out = pyo.Var(visits, within=pyo.Binary, bounds=lambda _, visit: (0, int(visit in optional)))
    model.late = pyo.Var(list(overrun), bounds=lambda _, role: (0, overrun[role]))
    model.worst = pyo.Var(bounds=(network.worst_elsewhere, max([network.worst_elsewhere, *overrun.values()])))
    model.in_hours = pyo.Var(spans, within=pyo.Binary)
    choices = [(role, k) for role, own in network.windows.items() for k in range(len(own))]
    model.in_window = pyo.Var(choices, within=pyo.Binary)
    instant = sorted({role for pair in _instant_pairs(network, moves) for role in pair})
    model.rank = pyo.Var(instant, bounds=(0, len(instant)))


def whole_visit(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    for role, call in network.calls.items():
        yield count(moves.into[role]) + model.left_out[call.visit] == 1


def working_minutes(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    terms: dict[int, list[Term]] = defaultdict(list)
    for (role, worker), taking in moves.taking.items():
        if worker in network.caps and (duration := network.calls[role].duration):
            terms[worker] += [(duration, move.chosen) for move in taking]
    for worker, worked in terms.items():
        if worked:
            yield linear(worked) <= network.caps[worker]


def travel(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    calls = network.calls
    hurrying: dict[int, list[Term]] = defaultdict(list)
    for (tail, head), using in moves.between.items():
        gaps = [(network.legs[move.worker, tail, head].gap, move.chosen) for move in using]
        longest, leaves = max(own for own, _ in gaps), calls[tail].latest
        for own, chosen in gaps:
            if (hurry := leaves + own - calls[head].latest) > EPSILON:
                hurrying[tail].append((hurry, chosen))
        if (big_m := leaves + longest - calls[head].earliest) > EPSILON:
            terms = [(longest - own - big_m, chosen) for own, chosen in gaps]
            yield linear([(1, model.start[head]), (-1, model.start[tail]), *terms]) >= longest - big_m
    # Covers the leg from home; for the other legs it adds nothing but strength to the relaxation.
    for role, call in calls.items():
        waits = [
            (call.earliest - move.arrival, move.chosen)
            for move in moves.into[role]
            if move.arrival > call.earliest + EPSILON
        ]
        if waits:
            yield linear([(1, model.start[role]), *waits]) >= call.earliest
    for role, hurries in hurrying.items():
        yield linear([(1, model.start[role]), *hurries]) <= calls[role].latest


def lag(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    for role, mate, least in network.lags:
        shortfall = least - (network.calls[mate].earliest - network.calls[role].latest)
        if shortfall > EPSILON:
            waived = shortfall * model.left_out[network.calls[role].visit]
            yield model.start[mate] - model.start[role] + waived >= least


def gap(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    calls = network.calls
    for role, other, least in network.gaps:
        if (shortfall := least - (calls[other].earliest - calls[role].latest)) > EPSILON:
            waived = model.left_out[calls[role].visit] + model.left_out[calls[other].visit]
            yield model.start[other] - model.start[role] + shortfall * waived >= least


def different_workers(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    taking = defaultdict[tuple[int, int], list[Move]](list)
    for (role, worker), own in moves.taking.items():
        if role in network.apart:
            taking[network.calls[role].visit, worker] += own
    yield from (count(own) <= 1 for own in taking.values() if own)


def windows(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    """A role chooses one that has opened. The last such is the best, and is the one that counts."""
    late = dict(model.late.items())
    for role, own in network.windows.items():
        call, start = network.calls[role], model.start[role]
        chosen, left_out = [model.in_window[role, k] for k in range(len(own))], model.left_out[call.visit]
        opens, due = (linear(zip(times, chosen, strict=True)) for times in zip(*own, strict=True))
        yield LinearExpression(chosen) + left_out == 1
        yield start >= opens
        yield start <= due + call.latest * left_out + late.get(role, 0)


def lateness(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    for role, late in model.late.items():
        call = network.calls[role]
        waived = max(0.0, call.earliest - call.due) * model.left_out[call.visit]
        yield late + waived >= model.start[role] - call.due
        yield model.worst >= late
        forced = [
            (move.arrival - call.due, move.chosen)
            for move in moves.into[role]
            if move.arrival > call.due + EPSILON
        ]
        if forced:
            yield late >= linear(forced)


def time_availability(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    choices: dict[int, list[tuple[Span, Any]]] = defaultdict(list)
    for (role, worker), offer in network.offers.items():
        if offer.spans is not None:
            inside = [model.in_hours[role, worker, k] for k in range(len(offer.spans))]
            choices[role] += zip(offer.spans, inside, strict=True)
            breach = count(moves.taking[role, worker]) - LinearExpression(inside)
            yield breach == 0 if network.hard_hours else breach >= 0
    for role, options in choices.items():
        call, start = network.calls[role], model.start[role]
        yield start >= call.earliest + linear(
            (first - call.earliest, inside) for (first, _), inside in options
        )
        yield start <= call.latest - linear((call.latest - last, inside) for (_, last), inside in options)


def no_instant_cycle(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    """Stops that take no time could form a ring that no worker visits. Ranks forbid it."""
    size = len(model.rank) + 1
    for tail, head in _instant_pairs(network, moves):
        yield model.rank[head] - model.rank[tail] >= 1 - size + size * count(moves.between[tail, head])
    # Implied for whole numbers, but two-stop rings are the relaxation's favourite way to cheat.
    for (tail, head), using in moves.between.items():
        if tail < head and (head, tail) in moves.between:
            yield count(using + moves.between[head, tail]) <= 1


def side_decisions(model: Any, network: Network, moves: Moves) -> Iterator[Any]:
    """To side rows, the start of a role that is left out is free within its own range."""
    assert network.side
    (roles, workers), program = network.shape, network.side.program
    for at, decision in enumerate(network.side.decisions.tolist()):
        if decision < roles * workers:
            yield count(moves.taking.get(divmod(decision, workers), ())) - model.side[at] == 0
            continue
        call = network.calls[role := decision - roles * workers]
        apart, left_out = model.side[at] - model.start[role], model.left_out[call.visit]
        yield apart <= max(0.0, float(program.upper[at]) - call.earliest) * left_out
        yield -apart <= max(0.0, call.latest - float(program.lower[at])) * left_out


def _instant_pairs(network: Network, moves: Moves) -> list[tuple[int, int]]:
    return [
        pair
        for pair, using in moves.between.items()
        if any(network.legs[move.worker, *pair].gap < _INSTANT for move in using)
    ]


def _cost(model: Any, network: Network, moves: Moves, extra_cost: list[Term]) -> Any:
    """A role whose start decides about hours pays the breach with its leg, and gets it back if in hours."""
    weight = network.weight
    breach = 0.0 if network.hard_hours else weight.availability

    def cost_of(move: Move) -> float:
        cost = weight.operating * network.legs[move.worker, move.tail, move.head].distance
        if move.head == HOME:
            return cost
        offer = network.offers[move.head, move.worker]
        return cost + offer.price + (0 if offer.spans is None else breach)

    return linear(
        [
            *((cost_of(move), move.chosen) for move in moves.all),
            *((-breach, inside) for inside in model.in_hours.values()),
            *((cost, model.left_out[visit]) for visit, cost in network.optional.items()),
            *((weight.total_lateness, late) for late in model.late.values()),
            (weight.worst_lateness, model.worst),
            *extra_cost,
        ]
    )


def set_start(model: Any, network: Network, answer: SubproblemSolution) -> None:
    """Gives the rules' whole-number variables the solution's values. The solver works out the rest."""
    worker_of = {role: worker for worker, route in answer.routes.items() for role in route}
    for role, call in network.calls.items():
        model.left_out[call.visit].set_value(int(role not in worker_of), skip_validation=True)
    if network.days:
        set_breaks(model, answer)
        set_week_decisions(model, network, worker_of)
    for (role, worker, k), inside in model.in_hours.items():
        first, last = (network.offers[role, worker].spans or [])[k]
        inside.value = int(
            worker_of.get(role) == worker and first - EPSILON <= answer.starts[role] <= last + EPSILON
        )


def read_solution(model: Any, network: Network, routes: Routes) -> SubproblemSolution:
    """Starts are pulled inside their ranges, which the solver keeps only to its tolerance."""
    ranges = {role: (call.earliest, call.latest) for role, call in network.calls.items()}
    for (role, worker, k), inside in model.in_hours.items():
        if is_set(inside):
            ranges[role] = (network.offers[role, worker].spans or [])[k]
    for (role, k), inside in model.in_window.items():
        if is_set(inside):
            ranges[role] = max(ranges[role][0], network.windows[role][k][0]), ranges[role][1]
    starts = {
        role: min(max(model.start[role].value or 0.0, ranges[role][0]), ranges[role][1])
        for route in routes.values()
        for role in route
    }
    breaks = read_breaks(model, network, routes)
    return SubproblemSolution(routes, starts, read_side_values(model, network.side), breaks)
