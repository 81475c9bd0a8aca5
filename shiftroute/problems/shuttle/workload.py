"""What a plan of flexible shifts is made of, for the time that follows a search."""

from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.workload import Items, Rates, travel_cells

_DUTY = Rates(result=700, changes=200, json=40, summary=300, page=500, workbook=1500)
_SHIFTS_HOUR = Rates(result=15, json=3, summary=5, page=5, workbook=10)


def workload(instance: Instance) -> list[Items]:
    return [
        Items(len(instance.workers) * instance.days, _DUTY),
        Items(sum(len(shift.hours) for shift in instance.shifts), _SHIFTS_HOUR),
        travel_cells(instance.travel),
    ]
