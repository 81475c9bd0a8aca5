"""A small day of patient transport along one road, where a unit of distance takes a minute."""

from shiftroute.problems.darp import Instance, Plan
from tests.support.days import changed


def ride(name, origin, destination, opens, **more):
    pickup = {"place": origin, "window": [opens, opens + 30]}
    return {"id": name, "pickup": pickup, "delivery": {"place": destination}, **more}


_POSITIONS = {"west": 0, "home": 10, "farm": 20, "clinic": 50, "east": 60}
_DAY = {
    "places": [{"id": name, "x": x, "y": 0} for name, x in _POSITIONS.items()],
    "travel": {"speed": 60},
    "fleet": {"depot": "west", "hours": ["07:00", "18:00"]},
    "spaces": [{"id": "wheelchair"}],
    "vehicles": [
        {"id": "van", "count": 3, "seats": 3},
        {
            "id": "bus",
            "depot": "east",
            "layouts": [{"seat": 6, "wheelchair": 0}, {"seat": 2, "wheelchair": 2}],
            "equipment": ["lift"],
            "hours": ["08:00", "16:00"],
        },
    ],
    "breaks": [{"duration": 30, "window": ["10:00", "11:00"], "vehicles": ["van"]}],
    "optional": True,
    "requests": [
        ride("out", "home", "clinic", 540),
        ride("next", "farm", "clinic", 630),
        ride("back", "clinic", "home", 720, tied_to="out"),
        ride(
            "chairs", "farm", "clinic", 600, spaces=["wheelchair", "wheelchair", "seat"], equipment=["lift"]
        ),
        ride("spare", "home", "farm", 800, priority=2, load=2),
    ],
}


def clinic(changes=None):
    return Instance.model_validate(changed(_DAY, changes or {}))


def stops(*rides):
    return [
        {"request": name, "action": action, "time": time}
        for name, *times in rides
        for action, time in zip(("pickup", "delivery"), times, strict=True)
    ]


def clinic_plan(next_at=640, break_at=600):
    """Between its first two rides, the van has 30 minutes to drive, and its break."""
    rides = stops(("out", 540, 580), ("next", next_at, next_at + 30), ("back", 720, 760))
    routes = [
        {"vehicle": "van 2", "stops": rides, "breaks": [break_at]},
        {"vehicle": "bus", "stops": stops(("chairs", 600.5, 630.5))},
    ]
    return Plan.model_validate({"routes": routes, "declined": ["spare"]})
