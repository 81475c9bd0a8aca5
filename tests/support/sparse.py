"""Instances whose matrices lack legs, and instances with a feature taken out."""

from shiftroute.problems import darp, homecare

# The office, a house, and an island.
ISLAND = [[0, 10, None], [10, 0, None], [None, None, 0]]


def day_of(minutes, visits, **rules):
    return homecare.Instance(
        places=[{"id": name} for name in ("office", "a", "isle")],
        travel={"minutes": minutes},
        workers=[{"id": "w", "start": "office"}],
        visits=visits,
        rules=rules,
    )


def rides_on(back, requests=1, **fleet):
    """From "a" to "b", on a road from the depot. `back` is the minutes from "b" straight to the depot."""
    ride = {"pickup": {"place": "a"}, "delivery": {"place": "b"}}
    return darp.Instance(
        places=[{"id": name} for name in ("depot", "a", "b")],
        travel={"minutes": [[0, 2, back], [2, 0, 2], [back, 2, 0]]},
        fleet={"depot": "depot", "hours": ["07:00", "18:00"], **fleet},
        requests=[{"id": f"r{number}", **ride} for number in range(requests)],
    )


def with_missing_legs(instance, rng, absent=None):
    """With whole minutes, and about a third of the legs off the diagonal `absent`."""
    content, places = instance.model_dump(exclude_none=True), range(len(instance.places))
    given = instance.travel.minutes or [[rng.randint(0, 3) * (a != b) for b in places] for a in places]
    share = rng.choice([0.15, 0.3, 0.5])
    content["travel"]["minutes"] = [
        [absent if a != b and rng.random() < share else given[a][b] for b in places] for a in places
    ]
    for profile in content.get("profiles", ()):
        profile["minutes"] = [[leg and 2 * leg for leg in row] for row in content["travel"]["minutes"]]
    return type(instance).model_validate(content)


def without(instance, *keys):
    """At any depth. Rows that then repeat are dropped."""

    def stripped(value):
        if isinstance(value, dict):
            return {key: stripped(each) for key, each in value.items() if key not in keys}
        return [stripped(each) for each in value] if isinstance(value, list | tuple) else value

    content = stripped(instance.model_dump(exclude_none=True))
    if "demand" in content:
        content["demand"] = list(
            {(str(row.get("day")), row.get("shift")): row for row in content["demand"]}.values()
        )
    return type(instance).model_validate(content)
