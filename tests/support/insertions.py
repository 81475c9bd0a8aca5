"""Every insertion into a tiny plan, by brute force, and plans that are built from such insertions."""

import random
from itertools import combinations, groupby, permutations, product

from shiftroute.api.replanning import judge
from shiftroute.problems import darp, homecare, patterns, roster, shuttle, tasks
from shiftroute.problems.homecare.rounds import atlases_of
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.lines import current_plan, lines_of
from shiftroute.problems.roster.checker import cover_of
from shiftroute.problems.roster.lines import lines_of as roster_lines
from shiftroute.problems.shuttle.diaries import diaries_of
from shiftroute.problems.tasks.rounds import Job
from shiftroute.problems.travel.atlas import Atlas
from tests.support import depots, random_days, regions, resorts, rides, wards, working_days
from tests.support.days import constructed

UNDONE = {"served", "unassigned"}


def broken(verdict):
    return {each.rule for each in verdict.violations} - UNDONE


class Problem:
    """`work` lists all that could be inserted, and `insertions` the details of every way to insert one."""

    def plan(self, instance, rng, steps, start=None):
        plan = start or self.empty(instance, rng)
        for _ in range(steps):
            work = self.work(instance, plan)
            chosen = rng.choice(work) if work else None
            details = list(self.insertions(instance, plan, chosen)) if work else []
            for detail in rng.sample(details, min(len(details), 12)):
                larger = self.applied(instance, plan, chosen, detail)
                if not broken(judge(instance, None, larger)):
                    plan = larger
                    break
        return plan


class Visits(Problem):
    def instance(self, seed):
        return random_days.random_day(seed, roles=5, workers=2)

    def empty(self, instance, rng):
        return homecare.Plan(routes=[{"worker": worker.id} for worker in instance.workers])

    def work(self, instance, plan):
        served = {stop.visit for route in plan.routes for stop in route.stops}
        return [visit for visit in instance.visits if visit.id not in served]

    def insertions(self, instance, plan, visit, now=0):
        """At the earliest starts, for each interval that a role might wait for, and each order of roles."""
        atlas = {worker.id: atlases_of(instance)[worker.profile] for worker in instance.workers}
        visits = {each.id: each for each in instance.visits}

        def places(worker, route):
            here, free = worker.start, 0
            for position, stop in enumerate([*route.stops, None]):
                ready = max(now, free + atlas[worker.id].minutes(here, visit.place))
                for release in {ready, *(max(ready, opens) for opens, _ in worker.available or ())}:
                    yield worker.id, position, release
                if stop:
                    here = visits[stop.visit].place
                    free = stop.start + next(j.duration for j in visits[stop.visit].jobs if j.id == stop.role)

        seats = [seat for each in zip(instance.workers, plan.routes, strict=True) for seat in places(*each)]
        jobs, seen = visit.jobs, set()
        for team, order in product(product(seats, repeat=len(jobs)), permutations(range(len(jobs)))):
            lags = [(0, n, job.lag[0]) for n, job in enumerate(jobs)]
            lags += [(n, 0, -job.lag[1]) for n, job in enumerate(jobs)]
            lags += [
                (a, b, jobs[a].duration + atlas[team[a][0]].minutes(visit.place, visit.place))
                for a, b in combinations(order, 2)
                if team[a][:2] == team[b][:2]
            ]
            starts = [max(release, job.window[0]) for job, (*_, release) in zip(jobs, team, strict=True)]
            for a, b, minutes in lags * len(jobs):
                starts[b] = max(starts[b], starts[a] + minutes)
            last_first = sorted(order, key=lambda n: (*team[n][:2], order.index(n)), reverse=True)
            key = tuple((*team[n][:2], jobs[n].id, starts[n]) for n in last_first)
            if key not in seen and all(starts[b] >= starts[a] + minutes - 1e-9 for a, b, minutes in lags):
                seen.add(key)
                yield [
                    (name, at, homecare.Stop(visit=visit.id, role=role, start=t)) for name, at, role, t in key
                ]

    def applied(self, instance, plan, visit, detail, reference=None):
        routes = {
            r.worker: {"worker": r.worker, "stops": [*r.stops], "breaks": r.breaks} for r in plan.routes
        }
        for worker, position, halt in detail:
            if position is None:
                routes[worker]["breaks"] = [halt]
            else:
                routes[worker]["stops"].insert(position, halt)
        return homecare.Plan(routes=list(routes.values()))


