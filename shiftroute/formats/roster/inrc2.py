"""The text files of the Second International Nurse Rostering Competition (Ceschia et al., 2015).

An instance is named as in n030w4_1_6-2-9-1: its scenario, its history, and its weeks, which are all known.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.roster.inrc2_text import Text
from shiftroute.formats.roster.sections import Row
from shiftroute.formats.text import naming
from shiftroute.problems.roster import Instance
from shiftroute.problems.roster.instance import MAX_EMPLOYEES, MAX_SHIFTS, MAX_SKILLS
from shiftroute.problems.roster.parts import MAX_PEOPLE
from shiftroute.problems.roster.rules import MAX_HISTORY, MAX_SEQUENCE
from shiftroute.problems.schema.validation import validate

NAME = re.compile(r"(?P<scenario>n\d+w\d+)_(?P<history>\d+)_(?P<weeks>\d+(?:-\d+){0,156})")

# The format has no lengths, and no rule needs them.
_MINUTES = 480
_WEIGHTS = {"under_cover": 30} | dict.fromkeys(
    ("over_cover", "skill_rank", "split_rest", "shift_spread", "weekday_spread", "headcount"), 0
)
_REQUEST_WEIGHT = 10

Fields = dict[str, Any]


def files_of(path: Path) -> list[Path]:
    """The scenario, the history and each week. None, unless the path is named as an instance is."""
    if not (match := NAME.fullmatch(path.name)):
        return []
    scenario = match["scenario"]
    weeks = (f"WD-{scenario}-{week}" for week in match["weeks"].split("-"))
    names = (f"Sc-{scenario}", f"H0-{scenario}-{match['history']}", *weeks)
    return [path.with_name(f"{name}.txt") for name in names]


def read(path: Path) -> Instance:
    scenario, history, *weeks = files_of(path)
    with naming(scenario.name):
        fields = _scenario(Text(scenario), len(weeks))
    with naming(history.name):
        fields["history"] = list(_history(Text(history), fields))
    fields |= {"name": path.name, "days": 7 * len(weeks), "demand": [], "requests": [], "weights": _WEIGHTS}
    for number, week in enumerate(weeks):
        with naming(week.name):
            _add_week(Text(week), 7 * number, fields)
    return validate(Instance, fields)


def _ids(fields: Fields, key: str) -> dict[str, Fields]:
    return {each["id"]: each for each in fields[key]}


def _scenario(text: Text, weeks: int) -> Fields:
    if (stated := text.count("WEEKS", 157)) != weeks:
        raise InputError(f"has {stated} weeks, and the instance's name lists {weeks}; list {stated}")
    skills: dict[str, Fields] = {}
    for row in text.rows("SKILLS", MAX_SKILLS):
        skills[row.new(row.expect("skill")[0], "skill", skills)] = {"id": row.cells[0]}
    fields: Fields = {
        "skills": list(skills.values()),
        "shifts": [],
        "contracts": [],
        "employees": [],
        "rules": [],
    }
    _add_shifts(text, fields)
    contracts: dict[str, list[Fields]] = {}
    for row in text.rows("CONTRACTS", MAX_EMPLOYEES):
        contracts[row.new(row.cells[0], "contract", contracts)] = list(_contract_rules(row))
    names: dict[str, Fields] = {}
    for row in text.rows("NURSES", MAX_EMPLOYEES):
        own = _listed(row, 2, "nurse, contract, number of skills, and those skills")
        names[row.new(row.cells[0], "nurse", names)] = {
            "id": row.cells[0],
            "contract": row.known(row.cells[1], "contract", contracts),
            "skills": [row.known(skill, "skill", skills) for skill in own],
        }
    used = {each["contract"] for each in names.values()}
    fields["rules"] += [rule for name, rules in contracts.items() if name in used for rule in rules]
    return fields | {"contracts": [{"id": name} for name in contracts], "employees": list(names.values())}


def _listed(row: Row, place: int, columns: str) -> list[str]:
    """The names after a count."""
    if len(row.cells) <= place or row.whole(row.cells[place], "the count") != len(row.cells) - place - 1:
        row.refuse(f"{quote(' '.join(row.cells))} does not list as many as it says; write {columns}")
    return row.cells[place + 1 :]


def _range(row: Row, first: int, what: str, most_least: int = 10**9) -> Fields:
    least = row.whole(row.cells[first], f"the least {what}", most=most_least)
    return {"min": least, "max": row.whole(row.cells[first + 1], f"the most {what}", least=least)}


def _add_shifts(text: Text, fields: Fields) -> None:
    shifts: dict[str, Fields] = {}
    for row in text.rows("SHIFT_TYPES", MAX_SHIFTS):
        name = row.new(row.expect("shift, (least, most)")[0], "shift", shifts)
        shifts[name] = {"id": name, "minutes": _MINUTES}
        run = _range(row, 1, "days in a row", MAX_SEQUENCE)
        fields["rules"].append(
            {"rule": "run", "name": "same_shift_runs", "shifts": [name], "weight": 15} | run
        )
    for row in text.rows("FORBIDDEN_SHIFT_TYPES_SUCCESSIONS"):
        barred = [
            row.known(each, "shift", shifts) for each in _listed(row, 1, "shift, number, and those shifts")
        ]
        shifts[row.known(row.cells[0], "shift", shifts)]["not_followed_by"] = barred
    fields["shifts"] = list(shifts.values())


def _contract_rules(row: Row) -> Iterator[Fields]:
    row.expect("contract, (least, most) shifts, (least, most) work, (least, most) rest, weekends, complete")
    weekends = {"unit": "weekends", "max": row.whole(row.cells[7], "the most weekends")}
    rules = [
        ("run", "work_runs", 30, _range(row, 3, "days of work", MAX_SEQUENCE)),
        ("run", "rest_runs", 30, _range(row, 5, "days of rest", MAX_SEQUENCE) | {"shifts": ["off"]}),
        *[("all_or_none", "complete_weekends", 30, {})]
        * row.whole(row.cells[8], "complete weekends", most=1),
        ("count", "total_assignments", 20, _range(row, 1, "shifts") | {"unit": "shifts"}),
        ("count", "working_weekends", 30, weekends),
    ]
    for kind, name, weight, keys in rules:
        yield {"rule": kind, "name": name, "contracts": [row.cells[0]], "weight": weight} | keys


def _history(text: Text, fields: Fields) -> Iterator[Fields]:
    """The format has only the lengths of the last runs, so any other shift stands in before them."""
    shifts, nurses, seen = list(_ids(fields, "shifts")), _ids(fields, "employees"), set[str]()
    for row in text.rows("NURSE_HISTORY"):
        name, *totals, last, same, work, rest = row.expect(
            "nurse, shifts, weekends, last shift, run, work, rest"
        )
        seen.add(row.new(row.known(name, "nurse", nurses), "nurse", seen))
        if any(row.whole(each, "a total so far") for each in totals):
            row.refuse("has shifts or weekends so far; give the history of week 0, and all the weeks")
        lengths = [row.whole(each, "a run", most=MAX_HISTORY - 1) for each in (same, work, rest)]
        days: list[str | None] = [None] * lengths[2] + [shifts[0]]
        if last.lower() != "none":
            other = next((each for each in shifts if each != row.known(last, "shift", shifts)), last)
            days = [*[last] * lengths[0], *[other] * (lengths[1] - lengths[0]), None]
        if not (0 < lengths[0] <= lengths[1] if last.lower() != "none" else lengths[2]):
            row.refuse(
                f"the runs {same}, {work} and {rest} do not fit the last shift {quote(last)}; correct them"
            )
        yield from ({"employee": name, "day": -1 - back, "shift": each} for back, each in enumerate(days))
    if absent := [name for name in nurses if name not in seen]:
        raise InputError(f"NURSE_HISTORY has no row for {quote(absent[0])}; add one")


def _add_week(text: Text, monday: int, fields: Fields) -> None:
    shifts, skills, nurses = (_ids(fields, key) for key in ("shifts", "skills", "employees"))
    seen: set[str] = set()
    for row in text.rows("REQUIREMENTS"):
        if len(row.cells) != 16:
            row.refuse(
                f"has {len(row.cells)} values; write the shift, the skill, and 7 times (minimum, optimal)"
            )
        cell = {
            "shift": row.known(row.cells[0], "shift", shifts),
            "skill": row.known(row.cells[1], "skill", skills),
        }
        seen.add(row.new(" ".join(row.cells[:2]), "requirement", seen))
        for day in range(7):
            least, wanted = (row.whole(row.cells[2 * day + at], "a demand", most=MAX_PEOPLE) for at in (2, 3))
            fields["demand"].append(cell | {"day": monday + day, "people": max(least, wanted), "min": least})
    for row in text.rows("SHIFT_OFF_REQUESTS", 10**6):
        name, shift, weekday = row.expect("nurse, shift, day")
        fields["requests"].append(
            {
                "employee": row.known(name, "nurse", nurses),
                "shift": None if shift.lower() == "any" else row.known(shift, "shift", shifts),
                "day": monday + text.weekday(row, weekday),
                "wants": "off",
                "weight": _REQUEST_WEIGHT,
            }
        )
