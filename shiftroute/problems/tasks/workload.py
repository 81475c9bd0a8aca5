"""What a field-service plan is made of, for the time that follows a search."""

from shiftroute.problems.planning.workload import Items, Rates, travel_cells
from shiftroute.problems.tasks.instance import Instance

_ROLE = Rates(result=50, changes=15, json=15, summary=15, page=80, workbook=180, export=20)


def workload(instance: Instance) -> list[Items]:
    roles = sum(len(task.skills) for task in instance.tasks)
    return [Items(roles + len(instance.timetable.shifts), _ROLE), travel_cells(instance.travel)]