class WorkingDays(Visits):
    """Every time is on a grid. Where a break is due, a plan gets one at random."""

    def instance(self, seed):
        return working_days.random_working_day(seed, roles=5, workers=2)

    def insertions(self, instance, plan, visit, now=0):
        def seats(job):
            for route, start in product(
                plan.routes, range(int(max(now, job.window[0])), 300, working_days.STEP)
            ):
                position = sum(stop.start < start for stop in route.stops)
                yield route.worker, position, homecare.Stop(visit=visit.id, role=job.id, start=start)

        for first, *others in product(*map(seats, visit.jobs)):
            lags = zip(visit.jobs[1:], others, strict=True)
            if all(job.lag[0] <= stop.start - first[2].start <= job.lag[1] for job, (*_, stop) in lags):
                yield sorted([first, *others], key=lambda each: -each[2].start)

    def plan(self, instance, rng, steps, start=None):
        if start or rng.random() < 0.3:
            return super().plan(instance, rng, steps, start)
        some = instance.model_copy(
            update={"visits": tuple(rng.sample(instance.visits, 1 + steps % 2)), "gaps": ()}
        )
        plan = constructed(some).best.plan()
        return self.empty(instance, rng) if broken(judge(instance, None, plan)) else plan


class Tasks(Problem):
    starts = range(depots.HORIZON + 1)

    def instance(self, seed):
        return depots.random_depot(seed, tasks=4)

    def empty(self, instance, rng):
        return tasks.Plan(assignments=())

    def work(self, instance, plan):
        return [task for task in instance.tasks if task.id not in {each.task for each in plan.assignments}]

    def insertions(self, instance, plan, task, now=0):
        """Every time in the instance is whole."""
        for resources in permutations(instance.resources, len(task.skills)):
            crew = tuple(zip(resources, task.skills, strict=True))
            if all(skill in resource.skills for resource, skill in crew):
                yield from (Job(task, start, None, crew) for start in self.starts)

    def applied(self, instance, plan, task, job, reference=None):
        crew = [{"resource": resource.id, "skill": skill} for resource, skill in job.crew]
        return tasks.Plan(
            assignments=[*plan.assignments, {"task": task.id, "start": job.start, "crew": crew}]
        )


class Rides(Problem):
    def instance(self, seed):
        return rides.random_rides(seed, requests=4)

    def empty(self, instance, rng):
        return darp.Plan(routes=())

    def work(self, instance, plan):
        served = {stop.request for route in plan.routes for stop in route.stops}
        return [request for request in instance.requests if request.id not in served]

    def insertions(self, instance, plan, request, now=0):
        on, off = (darp.Stop(request=request.id, action=action) for action in ("pickup", "delivery"))
        for number, stops in enumerate([*(route.stops for route in plan.routes), ()]):
            for a, b in combinations(range(len(stops) + 2), 2):
                yield number, darp.Route(stops=[*stops[:a], on, *stops[a : b - 1], off, *stops[b - 1 :]])

    def applied(self, instance, plan, request, detail, reference=None):
        number, route = detail
        return darp.Plan(routes=[*plan.routes[:number], route, *plan.routes[number + 1 :]])


