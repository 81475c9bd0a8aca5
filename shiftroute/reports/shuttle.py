"""A plan of flexible shifts as its three outputs: worker schedules, shift schedules, and tours."""

from collections.abc import Iterator
from itertools import accumulate, groupby
from typing import TypeVar

from shiftroute.problems.darp.trips import Trip
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.shuttle import Instance, Plan, Shift
from shiftroute.problems.shuttle.diaries import (
    Crews,
    Diary,
    Doing,
    at,
    crews_of,
    diaries_of,
    hours_staffed,
    persons_short,
)
from shiftroute.problems.shuttle.transport import transports_of
from shiftroute.reports.layout import table

Item = TypeVar("Item")


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    diaries = diaries_of(instance, plan)
    yield from ("Worker schedules", *_worker_lines(instance, diaries), "")
    yield from ("Shift schedules", *_shift_lines(instance, crews_of(diaries)), "")
    yield "Tours"
    for transport in transports_of(instance, plan, diaries):
        for trip in transport.trips:
            yield from _tour_lines(instance.horizon.label(transport.day), trip)
    yield ""


def _worker_lines(instance: Instance, diaries: list[Diary]) -> Iterator[str]:
    by_worker: dict[str, list[Diary]] = {worker.id: [] for worker in instance.workers}
    for diary in diaries:
        by_worker[diary.worker.id].append(diary)
    for worker in instance.workers:
        own = sorted(by_worker[worker.id], key=lambda diary: diary.day)
        hours = sum(len(diary.worked()) for diary in own)
        yield f"  {worker.id}: {_hours(hours)} (wanted: {_range(worker.min_hours, worker.max_hours)})"
        yield from table([(instance.horizon.label(diary.day), _spells(diary)) for diary in own], "<<", "    ")


def _spells(diary: Diary) -> str:
    runs = _runs(
        {hour: diary[hour] for hour in range(min(diary.away, default=0), max(diary.away, default=0) + 1)}
    )
    return ", ".join(f"{hours} {_doing(doing)}" for hours, doing in runs)


def _doing(doing: Doing) -> str:
    return f"{doing.shift.id} at {doing.place}" if doing.shift else doing.activity


def _shift_lines(instance: Instance, crews: Crews) -> Iterator[str]:
    in_order = sorted(instance.shifts, key=lambda shift: (instance.day_of(shift), shift.place, shift.start))
    for day, shifts in groupby(in_order, instance.day_of):
        yield f"  {instance.horizon.label(day)}"
        yield from table([_shift_row(shift, crews) for shift in shifts], "<<<<<", "    ")


def _shift_row(shift: Shift, crews: Crews) -> tuple[str, ...]:
    hours, lacking = hours_staffed(shift, crews), persons_short(shift, crews)
    short = max(shift.min_hours - hours, lacking)
    status = f"{_hours(hours)}, {short} short" if short > 0 else _hours(hours)
    runs = _runs({hour: tuple(crews[shift.id][hour]) for hour in shift.hours})
    return (
        shift.id,
        shift.place,
        shift.skill,
        status,
        ", ".join(f"{when} {' + '.join(crew) or '-'}" for when, crew in runs),
    )


def _tour_lines(day: str, trip: Trip) -> Iterator[str]:
    hours = f"{format_clock(trip.leaves)}-{format_clock(trip.returns)}"
    yield f"  {day}, tour {trip.number}: {hours}, {sum(trip.drives):.0f} minutes of driving"
    rows = []
    for halt, on_board in zip(trip.halts, accumulate(halt.boarding for halt in trip.halts), strict=True):
        waits = f"waits {halt.waited:.1f} min" if halt.call.waiting_cost and halt.waited >= 0.05 else ""
        worker = halt.request.id.rpartition(" at ")[0]
        rows.append(
            (format_clock(halt.time), halt.action, worker, halt.call.place, f"{on_board} on board", waits)
        )
    yield from table(rows, "<<<<><", "    ")


def _runs(by_hour: dict[int, Item]) -> Iterator[tuple[str, Item]]:
    for item, run in groupby(by_hour, by_hour.__getitem__):
        hours = list(run)
        yield f"{at(hours[0])}-{at(hours[-1] + 1)}", item


def _hours(count: int) -> str:
    return f"{count} hour{'s' * (count != 1)}"


def _range(least: int, most: int | None) -> str:
    return f"{least} or more" if most is None else str(least) if least == most else f"{least} to {most}"
