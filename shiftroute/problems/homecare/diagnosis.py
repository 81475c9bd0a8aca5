"""Proofs that a visit cannot be served in any plan, in the user's words."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags
from shiftroute.problems.explanation.insertion_filter import Criterion, Obstacle
from shiftroute.problems.explanation.reach import Reach
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from shiftroute.problems.planning.view import counted
from shiftroute.problems.schema.clock import format_clock

# Each takes up to 0.15 ms, and a run that is cut short may leave out 25,000.
_MOST_DIAGNOSED = 1_500

Tests = Iterator[tuple[Flags, Criterion]]

LAGS = Criterion(
    "lag", "availability", "the lag between its roles does not fit their windows, and lateness is hard"
)


def impossible_visits(arrays: InstanceArrays, visits: Iterable[int]) -> dict[int, str]:
    """Those for which a simple proof is found. Other visits may still crowd out the rest."""
    instance, chosen = arrays.instance, list(visits)
    if not chosen:
        return {}
    if len(chosen) > _MOST_DIAGNOSED:
        has_taker = np.logical_and.reduceat(np.isfinite(arrays.price.min(axis=1)), arrays.first_role)
        chosen.sort(key=lambda visit: (not arrays.required[visit], bool(has_taker[visit])))
        del chosen[_MOST_DIAGNOSED:]
    reach = Reach(arrays.roads, instance.places, (visit.place for visit in instance.visits))
    reasons = ((visit, _why_impossible(arrays, visit, reach)) for visit in chosen)
    return {v: f"visit {quote(instance.visits[v].id)} cannot be served: {why}" for v, why in reasons if why}


def clashing_gap(arrays: InstanceArrays) -> str | None:
    """One that the windows of two visits that must be served rule out."""
    for (role, other), minutes in arrays.gaps.items():
        visits = arrays.visit[[role, other]]
        if arrays.required[visits].all() and arrays.earliest[role] + minutes > arrays.latest[other] + EPSILON:
            names = " and ".join(quote(arrays.instance.visits[each].id) for each in visits)
            return (
                f"the visits {names} must be served, and the times that they may start do not allow their gap"
            )
    return None


def no_plan(arrays: InstanceArrays) -> str:
    """What to say once a model has proven that there is none."""
    if arrays.side or (arrays.week and not (arrays.reference and arrays.now > 0)):
        rules = "the constraints" if arrays.side else "every hard rule of the week"
        return f"no plan keeps {rules}" + f" and serves {_every(arrays)}" * bool(arrays.mandatory.any())
    if not (arrays.reference and (arrays.reference.pinned.any() or arrays.now > 0)):
        return f"no plan serves {_every(arrays)}"
    return f"{PINS_CLASH}: no plan keeps them" + f" and serves {_every(arrays)}" * bool(
        arrays.mandatory.any()
    )


def _every(arrays: InstanceArrays) -> str:
    return "every visit" if arrays.must_serve else "every mandatory visit"


def left_out_remarks(arrays: InstanceArrays, left_out: list[int]) -> list[str]:
    """What is known about the visits that a search has not placed."""
    impossible = impossible_visits(arrays, left_out)
    missed = [visit for visit in left_out if arrays.required[visit] and visit not in impossible]
    crowded_out = [quote(arrays.instance.visits[visit].id) for visit in missed]
    remarks = list(impossible.values())
    if crowded_out:
        remarks.append(f"the best attempt left out {some(crowded_out)}, for which it found no place")
    return remarks


def obstacle(
    arrays: InstanceArrays,
    visit: int,
    reach: Reach,
    further: Callable[[InstanceArrays, int], Tests] = lambda *_: iter(()),
) -> Obstacle | None:
    """A proof that holds whichever other visits the arrays have, unless the `further` tests need them."""
    if not lags_fit(arrays, visit):
        return Obstacle(LAGS.cause, _why_no_start(arrays, visit))
    candidates = {}
    for role in arrays.roles_of(visit):
        which = f"for role {quote(arrays.jobs[role].id)}, " * bool(arrays.visit_size[visit] > 1)
        way = int(arrays.place[role]), arrays.start_place, arrays.end_place
        able, found = _left_by(conditions(arrays, role), np.ones(arrays.workers, dtype=bool))
        if not (found := found or reach.obstacle(*way, able)):
            able, found = _left_by(further(arrays, role), able & reach.travellers(*way))
        if found:
            return found._replace(message=which + found.message)
        candidates[role] = able
    return _too_few_workers(arrays, candidates) or _too_many_carers(arrays, visit)


def _too_many_carers(arrays: InstanceArrays, visit: int) -> Obstacle | None:
    roles = arrays.roles_of(visit)
    if not arrays.week or any(may_share(arrays, *pair) for pair in combinations(roles, 2)):
        return None
    most, most_new, known = arrays.week.clients[arrays.week.client_of[roles[0]]]
    if len(roles) <= (cap := min(most, most_new + len(known))):
        return None
    return Obstacle(
        "availability", f"it needs {counted(len(roles), 'worker')}, and its client may see only {cap:g}"
    )


def _left_by(tests: Tests, able: Flags) -> tuple[Flags, Obstacle | None]:
    for passing, (_, cause, message) in tests:
        if not (able := able & passing).any():
            return able, Obstacle(cause, message)
    return able, None


def _why_impossible(arrays: InstanceArrays, visit: int, reach: Reach) -> str | None:
    found = obstacle(arrays, visit, reach, _in_time)
    return found.message if found else None


def _why_no_start(arrays: InstanceArrays, visit: int) -> str:
    """The visit's own windows and lags may leave none, or else it is the pins."""
    roles = arrays.roles_of(visit)
    opens, closes = np.array([arrays.jobs[role].window for role in roles]).T
    first, last = (opens - arrays.max_lag[roles]).max(), (closes - arrays.min_lag[roles]).min()
    if arrays.hard_lateness and (closes < opens).any():
        return "it lasts longer than the window that it has to end in, and lateness is hard"
    if arrays.hard_lateness and first > last + EPSILON:
        return LAGS.message
    if arrays.reference and arrays.reference.pinned[roles].any():
        return "its pinned start leaves a role no time that its window and lag allow"
    due = format_clock(np.minimum(closes, last + arrays.max_lag[roles]).min())
    return f"it had to start by {due}, and nothing new may start before {format_clock(arrays.now)}"


