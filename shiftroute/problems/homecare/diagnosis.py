"""Proofs that a visit cannot be served in any plan, in the user's words."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags
from shiftroute.problems.explanation.insertion_filter import Hurdle, Obstacle
from shiftroute.problems.explanation.reach import Reach
from shiftroute.problems.homecare.arrays import EPSILON, Tables
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from shiftroute.problems.schema.clock import format_clock

# Each takes up to 0.15 ms, and a run that is cut short may leave out 25,000.
_MOST_DIAGNOSED = 1_500

Tests = Iterator[tuple[Flags, Hurdle]]

LAGS = Hurdle(
    "lag", "availability", "the lag between its roles does not fit their windows, and lateness is hard"
)


def impossible_visits(tables: Tables, visits: Iterable[int]) -> dict[int, str]:
    """Those for which a simple proof is found. Other visits may still crowd out the rest."""
    instance, chosen = tables.instance, list(visits)
    if not chosen:
        return {}
    if len(chosen) > _MOST_DIAGNOSED:
        has_taker = np.logical_and.reduceat(np.isfinite(tables.price.min(axis=1)), tables.first_role)
        chosen.sort(key=lambda visit: (not tables.required[visit], bool(has_taker[visit])))
        del chosen[_MOST_DIAGNOSED:]
    reach = Reach(tables.roads, instance.places, (visit.place for visit in instance.visits))
    reasons = ((visit, _why_impossible(tables, visit, reach)) for visit in chosen)
    return {v: f"visit {quote(instance.visits[v].id)} cannot be served: {why}" for v, why in reasons if why}


def no_plan(tables: Tables) -> str:
    """What to say once a model has proven that there is none."""
    if not (tables.former and (tables.former.pinned.any() or tables.now > 0)):
        return "no plan serves every visit"
    return f"{PINS_CLASH}: no plan keeps them" + " and serves every visit" * tables.must_serve


def left_out_remarks(tables: Tables, left_out: list[int]) -> list[str]:
    """What is known about the visits that a search has not placed."""
    impossible = impossible_visits(tables, left_out)
    missed = [visit for visit in left_out if tables.required[visit] and visit not in impossible]
    crowded_out = [quote(tables.instance.visits[visit].id) for visit in missed]
    remarks = list(impossible.values())
    if crowded_out:
        remarks.append(f"the best attempt left out {some(crowded_out)}, for which it found no place")
    return remarks


def obstacle(
    tables: Tables, visit: int, reach: Reach, further: Callable[[Tables, int], Tests] = lambda *_: iter(())
) -> Obstacle | None:
    """A proof that holds whichever other visits the tables have, unless the `further` tests need them."""
    if not lags_fit(tables, visit):
        return Obstacle(LAGS.cause, _why_no_start(tables, visit))
    candidates = {}
    for role in tables.roles_of(visit):
        which = f"for role {quote(tables.jobs[role].id)}, " * bool(tables.visit_size[visit] > 1)
        way = int(tables.place[role]), tables.start_place, tables.end_place
        able, found = _left_by(conditions(tables, role), np.ones(tables.workers, dtype=bool))
        if not (found := found or reach.obstacle(*way, able)):
            able, found = _left_by(further(tables, role), able & reach.travellers(*way))
        if found:
            return found._replace(message=which + found.message)
        candidates[role] = able
    return _too_few_workers(tables, candidates)


def _left_by(tests: Tests, able: Flags) -> tuple[Flags, Obstacle | None]:
    for passing, (_, cause, message) in tests:
        if not (able := able & passing).any():
            return able, Obstacle(cause, message)
    return able, None


def _why_impossible(tables: Tables, visit: int, reach: Reach) -> str | None:
    found = obstacle(tables, visit, reach, _in_time)
    return found.message if found else None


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


def conditions(tables: Tables, role: int) -> Tests:
    """The workers whom each rule leaves for a role, whatever other visits there are."""
    staff, job, visit = tables.staff, tables.jobs[role], tables.instance.visits[tables.visit[role]]

    def unavailable(rule: str, message: str) -> Hurdle:
        return Hurdle(rule, "availability", message)

    skills = " and ".join(map(quote, sorted(job.skills)))
    yield staff.skilled(job), Hurdle("skills", "skill", f"no worker has {skills}")
    whose = "skilled worker's" if job.skills else "worker's"
    yield np.isfinite(staff.fees(visit)), unavailable("contract", f"no {whose} contract allows it")
    too_long = f"its {job.duration:g} minutes exceed every able worker's cap"
    yield job.duration <= staff.caps, unavailable("working_minutes", too_long)
    if tables.hard_availability:
        elsewhere = f"no able worker is available in {quote(visit.area)}"
        yield ~staff.outside_area(visit.area), unavailable("area_availability", elsewhere)
        off_duty = "no able worker is available at that time"
        yield tables.can_fit_hours[role], unavailable("time_availability", off_duty)


def _in_time(tables: Tables, role: int) -> Tests:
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


def may_share(tables: Tables, role: int, mate: int) -> bool:
    """Whether their lags let one worker take both roles, one after the other."""
    orders = (role, mate), (mate, role)
    return any(tables.duration[first] <= -tables.least_lag(then, first) + EPSILON for first, then in orders)


def _too_few_workers(tables: Tables, candidates: dict[int, Flags]) -> Obstacle | None:
    """Hall's condition, over small groups of roles that must overlap in time and over all of them."""
    for size in sorted({2, 3, len(candidates)} - {1}):
        for group in combinations(candidates, size):
            able = np.flatnonzero(np.any([candidates[role] for role in group], axis=0))
            if len(able) < size and not any(may_share(tables, *pair) for pair in combinations(group, 2)):
                skilled = np.any([tables.staff.skilled(tables.jobs[role]) for role in group], axis=0).sum()
                names = some([quote(tables.instance.workers[worker].id) for worker in able])
                message = f"it needs {size} workers at once, and only {names} can take those roles"
                return Obstacle("skill" if skilled < size <= tables.workers else "availability", message)
    return None
