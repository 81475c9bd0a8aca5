"""What a roster means for each person: their totals, their shares, and the wishes that it breaks."""

from collections.abc import Iterator, Sequence

from shiftroute.errors import quote
from shiftroute.problems.planning.view import People, Wish, figure
from shiftroute.problems.roster.checker import soft_breaches, unmet_requests
from shiftroute.problems.roster.fixed_days import limit_of, with_contracts
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.lines import WORKS, Line
from shiftroute.problems.roster.parts import Contract, Employee, Shift
from shiftroute.problems.roster.team_rules import closing_balances, team_rules_of, totals_of
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.clock import DAY, HOUR

# The ends of the names of a fair rule's two columns.
WORKED, BALANCE = ": worked", ": balance"
_DEAD_OF_NIGHT = 3 * HOUR


def is_night(shift: Shift) -> bool:
    """By its hours or, without any, by its name."""
    if shift.span is None:
        return shift.id.casefold() == "n" or "night" in shift.id.casefold()
    return any(shift.span[0] <= day + _DEAD_OF_NIGHT < shift.span[1] for day in (0, DAY))


def people(instance: Instance, lines: Sequence[Line]) -> People:
    lengths = {s.id: s.length for s in instance.shifts}
    nights = {s.id for s in instance.shifts if is_night(s)}
    shares, rows = shares_of(instance, lines), []
    weekends = [slice(days[0], days[-1] + 1) for days in instance.horizon.weekends]
    for line, terms, owners in zip(lines, terms_of(instance), with_contracts(instance), strict=True):
        minutes = sum(map(lengths.__getitem__, line.shifts_worked))
        leave = sum(credit for day, credit in terms.fixed.credit.items() if 0 <= day < instance.days)
        counts = len(line.assignments), sum(map(line.shifts_worked.count, nights))
        worked = sum([WORKS in line.pattern[each] for each in weekends])
        hours = minutes / HOUR, leave / HOUR, *_against_contract(instance, owners, minutes + leave)
        rows.append(
            [terms.id, *counts, worked, *hours, *(each.get(terms.id, "") for each in shares.values())]
        )
    header = [
        "Employee",
        "Shifts",
        "Nights",
        "Weekends",
        "Hours",
        "Leave hours",
        "Contract hours",
        "Difference",
    ]
    return People([*header, *shares], rows)


def _against_contract(
    instance: Instance, owners: tuple[Employee, Contract], minutes: int
) -> list[str | float]:
    """The contract's hours, and the hours over them."""
    if (weekly := limit_of(*owners, "minutes_a_week")) is not None:
        due = weekly * instance.days / 7
        return [due / HOUR, (minutes - due) / HOUR]
    least, most = (limit_of(*owners, f"{side}_minutes") for side in ("min", "max"))
    least, most = max(0, least or 0), None if most is None or most < 0 else most
    if most is None:
        return [f"{figure(least / HOUR)} or more", min(0, minutes - least) / HOUR] if least else ["", ""]
    return [
        f"{figure(least / HOUR)} to {figure(most / HOUR)}",
        (minutes - min(max(minutes, least), most)) / HOUR,
    ]


def shares_of(instance: Instance, lines: Sequence[Line]) -> dict[str, dict[str, float]]:
    """Two columns for each fair rule, by employee: what they work of it, and their balance after that."""
    columns = {}
    for team in (each for each in team_rules_of(instance, terms_of(instance)) if each.rule.kind == "fair"):
        totals = totals_of(team, [line.shifts for line in lines])
        names = [lines[each].employee.id for each in team.people]
        for ending, amounts in ((WORKED, totals), (BALANCE, closing_balances(team, totals))):
            columns[team.rule.name + ending] = {
                name: round(amount / team.rule.scale, 6) + 0.0
                for name, amount in zip(names, amounts, strict=True)
            }
    return columns


def broken_wishes(instance: Instance, lines: Sequence[Line]) -> Iterator[Wish]:
    """Requests, and the general rules that are soft."""
    for request, day in unmet_requests(instance, lines):
        shift = "" if request.shift is None else f" {quote(request.shift)}"
        wish = (
            f"asked {'' if request.wants == 'on' else 'not '}to work{shift} on {instance.horizon.label(day)}"
        )
        yield Wish(f"{request.wants}_requests", f"employee {quote(request.employee)} {wish}", request.weight)
    terms = terms_of(instance)
    for rule, amount, words in soft_breaches(
        list(zip(lines, terms, strict=True)), team_rules_of(instance, terms)
    ):
        if amount * rule.weight > 1e-9:
            yield Wish(rule.name, words, amount * rule.weight)
