"""The optimum of a tiny home-care instance by enumeration, judged by the checker alone."""

from functools import cache
from itertools import permutations, product

from shiftroute.problems.homecare import Plan, Route, Stop
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.rounds import atlases_of
from tests.support.random_days import random_day, with_fixed_starts


@cache
def day_and_optimum(seed, fixed=False):
    """The optimum is None if no plan is feasible."""
    instance = with_fixed_starts(random_day(seed)) if fixed else random_day(seed)
    return instance, day_optimum(instance)


def day_optimum(instance):
    verdicts = (check(instance, plan) for plan in candidate_plans(instance))
    return min((verdict.objective for verdict in verdicts if verdict.feasible), default=None)


def candidate_plans(instance, not_before=lambda key: 0):
    """Every routing at its earliest starts, for every choice of hours that each role might wait for."""
    roads = atlases_of(instance)
    for routes in _routings(instance):
        calls = [(worker, visit, job) for worker, route in routes for visit, job in route]
        releases = [
            {job.window[0], *(max(job.window[0], opens) for opens, _ in worker.available or ())}
            for worker, _, job in calls
        ]
        keys, steps = [(visit.id, job.id) for _, visit, job in calls], _steps(roads, routes)
        for release in product(*releases):
            starts = _earliest_starts(
                steps,
                {key: max(time, not_before(key)) for key, time in zip(keys, release, strict=True)},
            )
            if starts is not None:
                yield Plan(routes=[_route(worker, route, starts) for worker, route in routes])


def _route(worker, route, starts):
    stops = [Stop(visit=visit.id, role=job.id, start=starts[visit.id, job.id]) for visit, job in route]
    return Route(worker=worker.id, stops=stops)


def _routings(instance):
    for served in product([True, False], repeat=len(instance.visits)):
        jobs = [
            (visit, job)
            for visit, kept in zip(instance.visits, served, strict=True)
            if kept
            for job in visit.jobs
        ]
        for owners in product(instance.workers, repeat=len(jobs)):
            shares = [
                [job for job, owner in zip(jobs, owners, strict=True) if owner is worker]
                for worker in instance.workers
            ]
            for orders in product(*map(permutations, shares)):
                yield list(zip(instance.workers, orders, strict=True))


def _steps(roads, routes):
    """For each route's calls: its key, its visit's first role's, the drive to it, and the job."""
    return [
        [
            (
                (visit.id, job.id),
                (visit.id, visit.jobs[0].id),
                roads[worker.profile].minutes(here, visit.place),
                job,
            )
            for (visit, job), here in zip(route, [worker.start, *(v.place for v, _ in route)], strict=False)
        ]
        for worker, route in routes
    ]


def _earliest_starts(steps, starts):
    for _ in range(2 * len(starts) + 2):
        before = dict(starts)
        for route in steps:
            time = 0
            for own, first, drive, job in route:
                starts[own] = max(starts[own], time + drive, starts[first] + job.lag[0])
                starts[first] = max(starts[first], starts[own] - job.lag[1])
                time = starts[own] + job.duration
        if all(abs(starts[key] - before[key]) < 1e-9 for key in starts):
            return starts
    return None
