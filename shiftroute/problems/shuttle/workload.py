"""What a plan of flexible shifts is made of, for the time that follows a search."""

from shiftroute.problems.planning.workload import Items, Rates, travel_cells
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Worker

_DUTY = Rates(result=850, changes=200, json=40, summary=170, page=300, workbook=2200)
_SHIFTS_HOUR = Rates(result=10, json=2, summary=3, page=5, workbook=10)
_HOURS_A_DUTY = 5


def workload(instance: Instance) -> list[Items]:
    days = sum(_days_available(instance, worker) for worker in instance.workers)
    hours = max(
        sum(each.needed for each in instance.shifts), sum(each.min_hours for each in instance.workers)
    )
    return [
        Items(min(days, hours / _HOURS_A_DUTY), _DUTY),
        Items(sum(len(shift.hours) for shift in instance.shifts), _SHIFTS_HOUR),
        travel_cells(instance.travel),
    ]


def _days_available(instance: Instance, worker: Worker) -> int:
    if worker.available is None:
        return instance.days
    named = (days for span in worker.available for days in span.days or [None])
    return len({day for days in named for day in instance.horizon.resolve(days)})
