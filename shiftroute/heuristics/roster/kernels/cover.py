"""What people are worth to cover and to an even headcount."""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import Sheet, Ward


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
            cost = skill.cost - steered_saving(
                ward.needs[cell], sheet.supply[cell], sheet.worth[cell], stiffness
            )
            if cost < least:
                best, least = rank, cost
    return best


@routine
def uneven_days(ward: Ward, sheet: Sheet, day: int) -> int:
    """How many days of this day's weekday have a headcount too far from their mean."""
    days, uneven = range(day % 7, ward.setting.days, 7), 0
    mean = sheet.heads[ward.setting.days + day % 7] / len(days)
    for each in days:
        uneven += abs(sheet.heads[each] - mean) > ward.setting.tolerance
    return uneven


@helper
def add_heads(ward: Ward, sheet: Sheet, day: int, count: int) -> None:
    sheet.heads[day] += count
    sheet.heads[ward.setting.days + day % 7] += count


@routine
def head_saving(ward: Ward, sheet: Sheet, day: int, aiming: bool) -> float:
    """What one more person on this day saves: in SC5 itself or, when aiming, in the pull of the aims."""
    if aiming:
        total = ward.setting.days + day % 7
        return _pull(sheet.aims[day], sheet.heads[day]) + _pull(sheet.aims[total], sheet.heads[total])
    before = uneven_days(ward, sheet, day)
    add_heads(ward, sheet, day, 1)
    after = uneven_days(ward, sheet, day)
    add_heads(ward, sheet, day, -1)
    return (before - after) * ward.setting.per_uneven_day


@helper
def _pull(aim: Records, others: int) -> float:
    upwards = aim.price + aim.stiffness * (aim.least - others - 0.5)
    downwards = aim.price + aim.stiffness * (aim.most - others - 0.5)
    return min(aim.limit, upwards) if upwards > 0 else max(-aim.limit, min(0.0, downwards))
