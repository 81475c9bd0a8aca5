"""The definition of the home-care problem: every rule and every cost, written to be obvious."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import starmap

from shiftroute.errors import quote
from shiftroute.problems.homecare import day_rules
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.parts import Gap, Visit
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import ROUNDING, Call, Round, rounds_of, when
from shiftroute.problems.homecare.week.plans import as_one_day
from shiftroute.problems.homecare.week.rules import WeekTally
from shiftroute.problems.homecare.week.unrolling import SameTime, Unrolled, week_of
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.memo import remembered
from shiftroute.problems.travel.atlas import without_route
from shiftroute.problems.verdict import Verdict, Violation

# A soft rule's cost jumps at its limit, so there only floating-point noise is forgiven.
NOISE = 1e-6


@dataclass(frozen=True)
class Case:
    instance: Instance
    plan: Plan
    rounds: list[Round]
    calls: list[Call]
    calls_at: dict[str, list[Call]]

    @property
    def left_out(self) -> list[Visit]:
        return [visit for visit in self.instance.visits if not self.calls_at[visit.id]]


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    instance, plan = as_one_day(instance, plan)
    rounds = rounds_of(instance, plan)
    calls = [call for round_ in rounds for call in round_.calls]
    calls_at = defaultdict(list)
    for call in calls:
        calls_at[call.visit.id].append(call)
    case = Case(instance, plan, rounds, calls, calls_at)

    rules = [
        one_route,
        whole_visit,
        skills,
        contract,
        refusal,
        working_minutes,
        no_route,
        travel,
        window_opens,
        lag,
        different_workers,
        gap,
        same_time,
    ]
    rules += [lateness] if instance.rules.lateness == "hard" else []
    rules += [area_availability, time_availability] if instance.rules.availability == "hard" else []
    rules += [unassigned]
    violations = tuple(Violation(rule.__name__, message) for rule in rules for message in rule(case))
    violations += tuple(day_rules.violations(rounds))

    costs = _costs(case)
    if isinstance(instance, Unrolled):
        tally = WeekTally(week_of(instance), rounds)
        violations += tuple(starmap(Violation, tally.faults()))
        costs |= tally.costs()
        if "unassigned" in costs:
            costs["unassigned"] = costs["unassigned"][0], costs["unassigned"][1] + tally.priority_missed
    terms = {name: weight * amount for name, (weight, amount) in costs.items()}
    return Verdict(terms, {name: amount for name, (_, amount) in costs.items()}, violations)


def _costs(case: Case) -> dict[str, tuple[float, float]]:
    """Each term's weight and amount. A rule that is hard has no term."""
    weight, rules, calls = tiers(case.instance), case.instance.rules, case.calls
    costs = {
        "distance": (weight.operating, sum(round_.distance for round_ in case.rounds)),
        "staff_cost": (weight.operating, sum(map(_staff_cost, calls))),
        "preferred_skills": (weight.preference, sum(1 - _skill_score(call) for call in calls)),
        "preferred_workers": (weight.preference, sum(1 - _worker_score(call) for call in calls)),
        "preferred_areas": (weight.preference, sum(1 - _area_score(call) for call in calls)),
    }
    if rules.availability == "soft":
        costs["area_availability"] = (weight.availability, sum(map(outside_areas, calls)))
        costs["time_availability"] = (weight.availability, sum(map(outside_hours, calls)))
    if any(worker.fixed_cost for worker in case.instance.workers):
        used = (round_.worker for round_ in case.rounds if round_.halts)
        costs["fixed_cost"] = (weight.operating, sum(worker.fixed_cost for worker in used))
    if rules.unassigned == "soft" or not all(map(case.instance.is_mandatory, case.instance.visits)):
        optional = (visit for visit in case.left_out if not case.instance.is_mandatory(visit))
        costs["unassigned"] = (weight.unassigned, sum(visit.priority for visit in optional))
    if rules.lateness == "soft":
        costs["total_lateness"] = (weight.total_lateness, sum(call.lateness for call in calls))
        costs["worst_lateness"] = (weight.worst_lateness, max((call.lateness for call in calls), default=0))
    return costs | day_rules.costs(case.instance, case.rounds, weight)


def _staff_cost(call: Call) -> float:
    if call.contract is None:
        return 0
    fees = call.contract.fees
    fee = fees.get(call.visit.id, fees.get(call.visit.kind or "", call.contract.fee))
    return fee + call.contract.hourly_rate * call.job.duration / 60


def _skill_score(call: Call) -> float:
    wishes = call.visit.preferred_skills
    return max((wishes.get(skill, 0) for skill in call.worker.skills), default=0) if wishes else 1


def _worker_score(call: Call) -> float:
    wishes = call.visit.preferred_workers
    return wishes.get(call.worker.id, 0) if wishes else 1


def _area_score(call: Call) -> float:
    wishes = call.worker.preferred_areas
    return wishes.get(call.visit.area, 0) if wishes and call.visit.area else 1


def outside_areas(call: Call) -> bool:
    areas = call.worker.areas
    return areas is not None and call.visit.area is not None and call.visit.area not in areas


def outside_hours(call: Call) -> bool:
    """Intervals that touch or overlap count as one."""
    if call.worker.available is None:
        return False
    covered_until = call.start
    for opens, closes in sorted(call.worker.available):
        if opens <= covered_until + NOISE and closes >= covered_until - NOISE:
            covered_until = max(covered_until, closes)
            if closes >= call.end - NOISE:
                return False
    return True


def visit_starts(calls: list[Call]) -> dict[str, float]:
    """A visit starts when its first role does."""
    return {call.visit.id: call.start for call in calls if call.job.id == call.visit.jobs[0].id}


