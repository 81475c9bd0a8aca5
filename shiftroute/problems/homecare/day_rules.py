"""The checker's rules and costs for a worker's day as a whole: the shift, the break, and the workload."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial

from shiftroute.errors import quote
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Route
from shiftroute.problems.homecare.rounds import ROUNDING, Names, Round, span_of, when
from shiftroute.problems.homecare.weights import Tiers
from shiftroute.problems.verdict import Violation

# A workload that is this close to a whole number of minutes from its share is not rounded up.
WHOLE = 1e-6


def violations(rounds: Sequence[Round]) -> Iterator[Violation]:
    served = {call.place for round_ in rounds for call in round_.calls}
    for round_ in rounds:
        for rule, fault in faults(round_, served):
            yield Violation(rule, f"{quote(round_.worker.id)} {fault}")


def faults(round_: Round, served: Collection[str]) -> Iterator[tuple[str, str]]:
    if round_.halts:
        for rule in (shift, day_length, break_time):
            yield from ((rule.__name__, fault) for fault in rule(round_))
        yield from (("break_place", fault) for fault in break_place(round_, served))


def costs(instance: Instance, rounds: Sequence[Round], weight: Tiers) -> dict[str, tuple[float, float]]:
    """The weight and amount of each term that the instance has."""
    if not (weights := term_weights(instance, weight)):
        return {}
    found = amounts(instance, everybodys(instance, rounds))
    return {name: (weights[name], amount) for name, amount in found.items() if name in weights}


def term_weights(instance: Instance, weight: Tiers) -> dict[str, float]:
    has_term = {
        "overtime": any(worker.max_overtime for worker in instance.workers),
        "missed_breaks": any(rule.penalty is not None for rule in instance.breaks),
    } | {name: getattr(weight, name) for name in ("waiting", "idle", "worst_idle", "imbalance")}
    return {name: getattr(weight, name, 1.0) for name, applies in has_term.items() if applies}


def everybodys(instance: Instance, rounds: Sequence[Round]) -> list[Round]:
    """One for each worker, in their order. Those whom the plan does not list stay at home."""
    names, listed = Names(instance), {round_.worker.id: round_ for round_ in rounds}
    return [listed.get(each.id) or names.round_of(Route(worker=each.id)) for each in instance.workers]


def amounts(instance: Instance, rounds: Sequence[Round]) -> dict[str, float]:
    own = list(map(own_amounts, rounds))
    return {name: sum(each[name] for each in own) for name in own[0]} | {
        "worst_idle": max(round_.idle for round_ in rounds),
        "imbalance": sum(math.ceil(abs(each) - WHOLE) for each in excess_loads(instance, rounds)),
    }


def own_amounts(round_: Round) -> dict[str, float]:
    """Of the terms that add up over the workers."""
    minutes = {"overtime": round_.overtime, "waiting": round_.waiting, "idle": round_.idle}
    return minutes | {"missed_breaks": break_penalty(round_)}


def excess_loads(instance: Instance, rounds: Sequence[Round]) -> list[float]:
    """By worker: their minutes of care and travel beyond a fair share."""
    total = sum(round_.load for round_ in rounds)
    return [each.load - share * total for each, share in zip(rounds, instance.fair_shares(), strict=True)]


def break_penalty(round_: Round) -> float:
    return (rule.penalty or 0.0) * misses_break(round_) if (rule := round_.break_rule) else 0.0


def misses_break(round_: Round) -> bool:
    if (rule := round_.break_rule) is None or round_.rest:
        return False
    is_long = rule.after is not None and round_.returns - round_.leaves > rule.after + ROUNDING
    return rule.always or is_long or _spans(round_, rule.window)


def _spans(round_: Round, window: tuple[float, float] | None) -> bool:
    return (
        window is not None and round_.leaves < window[0] - ROUNDING and round_.returns > window[1] + ROUNDING
    )


# The hard rules. Each is reported under its function's name.


def shift(round_: Round) -> Iterator[str]:
    clock = partial(when, worker=round_.worker)
    if round_.worker.shift:
        (begins, ends), allowed = round_.worker.shift, round_.worker.max_overtime
        if round_.sets_off < begins - ROUNDING:
            yield f"has to leave at {clock(round_.sets_off)}, before their shift begins at {clock(begins)}"
        if round_.overtime > allowed + ROUNDING:
            beyond = f"more than {allowed:g} minutes " * bool(allowed)
            yield f"is back at {clock(round_.returns)}, {beyond}after their shift ends at {clock(ends)}"


def day_length(round_: Round) -> Iterator[str]:
    length, cap = round_.returns - round_.leaves, round_.worker.max_day
    if cap is not None and length > cap + ROUNDING:
        yield f"is out for {length:g} minutes, over the cap of {cap:g}"


def break_time(round_: Round) -> Iterator[str]:
    rule, rest, clock = round_.break_rule, round_.rest, partial(when, worker=round_.worker)
    if rule and rule.penalty is None and misses_break(round_):
        out = span_of((round_.leaves, round_.returns), round_.worker)
        yield f"is out {out} without the break that is due"
    if not (rule and rest):
        return
    if rest.start < rest.ready - ROUNDING:
        yield f"takes a break at {clock(rest.start)}, but cannot be there before {clock(rest.ready)}"
    in_window = not rule.window or rule.window[0] - ROUNDING <= rest.start <= rule.window[1] + ROUNDING
    if rule.window and not in_window and (rule.after is None or _spans(round_, rule.window)):
        window = span_of(rule.window, round_.worker)
        yield f"takes a break at {clock(rest.start)}, outside its window {window}"
    stretch = max(rest.start - round_.leaves, round_.returns - rest.end)
    if rule.after is not None and stretch > rule.after + ROUNDING:
        yield f"goes {stretch:g} minutes without a break, over the limit of {rule.after:g}"


def break_place(round_: Round, served: Collection[str]) -> Iterator[str]:
    """A break is no short cut, so that a round without its break is always possible."""
    rule, rest, roads = round_.break_rule, round_.rest, round_.roads
    if not (rule and rest):
        return
    at, where = round_.halts.index(rest), f"takes a break at {quote(rest.place)}"
    if not rule.detour:
        if sum(halt.place == rest.place for halt in round_.halts[max(0, at - 1) : at + 2]) < 2:
            yield f"{where}, which is the place of neither the visit before it nor the one after"
        return
    before, _, after = round_.places[at : at + 3]
    by_way_of = rest.drive + rule.duration + roads.minutes(rest.place, after)
    if rest.place not in served:
        yield f"{where}, where no visit is served"
    elif roads.missing_legs([before, after]) or by_way_of < roads.minutes(before, after) - ROUNDING:
        yield f"{where}, as a short cut from {quote(before)} to {quote(after)}"