def lags_fit(arrays: InstanceArrays, visit: int) -> bool:
    return all(arrays.earliest[role] <= arrays.latest[role] + EPSILON for role in arrays.roles_of(visit))


def conditions(arrays: InstanceArrays, role: int) -> Tests:
    """The workers whom each rule leaves for a role, whatever other visits there are."""
    staff, job, visit = arrays.staff, arrays.jobs[role], arrays.instance.visits[arrays.visit[role]]

    def unavailable(rule: str, message: str) -> Criterion:
        return Criterion(rule, "availability", message)

    skills = " and ".join(map(quote, sorted(job.skills)))
    yield staff.skilled(job), Criterion("skills", "skill", f"no worker has {skills}")
    whose = "skilled worker's" if job.skills else "worker's"
    if arrays.week:
        yield staff.at_work(visit), unavailable("day_off", f"it is every {whose} day off")
    yield np.isfinite(staff.fees(visit)), unavailable("contract", f"no {whose} contract allows it")
    if arrays.instance.refusals:
        yield staff.accepted(visit), unavailable("refusal", "its client refuses every able worker")
    too_long = f"its {job.duration:g} minutes exceed every able worker's cap"
    yield job.duration <= staff.caps, unavailable("working_minutes", too_long)
    if arrays.longest.min() < np.inf:
        too_long = f"its {job.duration:g} minutes exceed every able worker's longest day"
        yield job.duration <= arrays.longest + EPSILON, unavailable("day_length", too_long)
    if arrays.back_by.min() < np.inf:
        yield arrays.fits_shift[role], unavailable("shift", "it lies outside every able worker's shift")
    if arrays.hard_availability:
        elsewhere = f"no able worker is available in {quote(visit.area)}"
        yield ~staff.outside_area(visit.area), unavailable("area_availability", elsewhere)
        off_duty = "no able worker is available at that time"
        yield arrays.can_fit_hours[role], unavailable("time_availability", off_duty)


def _in_time(arrays: InstanceArrays, role: int) -> Tests:
    if arrays.hard_lateness:
        too_far = f"no able worker can get there by minute {arrays.latest[role]:g}"
        yield _in_reach(arrays, role), Criterion("travel", "availability", too_far)


def _in_reach(arrays: InstanceArrays, role: int) -> Flags:
    place, latest = arrays.place[[role]], arrays.latest[role] + EPSILON
    direct: Flags = (
        arrays.begins + arrays.roads_of.leg_minutes(np.arange(arrays.workers), arrays.start_place, place)
        <= latest
    )
    if direct.all() or arrays.roads.distance_matrix is None:
        return direct
    # A matrix need not obey the triangle inequality: the way through another visit may be quicker.
    arrivals = arrays.earliest + arrays.duration + arrays.roads.minutes(arrays.place, place)[:, 0]
    return direct | (np.delete(arrivals, role) <= latest).any()


def may_share(arrays: InstanceArrays, role: int, mate: int) -> bool:
    return arrays.may_share(role, mate) and not arrays.apart[role]


def _too_few_workers(arrays: InstanceArrays, candidates: dict[int, Flags]) -> Obstacle | None:
    """Hall's condition, over small groups of roles that must overlap in time and over all of them."""
    for size in sorted({2, 3, len(candidates)} - {1}):
        for group in combinations(candidates, size):
            able = np.flatnonzero(np.any([candidates[role] for role in group], axis=0))
            if len(able) < size and not any(may_share(arrays, *pair) for pair in combinations(group, 2)):
                skilled = np.any([arrays.staff.skilled(arrays.jobs[role]) for role in group], axis=0).sum()
                names = some([quote(arrays.instance.workers[worker].id) for worker in able])
                message = f"it needs {size} workers at once, and only {names} can take those roles"
                return Obstacle("skill" if skilled < size <= arrays.workers else "availability", message)
    return None