def _who(call: Call) -> str:
    return f"{quote(call.worker.id)} at visit {quote(call.visit.id)} (role {quote(call.job.id)})"


def _starts(call: Call) -> str:
    return f"{_who(call)} starts at {when(call.start, call.worker)}"


# The hard rules. Each is reported under its function's name.


def one_route(case: Case) -> Iterator[str]:
    for worker, count in Counter(round_.worker.id for round_ in case.rounds).items():
        if count > 1:
            yield f"{quote(worker)} has {count} routes"


def whole_visit(case: Case) -> Iterator[str]:
    listed = set(case.plan.unassigned)
    for visit in case.instance.visits:
        staffed = Counter(call.job.id for call in case.calls_at[visit.id])
        if staffed and visit.id in listed:
            yield f"visit {quote(visit.id)} is on a route, and also listed as unassigned"
        for job in visit.jobs:
            if staffed and staffed[job.id] != 1:
                yield f"role {quote(job.id)} of visit {quote(visit.id)} is staffed {staffed[job.id]} times"


def skills(case: Case) -> Iterator[str]:
    for call in case.calls:
        if lacking := call.job.skills.difference(call.worker.skills):
            yield f"{_who(call)} lacks {', '.join(map(quote, sorted(lacking)))}"


def contract(case: Case) -> Iterator[str]:
    for call in case.calls:
        allows = call.contract.allows if call.contract else None
        if allows is not None and call.visit.id not in allows and call.visit.kind not in allows:
            yield f"{_who(call)} is not allowed by contract {quote(call.worker.contract)}"


def refusal(case: Case) -> Iterator[str]:
    refused = {(each.client, each.worker) for each in case.instance.refusals}
    for call in case.calls:
        if (call.visit.client, call.worker.id) in refused:
            yield f"{_who(call)} is refused by the client {quote(call.visit.client)}"


def working_minutes(case: Case) -> Iterator[str]:
    for round_ in case.rounds:
        worked, cap = sum(call.job.duration for call in round_.calls), round_.worker.max_minutes
        if cap is not None and worked > cap + ROUNDING:
            yield f"{quote(round_.worker.id)} works {worked:g} minutes, over the cap of {cap:g}"


def no_route(case: Case) -> Iterator[str]:
    for round_ in case.rounds:
        for leg in round_.missing_legs:
            yield f"{quote(round_.worker.id)} {without_route(leg)}"


def travel(case: Case) -> Iterator[str]:
    for call in case.calls:
        if call.start < call.ready - ROUNDING:
            yield f"{_starts(call)}, but cannot arrive before {when(call.ready, call.worker)}"


def window_opens(case: Case) -> Iterator[str]:
    for call in case.calls:
        if call.start < (opens := call.job.window[0]) - ROUNDING:
            yield f"{_starts(call)}, before the window opens at {when(opens, call.worker)}"


def lag(case: Case) -> Iterator[str]:
    for visit in case.instance.visits:
        calls, first_role = case.calls_at[visit.id], visit.jobs[0].id
        first = next((call for call in calls if call.job.id == first_role), None)
        if first is None:
            continue
        for call in calls:
            (least, most), wait = call.job.lag, call.start - first.start
            if call.job.id != first_role and not least - ROUNDING <= wait <= most + ROUNDING:
                yield f"{_who(call)} starts {wait:g} minutes after the first role, not {least:g} to {most:g}"


def different_workers(case: Case) -> Iterator[str]:
    for visit in case.instance.visits:
        takers = Counter(call.worker.id for call in case.calls_at[visit.id] if visit.different_workers)
        for worker, count in takers.items():
            if count > 1:
                yield f"{quote(worker)} takes {count} roles of visit {quote(visit.id)}"


def _broken_gaps(case: Case) -> Iterator[tuple[Gap, float]]:
    starts = visit_starts(case.calls) if case.instance.gaps else {}
    for each in case.instance.gaps:
        if each.first in starts and each.then in starts:
            minutes, most = starts[each.then] - starts[each.first], each.at_most
            if minutes < each.at_least - ROUNDING or (most is not None and minutes > most + ROUNDING):
                yield each, minutes


def gap(case: Case) -> Iterator[str]:
    for each, minutes in _broken_gaps(case):
        if not isinstance(each, SameTime):
            found = f"{minutes:g} minutes after {quote(each.first)}"
            yield f"visit {quote(each.then)} starts {found}, not {each.wanted}"


def same_time(case: Case) -> Iterator[str]:
    """Once for each visit: a day that is off its time is so against all others."""
    told = set()
    for each, minutes in _broken_gaps(case):
        if isinstance(each, SameTime) and each.of not in told:
            told.add(each.of)
            found = (
                f"{abs(minutes - each.at_least - each.within):g} minutes off the time of {quote(each.first)}"
            )
            yield f"visit {quote(each.then)} starts {found}, not within {each.within:g}"


def lateness(case: Case) -> Iterator[str]:
    for call in case.calls:
        if call.lateness > ROUNDING:
            yield f"{_who(call)} {call.visit.met_by}s {call.lateness:g} minutes late"


def area_availability(case: Case) -> Iterator[str]:
    for call in filter(outside_areas, case.calls):
        yield f"{_who(call)} is not available in {quote(call.visit.area)}"


def time_availability(case: Case) -> Iterator[str]:
    for call in filter(outside_hours, case.calls):
        start, end = (when(time, call.worker) for time in (call.start, call.end))
        yield f"{_who(call)} is not available from {start} to {end}"


def unassigned(case: Case) -> Iterator[str]:
    for visit in filter(case.instance.is_mandatory, case.left_out):
        yield f"visit {quote(visit.id)} is not served"
