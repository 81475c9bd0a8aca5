"""What a roster is made of, for the time that follows a search."""

from functools import cache

from shiftroute.problems.planning.workload import Items, Rates, mean_bytes
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.terms import terms_of

_ASSIGNMENT = Rates(result=2.5, json=0.9, summary=0.1, page=0.8, workbook=11, export=1, calendars=900)
_EMPLOYEES_DAY = Rates(result=0.7, changes=3)
_RULES_DAY = Rates(result=5, summary=3, page=6, workbook=6)
_ROW = Rates(result=4)
_COVER = Rates(result=8, json=8, summary=3, page=10, workbook=120)


def workload(instance: Instance) -> list[Items]:
    named = (instance.employees, instance.shifts, instance.skills)
    size = len('{"employee":,"day":1000,"shift":,"skill":},\n')
    size += round(sum(mean_bytes(each.id for each in items) for items in named))
    return [
        Items(most_assignments(instance), _ASSIGNMENT, size),
        Items(len(instance.employees) * instance.days, _EMPLOYEES_DAY),
        Items(sum(len(own.rules) for own in terms_of(instance)) * instance.days, _RULES_DAY),
        Items(len(instance.demand) + len(instance.requests) + len(instance.history), _ROW),
        Items(instance.days * len(instance.shifts) * max(1, len(instance.skills)), _COVER),
    ]


def most_assignments(instance: Instance) -> int:
    """By the limits on shifts a week alone."""
    weeks = instance.horizon.weeks
    most = cache(lambda limits: sum(min(len(w), each.most) for w, each in zip(weeks, limits, strict=True)))
    return int(sum(most(terms.weekly_shifts) for terms in terms_of(instance)))
