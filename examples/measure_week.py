"""Measures the example agency's week: planned whole, day by day, after an illness, and by sub-MIPs.

python examples/measure_week.py [whole] [days] [illness] [repairs]
"""

import sys
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from statistics import mean

import shiftroute
from shiftroute.problems.homecare import Instance, Plan

WEEK = shiftroute.read(Path(__file__).parents[1] / "data" / "homecare-week.json")
VISITS = {visit.id: visit for visit in WEEK.visits}
SECONDS = 60
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
WEDNESDAY, CHANGE_COST = 2, 20
# The days that a planner would pick, by times a week. Visits take turns among them.
USUAL_DAYS = {1: [[0], [1], [2], [3], [4]], 2: [[0, 3], [1, 4], [2, 5]], 3: [[0, 2, 4], [1, 3, 5]]}


def stops_of(plan):
    return [(route.worker, route.day, stop) for route in plan.routes for stop in route.stops]


def carers_by_client(plan):
    carers = {visit.client: set() for visit in WEEK.visits}
    for worker, _, stop in stops_of(plan):
        carers[VISITS[stop.visit].client].add(worker)
    return carers


def show(name, plan, result=None, instance=WEEK):
    verdict, counts = (
        shiftroute.check(instance, plan),
        [len(each) for each in carers_by_client(plan).values()],
    )
    terms, broken = verdict.terms, Counter(each.rule for each in verdict.violations)
    outside = (terms["under_hours"] + terms["over_hours"]) / WEEK.contracts[0].under_hours_cost
    figures = [
        f"cost {verdict.objective - terms['unassigned']:.0f} and {verdict.amounts['unassigned']:g} missed",
        f"{verdict.amounts['distance']:.0f} km, {outside:.2f} h outside contracts",
        f"{mean(counts):.1f} carers a client (most {max(counts)}), broken {dict(broken)}",
        *([f"bound {result.bound:.0f}, gap {result.gap:.1%}"] if result else []),
    ]
    print(f"{name}:", ", ".join(figures), flush=True)


def whole():
    unpaid = tuple(each.model_copy(update={"hourly_rate": 0}) for each in WEEK.contracts)
    for name, instance in (("whole", WEEK), ("without wages", WEEK.model_copy(update={"contracts": unpaid}))):
        for seed in range(3):
            result = shiftroute.solve(instance, time_limit=SECONDS, seed=seed)
            show(f"{name}, seed {seed}", result.plan, result, instance)


def visits_on(day):
    for number, visit in enumerate(WEEK.visits):
        if choices := USUAL_DAYS.get(visit.times_a_week):
            is_due = day in choices[number % len(choices)]
        else:
            is_due = WEEKDAYS[day] in (visit.on or WEEKDAYS)
        if is_due:
            yield visit.model_dump(exclude={"on", "times_a_week", "min_days_apart", "same_time_within"})


def one_day(day, so_far, remembers):
    """If it `remembers`, it keeps every cap that the days so far leave, the rest, and the common starts."""
    today, contracts = str(date.fromisoformat(WEEK.start) + timedelta(day)), {c.id: c for c in WEEK.contracts}
    fields = WEEK.model_dump() | {"start": today, "days": 1, "visits": list(visits_on(day))}
    fields["contracts"] = [each | {"min_hours": 0, "max_hours": None} for each in fields["contracts"]]
    worked = Counter(route.worker for route in so_far.routes)
    for worker in fields["workers"]:
        is_spent = remembers and worked[worker["id"]] >= contracts[worker["contract"]].max_days
        worker["leave"] = [0] if is_spent or today in worker["leave"] else []
    if remembers:
        cap = WEEK.rules.max_carers
        seen = carers_by_client(so_far).items()
        fields["clients"] = [
            {"id": name, "known": own, "max_new_carers": cap - len(own)} for name, own in seen
        ]
        fields["weights"]["new_carers"] = 5
        for visit in fields["visits"]:
            starts = [stop.start for _, _, stop in stops_of(so_far) if stop.visit == visit["id"]]
            if starts and (within := VISITS[visit["id"]].same_time_within):
                opens, closes = visit["window"]
                visit["window"] = max(opens, max(starts) - within), min(closes, min(starts) + within)
    return Instance.model_validate(fields)


def days():
    for remembers in (False, True):
        plan, result = Plan(routes=()), None
        for day in range(WEEK.days):
            instance = one_day(day, plan, remembers)
            instance = shiftroute.with_history(instance, result) if remembers and result else instance
            result = shiftroute.solve(instance, "heuristic", SECONDS / WEEK.days)
            routes = (route.model_copy(update={"day": day}) for route in result.plan.routes)
            plan = Plan(routes=(*plan.routes, *routes))
        show("one day after another" if remembers else "each day by itself", plan)


def illness():
    plan = shiftroute.solve(WEEK, time_limit=SECONDS).plan
    calls = Counter(worker for worker, day, _ in stops_of(plan) if day == WEDNESDAY)
    ranked = calls.most_common()
    for name, count in (ranked[0], ranked[len(ranked) // 4], ranked[len(ranked) // 2], ranked[-1]):
        away = (
            w.model_copy(update={"leave": (*w.leave, WEDNESDAY)}) if w.id == name else w for w in WEEK.workers
        )
        given = {"start": plan, "pin_before": "wed 06:00", "change_cost": CHANGE_COST}
        result = shiftroute.solve(WEEK.model_copy(update={"workers": tuple(away)}), time_limit=10, **given)
        moved = sum(each.before != f'"{name}"' for each in result.changes)
        others = sum(worker != name for worker, *_ in stops_of(plan))
        missed = result.amounts["unassigned"]
        print(f"{name}, {count} stops: {moved} of {others} moved ({moved / others:.1%}), {missed:g} missed")


def repairs():
    """All go on from one plan, for the same time."""
    show("first plan", plan := shiftroute.solve(WEEK, "heuristic", SECONDS / 3).plan)
    for names in ("clients", "carers", "related-routes"):
        parameters = {"neighbourhoods": names, "compiled_share": 0, "initial": "construction"}
        result = shiftroute.solve(WEEK, "lns-mip", SECONDS / 2, start=plan, parameters=parameters)
        show(f"{names}, {result.operators[names].calls} sub-MIPs", result.plan)
    show("heuristic", shiftroute.solve(WEEK, "heuristic", SECONDS / 2, start=plan).plan)


if __name__ == "__main__":
    for part in (whole, days, illness, repairs):
        if part.__name__ in sys.argv or not sys.argv[1:]:
            part()