class Rosters(Problem):
    def instance(self, seed):
        return wards.random_ward(seed, staff=2, days=random.Random(seed).choice([3, 8, 9, 15, 29]))

    def empty(self, instance, rng):
        """Each line is the first random one that is valid, if any is."""
        assignments = {}
        for _ in range(8):
            plan = wards.random_plan(instance, rng.random(), rng.random())
            faults = " ".join(each.message for each in judge(instance, None, plan).violations)
            for name in (each.id for each in instance.employees if each.id not in faults):
                assignments.setdefault(name, [each for each in plan.assignments if each.employee == name])
        return roster.Plan(assignments=[each for own in assignments.values() for each in own])

    def work(self, instance, plan):
        shifts, skills = (
            [each.id for each in instance.shifts],
            [each.id for each in instance.skills] or [None],
        )
        short = (cell[:3] for cell in cover_of(instance, roster_lines(instance, plan)) if cell.short)
        return sorted(short, key=lambda cell: (cell[0], shifts.index(cell[1]), skills.index(cell[2])))

    def insertions(self, instance, plan, cell, now=0):
        day, shift, skill = cell
        every = (
            roster.Assignment(employee=e.id, day=day, shift=shift, skill=skill) for e in instance.employees
        )
        return [each for each in every if each not in plan.assignments]

    def applied(self, instance, plan, cell, new, reference=None):
        others = [each for each in plan.assignments if (each.employee, each.day) != (new.employee, new.day)]
        return roster.Plan.model_construct(assignments=(*others, new))


