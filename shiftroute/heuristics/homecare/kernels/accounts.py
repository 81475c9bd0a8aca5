"""Each client's carers, and each person's hours and days. A hard limit may be passed at a penalty."""

import math

from shiftroute.heuristics.homecare.kernels.data import MoveParameters, ProblemData, SolutionState
from shiftroute.heuristics.jit.compiling import Records, helper, routine

# Hours that are missed at all count for a part of a step more, so that a minute is worth mending.
_MINUTES_A_STEP, _FIXED_STEPS = 30.0, 0.3
# A day too many counts by its care too.
_CARE_A_STEP = 120.0
_NOISE = 1e-4


@helper
def account_of_person(data: ProblemData, state: SolutionState, worker: int) -> Records:
    return state.accounts[worker // data.setting.days]


@helper
def excess_carers(series: Records, carers: int, new: int) -> float:
    return float(max(0.0, carers - series.most_carers) + max(0.0, new - series.most_new_carers))


@routine
def carer_cost(
    data: ProblemData, state: SolutionState, role: int, worker: int, sign: int, keeps: bool
) -> float:
    """Of one carer more, or one fewer, for the role's client."""
    series = data.series[data.nodes[role].series]
    account = state.accounts[len(data.people) + series.client]
    is_new = not data.known[series.client, worker // data.setting.days]
    carers, new = account.carers + sign, account.new + sign * is_new
    excess = excess_carers(series, carers, new)
    cost = sign * is_new * data.setting.per_new_carer + account.penalty * (excess - account.excess)
    if keeps:
        account.carers, account.new, account.excess = carers, new, excess
    return float(cost)


@routine
def count_carer(data: ProblemData, state: SolutionState, role: int, worker: int, sign: int) -> float:
    """As the worker takes the role, or gives it up. Returns the change in cost."""
    series, first = data.series[data.nodes[role].series], worker - worker % data.setting.days
    for other in range(series.first_of_client, series.end_of_client):
        if first <= state.stops[other].worker < first + data.setting.days and other != role:
            return 0.0
    return carer_cost(data, state, role, worker, sign, True)


@routine
def contract_terms(
    data: ProblemData, state: SolutionState, worker: int, changed: Records, is_timed: bool
) -> tuple[float, float]:
    """The person's soft costs and their excess, with `changed` as that day. See `DAY` for `is_timed`."""
    days = data.setting.days
    person, first = data.people[worker // days], worker - worker % days
    cost, excess, care, active, paid, worked, run = 0.0, 0.0, 0.0, 0.0, 0.0, 0, person.days_in_a_row
    lightest = math.inf
    for at in range(days if person.has_limits else 0):
        day = changed if first + at == worker else state.days[first + at]
        care, active, paid = care + day.care, active + day.active, paid + (day.span if is_timed else day.paid)
        worked, run = worked + day.is_worked, (run + 1) * day.is_worked
        excess += run > person.most_in_a_row
        lightest = min(lightest, day.care) if day.is_worked else lightest
        if at % 7 == 6 or at == days - 1:
            under = data.workers[first + at].least_in_week - active
            for minutes, rate in (
                (under, person.per_minute_under),
                (paid - person.most, person.per_minute_over),
            ):
                if rate < math.inf:
                    cost += rate * max(0.0, minutes)
                elif minutes > _NOISE:
                    excess += _FIXED_STEPS + minutes / _MINUTES_A_STEP
            if worked > person.most_days:  # so that it pays to empty a day bit by bit
                excess += worked - person.most_days - 1 / 2 + lightest / _CARE_A_STEP
            active, paid, worked, lightest = 0.0, 0.0, 0, math.inf
    return cost + data.setting.per_unfair_minute * abs(care - person.fair_care), excess


@routine
def contract_change(data: ProblemData, state: SolutionState, worker: int, day: Records) -> float:
    """In the person's cost, were this their day."""
    account, (cost, excess) = (
        account_of_person(data, state, worker),
        contract_terms(data, state, worker, day, False),
    )
    return float(cost + account.penalty * excess - account.cost)


@routine
def appraise_accounts(data: ProblemData, state: SolutionState) -> float:
    """Returns what the people's costs at their best starts add to those that steer."""
    totals, correction = state.totals, 0.0
    totals.excess = totals.penalties = 0.0
    for at in range(len(state.accounts)):
        account, worker = state.accounts[at], at * data.setting.days
        if at < len(data.people):
            cost, account.excess = contract_terms(data, state, worker, state.days[worker], True)
            correction += cost + account.penalty * account.excess - account.cost
        totals.excess += account.excess + (account.excess > 0)
        totals.penalties += account.penalty * account.excess
    return correction


@routine
def recount_accounts(data: ProblemData, state: SolutionState) -> float:
    """Returns their whole cost. The days must be up to date."""
    cost = 0.0
    for at in range(len(state.accounts)):
        account, worker = state.accounts[at], at * data.setting.days
        if at < len(data.people):
            account.cost = 0.0
            account.cost = contract_change(data, state, worker, state.days[worker])
        else:
            account.cost = data.setting.per_new_carer * account.new + account.penalty * account.excess
        cost += account.cost
    return cost


@helper
def adapt_penalties(data: ProblemData, state: SolutionState, moves: MoveParameters, iterations: int) -> None:
    """For so many iterations. Those of the limits that are passed grow, and the others decay."""
    growth, decay = math.exp(iterations * moves.growth), math.exp(-iterations * moves.decay)
    for account in state.accounts:
        penalty = max(moves.lightest, account.penalty * (growth if account.excess else decay))
        account.penalty = min(penalty, moves.heaviest, data.setting.per_breach / 4)
