"""What a home-care plan is made of, for the time that follows a search."""

from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.week.unrolling import week_of
from shiftroute.problems.homecare.working_times import has_working_times
from shiftroute.problems.planning.workload import Items, Rates, travel_cells

_ROLE = Rates(result=60, changes=15, json=15, summary=15, page=60, workbook=200, export=30)
_ROLES_A_DAY = 5


def workload(instance: Instance) -> list[Items]:
    weeks = bool(instance.days)
    instance = week_of(instance).unrolled if weeks else instance
    roles = sum(len(visit.roles or ()) or 1 for visit in instance.visits)
    # A whole day has a break, and is measured for its rules and for the table of working times.
    days = len(instance.workers) * (_ROLES_A_DAY if weeks or has_working_times(instance) else 1)
    # A week's plan is rolled up, and unrolled again for the checker and for each view.
    return [Items((roles + days) * (2 if weeks else 1), _ROLE), travel_cells(instance.travel)]
