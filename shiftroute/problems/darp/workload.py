"""What a dial-a-ride plan is made of, for the time that follows a search."""

from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.planning.workload import Items, Rates, travel_cells

_REQUEST = Rates(result=70, changes=30, json=10, summary=30, page=130, workbook=400, export=20)


def workload(instance: Instance) -> list[Items]:
    return [Items(len(instance.requests), _REQUEST), travel_cells(instance.travel)]