class Shuttles(Problem):
    def instance(self, seed):
        return resorts.random_resort(seed, hours=7, shifts=4)

    def empty(self, instance, rng):
        """Perhaps with a break, between two hours of work at one place."""
        for worker, one, other in product(instance.workers, instance.shifts, instance.shifts):
            if (
                one.place == other.place
                and (first := one.hours[0]) + 2 <= other.hours[-1]
                and rng.random() < 0.5
            ):
                words = [">", one.id, *[f"~{one.place}"] * (other.hours[-1] - first - 1), other.id, ">"]
                plan = self._routed(instance, [resorts.duty(worker.id, first - 1, " ".join(words))], [])
                if judge(instance, None, plan).feasible:
                    return plan
        return shuttle.Plan(duties=())

    def plan(self, instance, rng, steps, start=None):
        """Two of its tours are one, where that is valid."""
        plan = super().plan(instance, rng, steps, start)
        for one, other in permutations(plan.tours, 2):
            rest = [tour for tour in plan.tours if tour not in (one, other)]
            joined = shuttle.Plan(
                duties=plan.duties, tours=[*rest, {"day": 0, "stops": one.stops + other.stops}]
            )
            if one.stops[-1].time < other.stops[0].time and judge(instance, None, joined).feasible:
                return joined
        return plan

    def _lacks(self, instance, plan, shift):
        worked = [h for diary in diaries_of(instance, plan) for h, own in diary.worked() if own is shift]
        return [
            hour
            for hour in shift.hours
            if worked.count(hour) < shift.min_persons or len(worked) < shift.min_hours
        ]

    def work(self, instance, plan):
        return [shift for shift in instance.shifts if self._lacks(instance, plan, shift)]

    def insertions(self, instance, plan, shift, now=0):
        diaries, lacks = (
            {each.worker.id: each for each in diaries_of(instance, plan)},
            self._lacks(instance, plan, shift),
        )
        for worker, (start, end) in product(
            instance.workers, combinations([*shift.hours, shift.hours.stop], 2)
        ):
            away = diaries[worker.id].away if worker.id in diaries else {}
            taken = {hour: away[hour] for hour in range(start - 1, end + 1) if hour in away}
            doing = {hour: (each.activity == "travel", each.place) for hour, each in taken.items()}
            here, riding = (False, shift.place), (True, None)
            kinds = {
                "from home": not doing,
                "staying on": doing == {start - 1: here, start: riding},
                "coming earlier": doing == {end - 1: riding, end: here},
                "in place of a break": all(
                    taken.get(h) == ("break", shift.place, None) for h in range(start, end)
                ),
            }
            if any(start <= hour < end for hour in lacks):
                yield from ((worker.id, start, end, kind) for kind, applies in kinds.items() if applies)

    def applied(self, instance, plan, shift, detail, reference=None):
        """An insertion that clashes becomes a second duty."""
        name, start, end, kind = detail
        new = dict.fromkeys(range(start, end), shift.id)
        new |= {start - 1: ">"} if kind in ("from home", "coming earlier") else {}
        new |= {end: ">"} if kind in ("from home", "staying on") else {}
        replaced = () if kind == "from home" else range(start, end)
        duties = [
            resorts.duty(
                diary.worker.id,
                hour,
                doing.shift.id if doing.shift else f"~{doing.place}" if doing.place else ">",
            )
            for diary in diaries_of(instance, plan)
            for hour, doing in diary.away.items()
            if diary.worker.id != name or hour not in replaced
        ]
        duties += [resorts.duty(name, hour, word) for hour, word in new.items() if hour >= 0]
        return self._routed(instance, duties, plan.tours)

    def _routed(self, instance, duties, tours):
        """Rides keep their stops, and each new one gets a tour without waiting."""
        atlas, plan = Atlas(instance.places, instance.travel), shuttle.Plan(duties=duties)
        needed = {(r.worker.id, r.hour): r for diary in diaries_of(instance, plan) for r in diary.rides()}
        kept = []
        for tour in tours:
            pairs = zip(tour.stops[::2], tour.stops[1::2], strict=True)
            own = [
                pair
                for pair in pairs
                if needed.pop((pair[0].worker, (pair[0].time + pair[1].time) // 120), None)
            ]
            kept += [{"day": 0, "stops": [stop for pair in own for stop in pair]}] * bool(own)
        for (name, hour), ride in needed.items():
            minutes = atlas.minutes(ride.origin, ride.destination)
            leaves = 60 * hour + (60 - minutes) * (ride.origin == ride.worker.home)
            kept.append(resorts.tour(f"+{name}@{leaves} -{name}@{leaves + minutes}"))
        return shuttle.Plan(duties=duties, tours=kept)


class Patterns(Problem):
    def instance(self, seed):
        return regions.random_region(seed)

    def empty(self, instance, rng):
        return current_plan(instance)

    def _doing(self, instance, line):
        hours = {shift.id: shift.hours for shift in instance.shifts}
        return {(24 * day + h, skill) for (day, shift), skill in line.skills.items() for h in hours[shift]}

    def work(self, instance, plan):
        supply = [cell for line in lines_of(instance, plan) for cell in self._doing(instance, line)]
        wanted = people_wanted(instance.demand, instance.horizon)
        short = sorted(
            (skill, hour) for (hour, skill), people in wanted.items() if supply.count((hour, skill)) < people
        )
        runs = groupby(enumerate(short), lambda each: (each[1][0], each[1][1] // 24, each[1][1] - each[0]))
        return [(key[0], {hour for _, (_, hour) in run}) for key, run in runs]

    def insertions(self, instance, plan, stretch, now=0):
        (skill, hours), spans = stretch, {shift.id: shift.hours for shift in instance.shifts}
        for line, pattern in product(lines_of(instance, plan), instance.patterns):
            lacking = {hour for hour in hours if (hour, skill) not in self._doing(instance, line)}
            for week in range(len(pattern.weeks)):
                for day, shift in pattern.worked(week, instance.weeks):
                    if lacking.intersection(24 * day + hour for hour in spans[shift]):
                        yield line.employee.id, pattern.id, week, day, shift

    def applied(self, instance, plan, stretch, detail, reference=None):
        """On a new line, each other shift in turn gets its best skill."""
        name, pattern, week, *slot = detail
        line = next(line for line in lines_of(instance, plan) if line.employee.id == name)
        others = [each for each in plan.assignments if each.employee != name]

        def with_skills(skills):
            duties = [(*key, skill) for key, skill in (skills | {tuple(slot): stretch[0]}).items()]
            return patterns.Plan(
                assignments=[*others, *regions.plan_of(**{name: (pattern, week, *duties)}).assignments]
            )

        if (pattern, week) == (line.assignment.pattern, line.assignment.start_week):
            return with_skills(line.skills)
        skills = {}
        for key in next(each for each in instance.patterns if each.id == pattern).worked(
            week, instance.weeks
        ):
            if key != tuple(slot) and len(instance.skills) > 1:
                skills[key] = max(
                    instance.skills, key=lambda s: judge(instance, reference, with_skills({key: s})).objective
                )
        return with_skills(skills)


PROBLEMS = {
    "homecare": Visits(),
    "working days": WorkingDays(),
    "tasks": Tasks(),
    "darp": Rides(),
    "roster": Rosters(),
    "shuttle": Shuttles(),
    "patterns": Patterns(),
}
