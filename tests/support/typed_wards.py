"""Small wards and their rosters, typed as a letter a day. Day 0 is Monday 1 March 2027."""

from shiftroute.problems.roster import Assignment, Instance, Plan

SHIFTS = [
    {"id": "E", "start": "07:00", "end": "15:00"},
    {"id": "L", "start": "14:00", "end": "22:00"},
    {"id": "N", "start": "21:00", "end": "07:00"},
]
FREE = dict.fromkeys(["over_cover", "split_rest", "shift_spread", "weekday_spread", "headcount"], 0)


def ward(days, *rules, names="A", past=(), limits=None, **fields):
    """`past` has each person's days up to day -1."""
    history = [
        {"employee": name, "day": day, "shift": None if shift == "." else shift}
        for name, line in zip(names, past, strict=False)
        for day, shift in enumerate(line, -len(line))
    ]
    employees = [{"id": name, **(limits or {})} for name in names]
    given = {"start": "2027-03-01", "days": days, "shifts": SHIFTS, "employees": employees, "demand": []}
    return Instance(**given | {"rules": rules, "history": history, "weights": FREE} | fields)


def roster(*lines, names="ABCD"):
    return Plan(
        assignments=[
            Assignment(employee=name, day=day, shift=shift)
            for name, line in zip(names, lines, strict=False)
            for day, shift in enumerate(line)
            if shift != "."
        ]
    )


def typed(instance, plan):
    shifts = {(each.employee, each.day): each.shift for each in plan.assignments}
    return ["".join(shifts.get((e.id, day), ".") for day in range(instance.days)) for e in instance.employees]


def wanting(line):
    """A demand for one person on each of these shifts."""
    return [{"day": day, "shift": shift, "people": 1} for day, shift in enumerate(line) if shift != "."]
