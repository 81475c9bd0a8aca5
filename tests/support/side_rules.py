"""Random side constraints, in Pyomo and again as plain arithmetic, and their optima by enumeration."""

import math
import random
from functools import cache
from itertools import product

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog

import shiftroute
from shiftroute.problems.homecare import Instance as Day
from shiftroute.problems.homecare.rounds import atlases_of
from shiftroute.problems.roster import Plan
from tests.support.brute_force import candidate_plans
from tests.support.random_days import random_day
from tests.support.wards import valid_lines, ward_and_optimum


def unless(holds):
    return 0 if holds else math.inf


# Each takes three sums of assignments, a limit and a weight. With a block it adds its rows, and returns its
# cost. Without one, the sums are numbers.


def at_most(block, a, b, c, limit, weight):
    return unless(a - b <= limit) if block is None else block.rows.add(a - b <= limit) and 0


def at_least(block, a, b, c, limit, weight):
    return unless(a + 2 * c >= 1) if block is None else block.rows.add(a + 2 * c >= 1) and 0


def equal(block, a, b, c, limit, weight):
    return unless(a == b) if block is None else block.rows.add(a == b) and 0


def reward(block, a, b, c, limit, weight):
    return weight * (b - 3 * a) - 7


def soft(block, a, b, c, limit, weight):
    if block is None:
        return weight * abs(a + b - limit)
    return shiftroute.soft_limit(block, a + b == limit, weight) or 0


def either_used(block, a, b, c, limit, weight):
    if block is None:
        return weight * ((a > 0) - 2 * (b + c > 0))
    return weight * (shiftroute.any_of(block, [a]) - 2 * shiftroute.any_of(block, [b, c]))


def exceeds(block, a, b, c, limit, weight):
    terms = [a - b, 1 - b - c]
    return (2 * limit - 1) * weight * (max(terms) > 0 if block is None else shiftroute.any_of(block, terms))


def one_used(block, a, b, c, limit, weight):
    if block is None:
        return unless((a > 0) + (b > 0) == 1)
    return block.rows.add(shiftroute.any_of(block, [a]) + shiftroute.any_of(block, [b]) == 1) and 0


def fair(block, a, b, c, limit, weight):
    if block is None:
        return weight * max(0, max(a, b, c) - min(a, b, c) - limit)
    return shiftroute.soft_limit(block, shiftroute.spread(block, [a, b, c]) <= limit, weight) or 0


def least_rewarded(block, a, b, c, limit, weight):
    return -weight * (min(a, b + 0.5) if block is None else shiftroute.minimum(block, [a, b + 0.5]))


def goal(block, a, b, c, limit, weight):
    if block is None:
        return weight * max(0, a + c - 1) + max(0, 1 - a - c)
    over, under = block.amount.add(), block.amount.add()
    block.rows.add(a + c - over + under == 1)
    return weight * over + under


def batches(block, a, b, c, limit, weight):
    if block is None:
        return weight * math.ceil((a + b + c) / 2) + unless(a + b + c <= 4)
    (count := block.count.add()).setub(2)
    block.rows.add(a + b + c <= 2 * count)
    return weight * count


def named_loads(block, a, b, c, limit, weight):
    if block is None:
        return weight * abs(a - b)
    loads, high, low = (block.real.add(), block.real.add()), block.real.add(), block.real.add()
    for load, total in zip(loads, (a, b), strict=True):
        for row in (load == total, high >= load, low <= load):
            block.rows.add(row)
    return weight * (high - low)


def disjunction(block, a, b, c, limit, weight):
    if block is None:
        return min(unless(a == 0) + weight, unless(b >= 1) - 1)
    first, second = block.choice.add(), block.choice.add()
    for row in (first + second == 1, a <= 9 * (1 - first), b >= second):
        block.rows.add(row)
    return weight * first - second


DERIVABLE = (at_most, at_least, equal, reward, soft, either_used, one_used, fair, least_rewarded)
DERIVABLE += (exceeds, goal, batches, named_loads)


class RandomRules:
    """Call it as a function of constraints."""

    def __init__(self, keys, seed, kinds=(*DERIVABLE, disjunction, disjunction), count=None):
        rng = random.Random(seed)
        self.rules = [
            (
                rng.choice(kinds),
                [rng.sample(keys, rng.randint(1, min(3, len(keys)))) for _ in range(3)],
                rng.randint(0, 1),
                rng.choice([1, 2.5, 30, 400]),
            )
            for _ in range(count or rng.randint(1, 3))
        ]

    def __call__(self, instance, model):
        model.rows, model.real, model.choice = (
            pyo.ConstraintList(),
            pyo.VarList(),
            pyo.VarList(within=pyo.Binary),
        )
        model.amount, model.count = pyo.VarList(bounds=(0, None)), pyo.VarList(within=pyo.NonNegativeIntegers)
        model.extra_cost = self._total(model, model.assigned.__getitem__)

    def cost(self, plan):
        """Infinite if the plan breaks one."""
        return self._total(None, taken_in(plan).__contains__)

    def _total(self, block, value):
        return sum(
            kind(block, *(sum(map(value, keys)) for keys in sums), limit, weight)
            for kind, sums, limit, weight in self.rules
        )


def taken_in(plan):
    if isinstance(plan, Plan):
        return {(each.employee, each.day, each.shift) for each in plan.assignments}
    return {(route.worker, stop.visit, stop.role) for route in plan.routes for stop in route.stops}


