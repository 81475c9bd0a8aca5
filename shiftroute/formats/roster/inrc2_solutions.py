"""INRC-II solutions: a folder with the files sol-week0.txt, sol-week1.txt and so on."""

from collections.abc import Iterator
from pathlib import Path

from shiftroute.errors import InputError
from shiftroute.formats.roster.inrc2 import NAME
from shiftroute.formats.roster.inrc2_text import Text
from shiftroute.formats.text import naming, write_text
from shiftroute.problems.roster import Assignment, Instance, Plan
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.schema.dates import WEEKDAYS

_MOST_ASSIGNMENTS = 10**6


def _file(folder: Path, week: int) -> Path:
    return folder / f"sol-week{week}.txt"


def recognises(path: Path) -> bool:
    return path.is_dir() and any(path.glob("sol-week*.txt"))


def suits(instance: Instance, path: Path) -> bool:
    """Whether an export to this path should be in this format."""
    return bool(NAME.fullmatch(instance.name or "")) and (
        path.is_dir() or path.suffix.lower() not in (".xml", ".ros")
    )


def read(folder: Path, instance: Instance) -> Plan:
    assignments: list[Assignment] = []
    weeks = len(instance.horizon.weeks)
    if _file(folder, weeks).exists():
        raise InputError(f"has {_file(folder, weeks).name}, past the instance's {weeks} weeks; give its own")
    for week in range(weeks):
        with naming(_file(folder, week).name):
            assignments += _week(Text(_file(folder, week)), week, instance)
    return Plan(assignments=tuple(assignments))


def _week(text: Text, week: int, instance: Instance) -> Iterator[Assignment]:
    for row in text.rows("SOLUTION")[:1]:
        if row.whole(row.cells[0], "the week") != week:
            row.refuse(f"is for week {row.cells[0]}, and the file's name says {week}; correct one")
    nurses, shifts, skills = (
        dict.fromkeys(each.id for each in own)
        for own in (instance.employees, instance.shifts, instance.skills)
    )
    for row in text.rows("ASSIGNMENTS", _MOST_ASSIGNMENTS, ends_with_notes=True):
        nurse, day, shift, skill = row.expect("nurse, day, shift, skill")
        yield Assignment(
            employee=row.known(nurse, "nurse", nurses),
            day=7 * week + text.weekday(row, day),
            shift=row.known(shift, "shift", shifts),
            skill=row.known(skill, "skill", skills),
        )


def write(instance: Instance, plan: Plan, folder: Path) -> None:
    scenario, lines = (instance.name or "").partition("_")[0], lines_of(instance, plan)
    with naming(folder):
        folder.mkdir(exist_ok=True)
    for week in range(len(instance.horizon.weeks)):
        rows = [
            f"{each.employee} {WEEKDAYS[each.day % 7].title()} {each.shift} {line.skill(each)}\n"
            for line in lines
            for each in line.assignments
            if each.day // 7 == week
        ]
        write_text(
            _file(folder, week), f"SOLUTION\n{week} {scenario}\n\nASSIGNMENTS = {len(rows)}\n{''.join(rows)}"
        )
