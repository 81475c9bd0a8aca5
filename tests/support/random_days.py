"""Tiny random home-care instances that switch every rule on and off."""

import random

from shiftroute.problems.homecare import Instance

SKILLS = ["a", "b"]
AREAS = ["north", "south"]


def random_day(seed, roles=4, workers=2):
    rng = random.Random(seed)
    places = [f"place-{index}" for index in range(rng.randint(2, 5))]
    staff = [_worker(rng, f"worker-{index}", places) for index in range(workers)]
    visits = []
    while roles:
        size = min(roles, rng.choice([1, 1, 1, 2, 2, 3]))
        visits.append(_visit(rng, f"visit-{len(visits)}", size, places, staff))
        roles -= size
    allows = [visit["id"] for visit in visits if rng.random() < 0.7] + ["routine"]
    visits[0]["kind"] = "routine"
    weights = ["operating", "preference", "availability", "unassigned", "total_lateness", "worst_lateness"]
    fields = {
        **_geography(rng, places),
        "workers": staff,
        "visits": visits,
        "contracts": [
            {"id": "open", "hourly_rate": rng.choice([0, 12]), "fee": 2, "fees": {"routine": 7}},
            {"id": "narrow", "allows": allows, "fees": {"routine": 1, visits[-1]["id"]: 9}},
        ],
        "rules": {
            rule: "hard" if rng.random() < 0.35 else "soft"
            for rule in ("lateness", "availability", "unassigned")
        },
        "weights": {name: rng.choice([0, 1, 3, 40, 150]) for name in weights if rng.random() < 0.5},
    }
    if seed % 3 == 2:
        _add_an_agencys_rules(random.Random(-seed), fields)
    return Instance.model_validate(fields)


def _add_an_agencys_rules(rng, fields):
    def matrix():
        return [
            [rng.choice([0, 2, 8, 15, 40]) * (a != b or rng.random() < 0.2) for b in fields["places"]]
            for a in fields["places"]
        ]

    travel = fields.get("travel", {})
    has_distances = "distances" in travel or "minutes" not in travel
    by_speed = {"speed": rng.choice([6, 15, 100])} | ({} if has_distances else {"distances": matrix()})
    fields["profiles"] = [
        {"id": "slow", **by_speed},
        {"id": "own", "minutes": matrix(), "distances": matrix()},
    ]
    for worker in fields["workers"]:
        worker |= _some(rng, 0.6, profile=rng.choice(["slow", "slow", "own"]), fixed_cost=rng.choice([4, 60]))
    for visit in fields["visits"]:
        visit |= _some(rng, 0.4, mandatory=rng.random() < 0.5, priority=rng.choice([0, 0.2, 5]), client="Elm")
    if any("client" in visit for visit in fields["visits"]):
        fields["refusals"] = [{"client": "Elm", "worker": rng.choice(fields["workers"])["id"]}]


def with_fixed_starts(instance):
    """Every window shrinks to its opening."""
    content = instance.model_dump(exclude_none=True)
    for visit in content["visits"]:
        for holder in (visit, *visit.get("roles", ())):
            if "window" in holder:
                holder["window"] = (holder["window"][0],) * 2
    return Instance.model_validate(content)


def _geography(rng, names):
    """Matrices are asymmetric, break the triangle inequality, and hold zeros."""

    def matrix():
        return [
            [0 if a == b and rng.random() < 0.8 else rng.choice([0, 3, 5, 10, 20, 70]) for b in names]
            for a in names
        ]

    kind = rng.choice(["plane", "globe", "minutes", "distances", "both"])
    if kind == "plane":
        return {"places": [{"id": name, "x": rng.uniform(0, 9), "y": rng.uniform(0, 9)} for name in names]}
    if kind == "globe":
        places = [{"id": name, "lat": rng.uniform(53, 53.1), "lon": rng.uniform(-0.1, 0.1)} for name in names]
        return {"places": places, "travel": {"speed": 45}}
    keys = ["minutes", "distances"] if kind == "both" else [kind]
    return {
        "places": [{"id": name} for name in names],
        "travel": {"speed": 80} | {key: matrix() for key in keys},
    }


def _interval(rng, widths):
    opens = rng.randrange(0, 130, 10)
    return opens, opens + rng.choice(widths)


def _some(rng, chance, **fields):
    return {key: value for key, value in fields.items() if rng.random() < chance}


def _worker(rng, name, places):
    return {
        "id": name,
        "start": rng.choice(places),
        "skills": [skill for skill in SKILLS if rng.random() < 0.75],
        **_some(
            rng, 0.5, available=[_interval(rng, [20, 50, 150]) for _ in range(rng.choice([0, 1, 1, 2, 2, 2]))]
        ),
        **_some(
            rng,
            0.3,
            end=rng.choice(places),
            areas=[rng.choice(AREAS)],
            preferred_areas={rng.choice(AREAS): rng.choice([0.5, 1])},
            contract=rng.choice(["open", "narrow"]),
            max_minutes=rng.choice([20, 40, 60]),
        ),
    }


def _visit(rng, name, size, places, staff):
    roles = [
        {
            "duration": rng.choice([0, 10, 20, 30]),
            **_some(rng, 0.3, skills=[rng.choice(SKILLS)]),
            **_some(rng, 0.1, window=_interval(rng, [0, 60])),
            **_some(rng, 0.6 * bool(index), lag=rng.choice([(10, 20), (30, 60), (-40, 40), (-30, -20)])),
        }
        for index in range(size)
    ]
    return {
        "id": name,
        "place": rng.choice(places),
        "window": _interval(rng, [0, 20, 60, 120]),
        "roles": roles,
        **_some(
            rng,
            0.4,
            area=rng.choice(AREAS),
            kind="routine",
            preferred_skills={
                skill: rng.choice([0.25, 1]) for skill in rng.sample(SKILLS, rng.randint(1, 2))
            },
            preferred_workers={rng.choice(staff)["id"]: rng.choice([0.5, 1])},
        ),
    }