def keys_of(instance):
    if instance.problem == "roster":
        people, shifts = instance.employees, instance.shifts
        return [(a.id, day, b.id) for a, day, b in product(people, range(instance.days), shifts)]
    return [(w.id, v.id, job.id) for w in instance.workers for v in instance.visits for job in v.jobs]


@cache
def valid_plans(problem, seed):
    """The instance, and each valid plan with its cost."""
    if problem == "roster":
        instance = ward_and_optimum(seed)[0]
        lines = product(*(list(valid_lines(instance, number)) for number in range(2)))
        plans = (Plan.model_construct(assignments=first + second) for first, second in lines)
    else:
        plans = candidate_plans(instance := random_day(seed))
    verdicts = ((plan, shiftroute.check(instance, plan)) for plan in plans)
    return instance, [(plan, verdict.objective) for plan, verdict in verdicts if verdict.feasible]


def case(problem, seed, **options):
    """An instance, rules on mostly its possible assignments, and the optimum, which may be infinite."""
    instance, plans = valid_plans(problem, seed)
    usable = sorted(set().union(*(taken_in(plan) for plan, _ in plans)))
    rules = RandomRules([*usable, *random.Random(seed).sample(keys_of(instance), 1)], seed, **options)
    return instance, rules, min((cost + rules.cost(plan) for plan, cost in plans), default=math.inf)


class RandomTimes:
    """Rows and costs over starts. Each row limits a sum of starts, plus M times an assignment."""

    def __init__(self, instance, seed, waits=True):
        rng, self.jobs = random.Random(seed), {(v.id, j.id): j for v in instance.visits for j in v.jobs}
        self.rows, self.costs = [], {rng.choice([*self.jobs]): rng.choice([-0.5, 2] if waits else [2])}
        for _ in range(rng.randint(1, 3)):
            one, other = rng.sample([*self.jobs], 2)
            opens = self.jobs[one].window[0] - self.jobs[other].window[0]
            terms, most = rng.choice(
                [
                    ({one: 1, other: -1}, opens + rng.choice([-45, -10, 20])),
                    ({one: -1}, -self.jobs[one].window[0] - rng.choice([5, 70])),
                ]
            )
            big_m = rng.choice([0, 0, 3000]) * waits
            self.rows.append((terms, rng.choice(keys_of(instance)), big_m, most + big_m))

    def __call__(self, instance, model):
        model.rows = pyo.ConstraintList()
        for terms, key, big_m, most in self.rows:
            total = sum(weight * model.start[role] for role, weight in terms.items())
            model.rows.add((total + big_m * model.assigned[key] if big_m else total) <= most)
        model.extra_cost = sum(weight * model.start[role] for role, weight in self.costs.items())


def timed_case(seed, **options):
    """Without workers' hours, the best starts of given routes are an LP's."""
    content = random_day(seed).model_dump(exclude_none=True)
    for worker in content["workers"]:
        worker.pop("available", None)
    content["weights"] |= {"total_lateness": 1, "worst_lateness": 3}
    rules = RandomTimes(instance := Day.model_validate(content), seed, **options)
    verdicts = ((plan, shiftroute.check(instance, plan)) for plan in candidate_plans(instance))
    costs = (
        sum(cost for term, cost in verdict.terms.items() if "lateness" not in term)
        + _timing(instance, plan, rules)
        for plan, verdict in verdicts
        if verdict.feasible
    )
    return instance, rules, min(costs, default=math.inf)


def _timing(instance, plan, rules):
    """The variables are the starts, each one's lateness, and the worst."""
    jobs, rows, taken = rules.jobs, [], taken_in(plan)
    roads, places = atlases_of(instance), {each.id: each.place for each in instance.visits}
    firsts = {each.id: (each.id, each.jobs[0].id) for each in instance.visits}
    for worker, route in zip(instance.workers, plan.routes, strict=True):
        here, before = worker.start, None
        for key in ((stop.visit, stop.role) for stop in route.stops):
            gap = roads[worker.profile].minutes(here, places[key[0]]) + (
                jobs[before].duration if before else 0
            )
            rows += [
                ({key: -1} | ({before: 1} if before else {}), -gap),
                ({("late", key): 1, "worst": -1}, 0),
            ]
            rows.append(({key: 1, ("late", key): -1}, jobs[key].window[1]))
            if (first := firsts[key[0]]) != key:
                rows += [({key: 1, first: -1}, jobs[key].lag[1]), ({key: -1, first: 1}, -jobs[key].lag[0])]
            here, before = places[key[0]], key
    rows += [(terms, most - big_m * (key in taken)) for terms, key, big_m, most in rules.rows]
    names, late = [*jobs, *(("late", key) for key in jobs), "worst"], instance.rules.lateness == "soft"
    named = {*rules.costs, *(role for terms, *_ in rules.rows for role in terms)}
    ranges = [
        (job.window[0], job.window[1] + (1440 * late if key in named else 1e5)) for key, job in jobs.items()
    ]
    solved = linprog(
        [rules.costs.get(key, 0) for key in jobs] + [1] * len(jobs) + [3],
        np.array([[terms.get(name, 0) for name in names] for terms, _ in rows]),
        [most for _, most in rows],
        bounds=ranges + [(0, None if late else 0)] * (len(jobs) + 1),
    )
    return solved.fun if solved.success else math.inf
