"""What people are worth to cover and to an even headcount."""

from shiftroute.heuristics.compiling import Records, helper, routine
from shiftroute.heuristics.roster.data import Sheet, Ward
from shiftroute.problems.arrays import Ints


@helper
def saving(need: Records, others: int) -> float:
    """What one more person saves in under- and over-cover."""
    return need.under if others < need.people else -need.over


@helper
def steered_saving(need: Records, others: int, price: float, stiffness: float) -> float:
    """The saving as an augmented Lagrangian sees it: near the price at first, and true at stiffness 2."""
    pull = stiffness * (need.under + need.over) * (need.people - others - 0.5)
    return min(need.under, max(-need.over, price + pull))


@helper
def best_skill(ward: Ward, sheet: Sheet, employee: int, day: int, shift: int, stiffness: float) -> int:
    """The rank of the skill in which this employee would be of most use."""
    best, least = 0, 1e300
    if ward.employees[employee].skills > 1:
        for rank in range(ward.employees[employee].skills):
            skill = ward.skills[employee, rank]
            cell = (day, shift, skill.number)
            cost = skill.cost - steered_saving(ward.needs[cell], sheet.supply[cell], sheet.worth[cell], stiffness)
            if cost < least:
                best, least = rank, cost
    return best


@routine
def unevenness(heads: Ints, first_day: int, tolerance: float, softness: float) -> float:
    """The days of a weekday whose headcount is too far from their mean.

    A day counts in part until it is `softness` people too far, which gives the search a slope.
    """
    total, days, uneven = 0, 0, 0.0
    for day in range(first_day, len(heads), 7):
        total, days = total + heads[day], days + 1
    mean, slope = total / days, 1 / max(softness, 1e-30)
    for day in range(first_day, len(heads), 7):
        uneven += min(1.0, max(0.0, abs(heads[day] - mean) - tolerance) * slope)
    return uneven
