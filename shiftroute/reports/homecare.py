"""A home-care plan as each worker's round."""

from collections import Counter
from collections.abc import Iterator, Sequence

from shiftroute.errors import some
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.rounds import Call, Halt, Round, rounds_of
from shiftroute.problems.homecare.view import remarks_on, remarks_on_day
from shiftroute.problems.homecare.week.plans import as_one_day
from shiftroute.problems.homecare.week.rules import WeekTally
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.homecare.week.view import days_missed, hours_against_contracts, rounds_by_day
from shiftroute.problems.homecare.working_times import working_times
from shiftroute.problems.planning.view import counted, figure, listed
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    if instance.days:
        yield from _week_lines(instance, plan)
        return
    rounds = rounds_of(instance, plan)
    yield from _round_lines(rounds)
    if times := working_times(instance, plan):
        yield "Working times, in minutes:"
        yield from table(
            [times.header, *([str(each) for each in row] for row in times.rows)], "<<<<>>>>>>", indent="  "
        )
        yield ""
    idle = [round_.worker.id for round_ in rounds if not round_.halts]
    served = {call.visit.id for round_ in rounds for call in round_.calls}
    unassigned = [visit.id for visit in instance.visits if visit.id not in served]
    for label, names in (("Idle", idle), ("Unassigned", unassigned)):
        if names:
            yield f"{label}: {some(names, most=50)}"
            yield ""


def _week_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    week, rounds = week_of(instance), rounds_of(*as_one_day(instance, plan))
    for name, own in zip(week.day_names, rounds_by_day(week, rounds), strict=True):
        yield from _round_lines(own, f"{name}, ")
    hours = hours_against_contracts(tally := WeekTally(week, rounds))
    cells = ([each if isinstance(each, str) else figure(each, 1) for each in row] for row in hours.rows)
    yield from ("Hours:", *table([hours.header, *cells], "<<<>>>>>>>>", indent="  "), "")
    counts = Counter(len(each) for each in tally.carers.values() if each)
    if counts:
        seen = (f"{clients:,} with {carers}" for carers, clients in sorted(counts.items()))
        yield from (f"Clients, by their different carers: {listed(*seen)}", "")
    missed = [
        each.visit.id if day is None else week.name(each.visit.id, day) for each, day in days_missed(tally)
    ]
    yield from [f"Unassigned: {some(missed, most=50)}", ""] * bool(missed)


def _round_lines(rounds: Sequence[Round], lead: str = "") -> Iterator[str]:
    for round_ in (each for each in rounds if each.halts):
        stops = counted(len(round_.calls), "stop")
        totals = f"{stops}, {figure(round_.care)} minutes of care, distance {round_.distance:.1f}"
        yield f"{lead}{round_.worker.id}: {listed(round_.worker.profile, totals, remarks_on_day(round_))}"
        yield from table(list(map(_row, round_.halts)), "<<<<", indent="  ")
        yield ""


def _row(halt: Halt) -> tuple[str, str, str, str]:
    times = f"{format_clock(halt.start)}-{format_clock(halt.end)}"
    if not isinstance(halt, Call):
        return times, f"break at {halt.place}", "", ""
    return times, halt.visit.id, halt.job.id if halt.visit.roles else "", remarks_on(halt)
