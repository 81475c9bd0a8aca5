"""What a home-care plan is made of, for the time that follows a search."""

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.planning.workload import Items, Rates, travel_cells

_ROLE = Rates(result=60, changes=15, json=15, summary=15, page=60, workbook=200, export=30)


def workload(instance: Instance) -> list[Items]:
    roles = sum(len(visit.roles or ()) or 1 for visit in instance.visits)
    return [Items(roles + len(instance.workers), _ROLE), travel_cells(instance.travel)]
