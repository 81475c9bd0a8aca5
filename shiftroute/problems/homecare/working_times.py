"""Each worker's day in figures, for the summary, the page and the workbook."""

from shiftroute.problems.homecare.day_rules import everybodys, excess_loads, misses_break
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Round, rounds_of
from shiftroute.problems.planning.view import People, clock_span
from shiftroute.problems.schema.clock import format_clock

_HEADER = (
    "Worker",
    "Shift",
    "Out",
    "Break",
    "Care",
    "Travel",
    "Waiting",
    "Idle",
    "Overtime",
    "Over fair share",
)


def has_working_times(instance: Instance) -> bool:
    weights, is_limited = instance.weights, any(each.shift or each.max_day for each in instance.workers)
    return bool(is_limited or instance.breaks or weights.waiting or weights.imbalance)


def working_times(instance: Instance, plan: Plan) -> People | None:
    """In minutes. None for an instance without rules for whole days."""
    if not has_working_times(instance):
        return None
    rounds = everybodys(instance, rounds_of(instance, plan))
    return People(_HEADER, list(map(_row, rounds, excess_loads(instance, rounds))))


def _row(round_: Round, excess: float) -> list[str | float]:
    shift, rest = round_.worker.shift, round_.rest
    return [
        round_.worker.id,
        clock_span(*shift) if shift else "",
        clock_span(round_.leaves, round_.returns) if round_.halts else "",
        format_clock(rest.start) if rest else "missed" * misses_break(round_),
        *map(round, (round_.care, round_.load - round_.care, round_.waiting)),
        *(round(minutes) if shift else "" for minutes in (round_.idle, round_.overtime)),
        round(excess),
    ]
