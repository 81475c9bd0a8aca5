"""A home-care plan as each worker's round."""

from collections.abc import Iterator

from shiftroute.errors import some
from shiftroute.problems.homecare import Instance, Plan
from shiftroute.problems.homecare.rounds import Call, rounds_of
from shiftroute.problems.homecare.view import remarks_on
from shiftroute.problems.planning.view import counted, figure
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    rounds = rounds_of(instance, plan)
    for round_ in rounds:
        if round_.calls:
            stops, worked = (
                counted(len(round_.calls), "stop"),
                sum(call.job.duration for call in round_.calls),
            )
            totals = f"{stops}, {figure(worked)} minutes of care, distance {round_.distance:.1f}"
            yield f"{round_.worker.id}: {totals}"
            yield from table([_row(call) for call in round_.calls], "<<<<", indent="  ")
            yield ""
    idle = [round_.worker.id for round_ in rounds if not round_.calls]
    served = {call.visit.id for round_ in rounds for call in round_.calls}
    unassigned = [visit.id for visit in instance.visits if visit.id not in served]
    for label, names in (("Idle", idle), ("Unassigned", unassigned)):
        if names:
            yield f"{label}: {some(names, most=50)}"
            yield ""


def _row(call: Call) -> tuple[str, str, str, str]:
    role = call.job.id if call.visit.roles else ""
    return f"{format_clock(call.start)}-{format_clock(call.end)}", call.visit.id, role, remarks_on(call)
