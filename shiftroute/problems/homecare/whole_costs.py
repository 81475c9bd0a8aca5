"""Whether plans pay only whole numbers, for visits left out. A bound may then be rounded up."""

import numpy as np

from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.day_rules import term_weights as terms_of_days
from shiftroute.problems.homecare.week.rules import term_weights as terms_of_weeks


def has_whole_costs(arrays: InstanceArrays) -> bool:
    weight, week = arrays.weight, arrays.week
    if weight.operating or weight.total_lateness or weight.worst_lateness or arrays.side:
        return False
    may_miss_hours = not arrays.hard_availability and any(each is not None for each in arrays.hours)
    has_other_terms = terms_of_days(arrays.instance, weight) or (
        week and any(terms_of_weeks(week.terms).values())
    )
    if may_miss_hours or has_other_terms or arrays.price[np.isfinite(arrays.price)].any():
        return False
    joint = (each for each in (week.series if week else ()) if each.terms.is_joint and each.penalty < np.inf)
    costs = [each.penalty * (each.terms.times if each.terms.visit.all_or_none else 1) for each in joint]
    costs += arrays.optional(range(arrays.visits)).values()
    return all(abs(each - round(each)) < 1e-12 for each in costs)
