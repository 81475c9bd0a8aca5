"""Earlier rosters as the history of an instance, and what a result keeps for that."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from shiftroute.errors import InputError, quote, some
from shiftroute.formats.roster.earlier import CARRY_OVER, Earlier, from_file, from_result
from shiftroute.formats.text import naming
from shiftroute.notices import warn
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.day_kinds import days_of
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.people import BALANCE, WORKED, shares_of
from shiftroute.problems.roster.rules import MAX_HISTORY
from shiftroute.problems.roster.team_rules import TeamRule, team_rules_of
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.roster.windows import amounts_of, slots_of
from shiftroute.problems.schema.validation import validate

Fields = dict[str, Any]


def carried_over(instance: Instance, plan: Plan) -> Fields:
    """For a result's details: what the next roster needs besides the plan."""
    if not (instance.rules or instance.leave):
        return {}
    leave = {
        own.id: {str(day): label for day, label in own.leave_labels.items()} for own in terms_of(instance)
    }
    return {CARRY_OVER: {"leave": leave, "shares": shares_of(instance, lines_of(instance, plan))}}


def with_history(instance: Instance, given: Sequence[Path | Mapping[str, Any]]) -> Instance:
    """Each is a file, or a result's content. They replace the instance's own rows for their days."""
    if instance.start is None:
        raise InputError("history is matched by date, and the instance has none; give it a start")
    rosters = _in_order(instance, [_read(instance, each) for each in given])
    covered = {day for each in rosters for day in each.days}
    employees = {each.id for each in instance.employees}
    kept = [row for row in instance.history if instance.horizon.resolve(row.day)[0] not in covered]
    if new := [quote(each.id) for each in instance.employees if each.id not in rosters[-1].people]:
        warn(f"The history has nothing on {some(new)}, so their runs and rests start afresh.")
    history = [row for each in rosters for row in _shifts(instance, each) if row["employee"] in employees]
    leave = [row for each in rosters for row in _leave(instance, each) if row["employee"] in employees]
    changes = {"history": (*kept, *history), "leave": (*instance.leave, *leave)}
    fields = {name: getattr(instance, name) for name in instance.model_fields_set}
    return validate(Instance, fields | changes | {"balances": _balances(instance, rosters)})


def _read(instance: Instance, given: Path | Mapping[str, Any]) -> Earlier:
    with naming(given if isinstance(given, Path) else "history"):
        roster = from_file(instance, given) if isinstance(given, Path) else from_result(instance, given)
        if roster.days.start >= 0:
            begins = f"begins on {instance.horizon.date_of(roster.days.start)}"
            raise InputError(
                f"{begins}, not before the instance; give the roster that ends on {_date(instance, -1)}"
            )
    return roster


def _date(instance: Instance, day: int) -> str:
    return str(instance.horizon.date_of(day))


def _in_order(instance: Instance, rosters: list[Earlier]) -> list[Earlier]:
    """Each is cut short where the next begins."""
    rosters, cut = sorted(rosters, key=lambda each: each.days.start), []
    for roster, end in zip(rosters, [*(each.days.start for each in rosters[1:]), 0], strict=True):
        if roster.days.stop < end:
            gap = f"{_date(instance, roster.days.stop)} to {_date(instance, end - 1)}"
            raise InputError(f"the history has nothing for {gap}; add the roster of those days")
        cut.append(replace(roster, days=range(max(roster.days.start, -MAX_HISTORY), end)))
    return [each for each in cut if each.days]


def _shifts(instance: Instance, roster: Earlier) -> Iterator[Fields]:
    """Each person's first day is listed even if they rest, as it says from when their days are known."""
    known = {shift.id for shift in instance.shifts}
    if gone := sorted(set(roster.shifts.values()) - known):
        names = some([*map(quote, gone)])
        warn(f"The history has shifts that the instance lacks, which are read as rest: {names}.")
    for name in roster.people:
        for day in roster.days:
            shift = roster.shifts.get((name, day))
            if shift in known or day == roster.days.start:
                yield {
                    "employee": name,
                    "day": _date(instance, day),
                    "shift": shift if shift in known else None,
                }


def _leave(instance: Instance, roster: Earlier) -> Iterator[Fields]:
    """A roster shows only the label. The rest is as in the instance's last row with that label."""
    like = {row.label: {"minutes": row.minutes, "sick": row.sick} for row in instance.leave}
    listed = {
        (row.employee, day)
        for row in instance.leave
        for day in days_of(row.first, row.last, instance.horizon)
    }
    for (name, day), label in sorted(roster.leave.items()):
        if day in roster.days and (name, day) not in listed:
            yield {"employee": name, "first": _date(instance, day), "label": label, **like.get(label, {})}


def _balances(instance: Instance, rosters: Sequence[Earlier]) -> list[Fields]:
    """Shares go by contract alone here, as this period's leave says nothing of the last."""
    plain = instance.model_copy(update={"leave": (), "history": ()})
    rows = []
    for team in (each for each in team_rules_of(plain, terms_of(plain)) if each.rule.kind == "fair"):
        shares = {
            instance.employees[each].id: share for each, share in zip(team.people, team.shares, strict=True)
        }
        balances = dict.fromkeys(shares, 0.0)
        for roster in rosters:
            balances = _closing(team, roster, shares, balances)
        rows += [
            {"employee": name, "rule": team.rule.name, "amount": round(amount, 4)}
            for name, amount in balances.items()
            if round(amount, 4)
        ]
    if instance.balances:
        warn("The instance's own balances are replaced by those of the history.")
    return rows


def _closing(
    team: TeamRule, roster: Earlier, shares: Mapping[str, float], opening: Mapping[str, float]
) -> dict[str, float]:
    """The balances that the roster records, corrected for the shifts that it does not record."""
    rule, amounts = team.rule, amounts_of(team.rule, team.setting)
    recorded = roster.shares.get(rule.name + WORKED, {})
    slots = slots_of(rule, roster.days, team.setting.horizon)
    extra = {
        name: sum(max(amounts.get(roster.shifts.get((name, day), ""), 0) for day in slot) for slot in slots)
        / rule.scale
        - recorded.get(name, 0)
        for name in shares
        if name in roster.people
    }
    days = [day for slot in slots for day in slot]
    if not recorded and days:  # otherwise its own balances allow for its leave
        shares = {
            name: share * sum((name, day) not in roster.leave for day in days)
            for name, share in shares.items()
        }
    a_share = sum(extra.values()) / (sum(shares[name] for name in extra) or 1)
    closing = {**opening, **roster.shares.get(rule.name + BALANCE, {})}
    return {
        name: closing[name] + (extra[name] - a_share * shares[name] if name in extra else 0)
        for name in shares
    }
