"""What an absence does to a week of home care. One that begins during a round ends that round."""

from collections.abc import Collection

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import ROUNDING, Round, rounds_of
from shiftroute.problems.homecare.week.plans import as_one_day
from shiftroute.problems.homecare.week.rules import duty_of
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.planning.scenarios import Fields
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS


def give_leave(
    worker: Fields, days: Collection[int], instance: Instance, plan: Plan | None, now: float
) -> None:
    rounds = rounds_of(*as_one_day(instance, plan)) if plan else []
    own = (each for each in rounds if duty_of(each).of == worker["id"] and duty_of(each).day in days)
    begun = {duty_of(each).day: each for each in own if each.calls and each.calls[0].start < now - ROUNDING}
    worker["leave"] = [*worker["leave"], *sorted(set(days) - begun.keys())]
    for day, round_ in begun.items():
        _clear_timetable(worker, day, instance)
        _end_round(worker, day, round_, now)


def _clear_timetable(worker: Fields, day: int, instance: Instance) -> None:
    """Of its rows for that one day. Those for its weekday are overridden."""
    if worker["on"] is None and not worker["timetable"]:
        worker["on"] = list(WEEKDAYS)  # or the timetable would hold their only days
    resolve = week_of(instance).horizon.resolve
    for row in worker["timetable"]:
        row["on"] = [name for name in row["on"] if name in WEEKDAYS or day not in resolve(name)]
    worker["timetable"] = [row for row in worker["timetable"] if row["on"]]


def _end_round(worker: Fields, day: int, round_: Round, now: float) -> None:
    """Their shift ends as they get home from the last stop that has begun."""
    last, duty = [each for each in round_.halts if each.start < now - ROUNDING][-1], round_.worker
    back = min(round_.returns, last.end + round_.roads.minutes(last.place, duty.end or duty.start))
    begins = duty.shift[0] - DAY * day if duty.shift else 0.0
    shift = [begins, max(begins, back + ROUNDING - DAY * day - duty.max_overtime)]
    spans: list[list[float] | None] = [
        [opens - DAY * day, closes - DAY * day] for opens, closes in duty.available or ()
    ]
    worker["timetable"] += [
        {"on": [day], "shift": shift, "available": each, "leave": True} for each in spans or [None]
    ]
