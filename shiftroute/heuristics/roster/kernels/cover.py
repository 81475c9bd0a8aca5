"""Marginal gains in cover, and in the evenness of headcounts."""

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import RIGID, ProblemData, SolutionState


@helper
def saving(need: Records, others: int) -> float:
    """What one more person saves in under- and over-cover."""
    if others < need.people:
        return need.under + need.prohibitive if others < need.least else need.under
    return -need.over - need.prohibitive if others >= need.most else -need.over


@helper
def steered_saving(need: Records, others: int, price: float, penalty: float) -> float:
    """The saving under the augmented Lagrangian: near the multiplier at first, exact at a penalty of 2."""
    stiffness = penalty * need.stiffness
    saved = min(need.under, max(-need.over, price + stiffness * (need.people - others - 0.5)))
    if need.hard:
        if penalty >= RIGID:
            return min(need.hard, max(-need.hard, saving(need, others)))
        if need.least:
            saved = max(saved, min(need.hard, price + stiffness * (need.least - others - 0.5)))
        saved = min(saved, max(-need.hard, price + stiffness * (need.most - others - 0.5)))
    return saved


@helper
def best_skill(
    data: ProblemData, state: SolutionState, employee: int, day: int, shift: int, penalty: float
) -> int:
    """The rank of the skill in which this employee would be of most use."""
    best, least = 0, 1e300
    if data.employees[employee].skills > 1:
        for rank in range(data.employees[employee].skills):
            skill = data.skills[employee, rank]
            cell = (day, shift, skill.number)
            cost = skill.cost - steered_saving(
                data.needs[cell], state.supply[cell], state.worth[cell], penalty
            )
            if cost < least:
                best, least = rank, cost
    return best


@routine
def uneven_days(data: ProblemData, state: SolutionState, day: int) -> int:
    """How many days of this day's weekday have a headcount too far from their mean."""
    days, uneven = range(day % 7, data.setting.days, 7), 0
    mean = state.heads[data.setting.days + day % 7] / len(days)
    for each in days:
        uneven += abs(state.heads[each] - mean) > data.setting.tolerance
    return uneven


@helper
def add_heads(data: ProblemData, state: SolutionState, day: int, count: int) -> None:
    state.heads[day] += count
    state.heads[data.setting.days + day % 7] += count


@routine
def head_saving(data: ProblemData, state: SolutionState, day: int, targeting: bool) -> float:
    """What one more person on this day saves: in SC5 itself or, under targets, in their penalty terms."""
    if targeting:
        total = data.setting.days + day % 7
        return _penalty_term(state.targets[day], state.heads[day]) + _penalty_term(
            state.targets[total], state.heads[total]
        )
    before = uneven_days(data, state, day)
    add_heads(data, state, day, 1)
    after = uneven_days(data, state, day)
    add_heads(data, state, day, -1)
    return (before - after) * data.setting.per_uneven_day


@helper
def _penalty_term(target: Records, others: int) -> float:
    upwards = target.price + target.penalty * (target.least - others - 0.5)
    downwards = target.price + target.penalty * (target.most - others - 0.5)
    return min(target.limit, upwards) if upwards > 0 else max(-target.limit, min(0.0, downwards))
