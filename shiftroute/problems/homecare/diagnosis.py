"""Proofs that a visit cannot be served in any plan, in the user's words."""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags
from shiftroute.problems.clock import format_clock
from shiftroute.problems.funnel import Hurdle
from shiftroute.problems.homecare.tables import EPSILON, Tables

LAGS = Hurdle(
    "lag", "availability", "the lag between its roles does not fit their windows, and lateness is hard"
)


def impossible_visits(tables: Tables, visits: Iterable[int]) -> dict[int, str]:
    reasons = ((visit, why_impossible(tables, visit)) for visit in visits)
    names = tables.instance.visits
    return {visit: f"visit {quote(names[visit].id)} cannot be served: {why}" for visit, why in reasons if why}


def left_out_remarks(tables: Tables, left_out: list[int]) -> list[str]:
    """What is known about the visits that a search has not placed."""
    impossible = impossible_visits(tables, left_out)
    missed = [visit for visit in left_out if tables.required[visit] and visit not in impossible]
    crowded_out = [quote(tables.instance.visits[visit].id) for visit in missed]
    remarks = list(impossible.values())
    if crowded_out:
        remarks.append(
            f"the best attempt left out {some(crowded_out)}, having found no room in any able worker's day"
        )
    return remarks


def why_impossible(tables: Tables, visit: int) -> str | None:
    """None means only that no simple proof exists: other visits may still crowd this one out."""
    if not lags_fit(tables, visit):
        return _why_no_start(tables, visit)
    candidates = {}
    for role in tables.roles_of(visit):
        able = np.ones(tables.workers, dtype=bool)
        for passing, (_, _, reason) in chain(conditions(tables, role), _reach(tables, role)):
            able &= passing
            if not able.any():
                return f"for role {quote(tables.jobs[role].id)}, {reason}"
        candidates[role] = able
    return _too_few_workers(tables, candidates)


def _why_no_start(tables: Tables, visit: int) -> str:
    """The visit's own windows and lags may leave none, or else it is the pins."""
    roles = tables.roles_of(visit)
    opens, closes = np.array([tables.jobs[role].window for role in roles]).T
    first, last = (opens - tables.max_lag[roles]).max(), (closes - tables.min_lag[roles]).min()
    if tables.hard_lateness and first > last + EPSILON:
        return LAGS.message
    if tables.former and tables.former.pinned[roles].any():
        return "its pinned start leaves a role no time that its window and lag allow"
    due = format_clock(np.minimum(closes, last + tables.max_lag[roles]).min())
    return f"it had to start by {due}, and nothing new may start before {format_clock(tables.now)}"


def lags_fit(tables: Tables, visit: int) -> bool:
    return all(tables.earliest[role] <= tables.latest[role] + EPSILON for role in tables.roles_of(visit))


def conditions(tables: Tables, role: int) -> Iterator[tuple[Flags, Hurdle]]:
    """The workers whom each rule leaves for a role, whatever other visits there are."""
    staff, job, visit = tables.staff, tables.jobs[role], tables.instance.visits[tables.visit[role]]

    def unavailable(rule: str, message: str) -> Hurdle:
        return Hurdle(rule, "availability", message)

    skills = " and ".join(map(quote, sorted(job.skills)))
    yield staff.skilled(job), Hurdle("skills", "skill", f"no worker has {skills}")
    yield np.isfinite(staff.fees(visit)), unavailable("contract", "no skilled worker's contract allows it")
    too_long = f"its {job.duration:g} minutes exceed every able worker's cap"
    yield job.duration <= staff.caps, unavailable("working_minutes", too_long)
    if tables.hard_availability:
        elsewhere = f"no able worker is available in {quote(visit.area)}"
        yield ~staff.outside_area(visit.area), unavailable("area_availability", elsewhere)
        off_duty = "no able worker is available at that time"
        yield tables.can_fit_hours[role], unavailable("time_availability", off_duty)


def _reach(tables: Tables, role: int) -> Iterator[tuple[Flags, Hurdle]]:
    if tables.hard_lateness:
        too_far = f"no able worker can get there by minute {tables.latest[role]:g}"
        yield _in_reach(tables, role), Hurdle("travel", "availability", too_far)


def _in_reach(tables: Tables, role: int) -> Flags:
    place, latest = tables.place[[role]], tables.latest[role] + EPSILON
    direct: Flags = tables.roads.minutes(tables.start_place, place)[:, 0] <= latest
    if direct.all() or tables.roads.distance_matrix is None:
        return direct
    # A matrix need not obey the triangle inequality: the way through another visit may be quicker.
    arrivals = tables.earliest + tables.duration + tables.roads.minutes(tables.place, place)[:, 0]
    return direct | (np.delete(arrivals, role) <= latest).any()


def _too_few_workers(tables: Tables, candidates: dict[int, Flags]) -> str | None:
    """Hall's condition, over small groups of roles that must overlap in time and over all of them."""

    def may_follow(first: int, second: int) -> bool:
        return bool(tables.duration[first] <= -tables.least_lag(second, first) + EPSILON)

    for size in sorted({2, 3, len(candidates)} - {1}):
        for group in combinations(candidates, size):
            overlap = not any(may_follow(a, b) or may_follow(b, a) for a, b in combinations(group, 2))
            able = np.flatnonzero(np.any([candidates[role] for role in group], axis=0))
            if overlap and len(able) < size:
                names = some([quote(tables.instance.workers[worker].id) for worker in able])
                return f"it needs {size} workers at once, and only {names} can take those roles"
    return None
