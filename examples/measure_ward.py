"""Plans the example ward for three months in a row, or at several times its size.

python examples/measure_ward.py months [SECONDS]
python examples/measure_ward.py large [SECONDS] [TIMES]
"""

import json
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from datetime import date
from pathlib import Path

import psutil

import shiftroute
from shiftroute.problems.roster import Assignment, Instance, Plan

WARD = json.loads((Path(__file__).parents[1] / "data" / "ward.json").read_text())
FIELDS = {key: value for key, value in WARD.items() if key in Instance.model_fields}
MONTHS = {"2027-03-01": 31, "2027-04-01": 30, "2027-05-01": 31}


def month(start, days):
    """March's requests are repeated on the same days of the month."""
    if start == FIELDS["start"]:
        return Instance(**FIELDS)
    requests = [each | {"day": start[:8] + each["day"][8:]} for each in FIELDS["requests"]]
    requests = [each for each in requests if int(each["day"][8:]) <= days]
    return Instance(
        **FIELDS | {"start": start, "days": days, "requests": requests, "history": [], "balances": []}
    )


def enlarged(times):
    """Each nurse is there so many times. A rule that names people holds in each copy."""

    def copies(rows, *keys):
        def renamed(value, copy):
            return [renamed(each, copy) for each in value] if isinstance(value, list) else f"{value}-{copy}"

        return [
            row | {key: renamed(row[key], copy) for key in keys if key in row}
            for row in rows
            for copy in range(times if keys[0] in row else 1)
        ]

    fields = FIELDS | {
        key: copies(FIELDS[key], "employee") for key in ("leave", "requests", "history", "balances")
    }
    rules = [
        each | {"min": times * each["min"]} if each["rule"] == "cover" else each for each in FIELDS["rules"]
    ]
    demand = [row | {key: times * row[key] for key in ("people", "min", "max")} for row in FIELDS["demand"]]
    people = {"employees": copies(FIELDS["employees"], "id"), "rules": copies(rules, "employees", "partners")}
    return Instance(**fields | people | {"demand": demand})


def single_nights(instance, plan):
    nights = {(each.employee, each.day) for each in plan.assignments if each.shift == "night"}
    nights |= {
        (r.employee, instance.horizon.resolve(r.day)[0]) for r in instance.history if r.shift == "night"
    }
    return sum(day >= 0 and not {(name, day - 1), (name, day + 1)} & nights for name, day in nights)


def solved(instance, seconds):
    began = time.monotonic()
    result = shiftroute.solve(instance, time_limit=seconds)
    taken = time.monotonic() - began
    print(f"{instance.start}, {len(instance.employees)} nurses: {result.status} in {taken:.1f} s")
    if result.plan:
        print(
            f"  cost {result.objective:.1f}, bound {result.bound:.1f}, gap {result.gap:.1%}, "
            f"{result.amounts['under_cover']:.0f} short, {single_nights(instance, result.plan)} single nights"
        )
    print(*(f"  {note}\n" for note in result.notes), sep="", end="")
    return result


def months(seconds=30):
    """The three plans are then checked as one, against the hard rules that do not count by the month."""
    results, assignments = [], []
    for start, days in MONTHS.items():
        results.append(solved(shiftroute.with_history(month(start, days), *results[-1:]), seconds))
        offset = (date.fromisoformat(start) - date.fromisoformat(FIELDS["start"])).days
        assignments += [
            Assignment(**vars(each) | {"day": each.day + offset}) for each in results[-1].plan.assignments
        ]
    rules = [each for each in FIELDS["rules"] if not re.fullmatch(r"\d+ nights", each.get("name", ""))]
    quarter = Instance(**FIELDS | {"days": sum(MONTHS.values()), "rules": rules})
    print("Broken as one roster:", list(shiftroute.check(quarter, Plan(assignments=assignments)).violations))


def large(seconds=120, times=10):
    """Memory is that of this process and its solvers together, sampled five times a second."""
    peak, own = 0, psutil.Process()
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solved, enlarged(times), seconds)
        while wait([solving], timeout=0.2).not_done:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in [own, *own.children(True)]))
    solving.result()
    print(f"  peak memory {peak / 2**30:.2f} GB")


if __name__ == "__main__":
    {"months": months, "large": large}[sys.argv[1]](*map(int, sys.argv[2:]))
