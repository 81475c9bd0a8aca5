"""A home-care plan as each worker's round."""

from collections.abc import Iterator

from shiftroute.errors import some
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.rounds import Call, Halt, rounds_of
from shiftroute.problems.homecare.view import remarks_on, remarks_on_day
from shiftroute.problems.homecare.working_times import working_times
from shiftroute.problems.planning.view import counted, figure, listed
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    rounds = rounds_of(instance, plan)
    for round_ in rounds:
        if round_.halts:
            stops = counted(len(round_.calls), "stop")
            totals = f"{stops}, {figure(round_.care)} minutes of care, distance {round_.distance:.1f}"
            yield f"{round_.worker.id}: {listed(round_.worker.profile, totals, remarks_on_day(round_))}"
            yield from table(list(map(_row, round_.halts)), "<<<<", indent="  ")
            yield ""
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


def _row(halt: Halt) -> tuple[str, str, str, str]:
    times = f"{format_clock(halt.start)}-{format_clock(halt.end)}"
    if not isinstance(halt, Call):
        return times, f"break at {halt.place}", "", ""
    return times, halt.visit.id, halt.job.id if halt.visit.roles else "", remarks_on(halt)
