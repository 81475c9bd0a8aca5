"""What a choice of patterns is made of, for the time that follows a search."""

from statistics import fmean

from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.planning.workload import Items, Rates, mean_bytes
from shiftroute.problems.schema.clock import HOURS_A_DAY

_DUTY = Rates(result=3.6, changes=4, json=1.6, summary=0.1, page=1.5, workbook=16)
_HOUR_OF_DEMAND = Rates(result=2, page=1, workbook=1)


def workload(instance: Instance) -> list[Items]:
    a_week = {each.id: fmean(sum(map(len, week)) for week in each.weeks) for each in instance.patterns}
    duties = instance.weeks * sum(
        max(a_week[name] for name in (each.pattern, *each.preferred_patterns)) for each in instance.employees
    )
    size = len('{"day":100,"shift":,"skill":},\n')
    size += round(mean_bytes(shift.id for shift in instance.shifts) + mean_bytes(instance.skills))
    hours = instance.horizon.days * HOURS_A_DAY * len(instance.skills)
    return [Items(duties, _DUTY, size), Items(hours, _HOUR_OF_DEMAND)]
