"""The definition of a roster's cost. It is written to be obvious, and shares no logic with any solver."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import sub
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.problems.memo import remembered
from shiftroute.problems.roster.hard_rules import HardRules
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.line_rules import breaches_of
from shiftroute.problems.roster.lines import RESTS, WORKS, Line, lines_of
from shiftroute.problems.roster.parts import Request
from shiftroute.problems.roster.plan import Plan
from shiftroute.problems.roster.resolved_rules import Resolved
from shiftroute.problems.roster.team_rules import TeamRule, team_breaches, team_rules_of
from shiftroute.problems.roster.terms import Need, Needs, spread_shift, spread_weekdays, terms_of
from shiftroute.problems.verdict import Verdict, Violation

# A headcount exactly at its tolerance is inside it, however the mean rounds.
_HAIR = 1e-9


class Cover(NamedTuple):
    day: int
    shift: str
    skill: str | None
    need: Need
    supply: int

    @property
    def short(self) -> int:
        return max(0, self.need.people - self.supply)

    @property
    def spare(self) -> int:
        return max(0, self.supply - self.need.people)


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    lines, hard_rules = lines_of(instance, plan), HardRules(instance)
    staff = list(zip(lines, terms_of(instance), strict=True))
    cover, chances = cover_of(instance, lines), penalties_by_chance(instance, staff)
    charges = _cover_charges(instance, cover, lines) | _request_charges(instance, lines)
    for rule, penalties in chances.items():
        charges[rule] = sum(penalties), sum(penalties) * getattr(instance.weights, rule)
    teams = team_rules_of(instance, [terms for _, terms in staff])
    charges |= _rule_charges(instance, staff, teams)
    violations = [fault for line, own in staff for fault in hard_rules.broken_by(line, own)]
    violations += [*_broken_cover(instance, cover), *_broken_team_rules(teams, lines)]
    terms = {rule: float(cost) for rule, (_, cost) in charges.items()}
    empty_roster = sum(cell.need.people * cell.need.under for cell in cover)
    return Verdict(
        terms=terms,
        amounts={rule: float(amount) for rule, (amount, _) in charges.items()},
        violations=tuple(violations),
        fitness={
            "cover": _fitness(terms["under_cover"] + terms["over_cover"] + terms["skill_rank"], empty_roster),
            **{rule: _fitness(sum(penalties), len(penalties)) for rule, penalties in chances.items()},
        },
    )


@remembered
def cover_of(instance: Instance, lines: Sequence[Line]) -> list[Cover]:
    """Every day, shift and skill that has a demand or a supply."""
    needs = Needs(instance)
    supply = Counter[tuple[int, str, str | None]]()
    for line in lines:
        supply.update(zip(line.days_worked, line.shifts_worked, line.skills_used, strict=True))
    unasked = {cell: needs.otherwise(cell[2]) for cell in supply if cell not in needs.given}
    return [Cover(*cell, need, supply[cell]) for cell, need in (needs.given | unasked).items()]


def penalties_by_chance(instance: Instance, staff: Sequence[tuple[Line, Terms]]) -> dict[str, list[int]]:
    """SC2 to SC5: the penalty of each week, window or day. Their number is the rule's scale."""
    return {
        "split_rest": [penalty for line, _ in staff for penalty in _split_rest(instance, line)],
        "shift_spread": [penalty for each in staff for penalty in _shift_spread(instance, *each)],
        "weekday_spread": [penalty for each in staff for penalty in _weekday_spread(instance, *each)],
        "headcount": list(_headcount(instance, [line for line, _ in staff])),
    }


def _fitness(penalty: float, scale: float) -> float:
    return max(0.0, 1 - penalty / scale) if scale else float(not penalty)


def _cover_charges(
    instance: Instance, cover: Sequence[Cover], lines: Sequence[Line]
) -> dict[str, tuple[float, float]]:
    ranks = sum(
        rank * line.skills_used.count(skill)
        for line in lines
        for rank, skill in enumerate(line.employee.skills)
        if rank
    )
    return {
        "under_cover": (sum(c.short for c in cover), sum(c.short * c.need.under for c in cover)),
        "over_cover": (sum(c.spare for c in cover), sum(c.spare * c.need.over for c in cover)),
        "skill_rank": (ranks, ranks * instance.weights.skill_rank),
    }


def _broken_cover(instance: Instance, cover: Sequence[Cover]) -> Iterator[Violation]:
    for day, shift, skill, need, supply in cover:
        if not need.least <= supply <= need.most:
            side, how, limit = (
                ("min", "few", need.least) if supply < need.least else ("max", "many", need.most)
            )
            where = cell_name(instance, day, shift, skill)
            yield Violation(
                f"{side}_cover", f"{where} has too {how} people: {supply}, and the {side}imum is {limit}"
            )


def cell_name(instance: Instance, day: int, shift: str, skill: str | None) -> str:
    of_skill = "" if skill is None else f", skill {quote(skill)},"
    return f"shift {quote(shift)}{of_skill} on {instance.horizon.label(day)}"


def _broken_team_rules(teams: Sequence[TeamRule], lines: Sequence[Line]) -> Iterator[Violation]:
    for team in teams:
        if team.rule.is_hard:
            yield from (Violation(team.rule.name, words) for _, words in team_breaches(team, lines))


def soft_breaches(
    staff: Sequence[tuple[Line, Terms]], teams: Sequence[TeamRule]
) -> Iterator[tuple[Resolved, float, str]]:
    """Of the general rules: each with its amount, and what is wrong."""
    for line, terms in staff:
        for own in (each for each in terms.rules if not each.rule.is_hard):
            for breach in breaches_of(own, line.shifts):
                yield own.rule, breach.amount, f"employee {quote(terms.id)} {breach.words}"
    for team in (each for each in teams if not each.rule.is_hard):
        yield from ((team.rule, *breach) for breach in team_breaches(team, [line for line, _ in staff]))


def _rule_charges(
    instance: Instance, staff: Sequence[tuple[Line, Terms]], teams: Sequence[TeamRule]
) -> dict[str, tuple[float, float]]:
    charges = {rule.label: (0.0, 0.0) for rule in instance.rules if rule.weight is not None}
    for rule, missed, _ in soft_breaches(staff, teams):
        amount, cost = charges[rule.name]
        charges[rule.name] = amount + missed / rule.scale, cost + missed * rule.weight
    return charges


def unmet_requests(instance: Instance, lines: Sequence[Line]) -> Iterator[tuple[Request, int]]:
    """Each with its day."""
    shifts_of = {line.employee.id: line.shifts for line in lines}
    for request in instance.requests:
        for day in instance.horizon.resolve(request.day):
            shift = shifts_of[request.employee][day]
            works_it = shift is not None and request.shift in (None, shift)
            if works_it != (request.wants == "on"):
                yield request, day


def _request_charges(instance: Instance, lines: Sequence[Line]) -> dict[str, tuple[float, float]]:
    unmet: dict[str, list[float]] = {"on": [], "off": []}
    for request, _ in unmet_requests(instance, lines):
        unmet[request.wants].append(request.weight)
    return {f"{wants}_requests": (len(weights), sum(weights)) for wants, weights in unmet.items()}


def _split_rest(instance: Instance, line: Line) -> list[int]:
    whole_weeks = (week for week in instance.horizon.weeks if len(week) == 7)
    return [int(2 * RESTS not in line.pattern[week.start : week.stop]) for week in whole_weeks]


def _shift_spread(instance: Instance, line: Line, terms: Terms) -> list[int]:
    if rule := spread_shift(terms, instance):
        rarest, window = rule
        return _bunching([shift == rarest for shift in line.shifts], window)
    return []


def _weekday_spread(instance: Instance, line: Line, terms: Terms) -> Iterator[int]:
    for weekday, window in spread_weekdays(terms, instance.horizon):
        yield from _bunching([bool(line.shifts[day]) for day in instance.horizon.every(weekday)], window)


def _bunching(marks: Sequence[bool], window: int) -> list[int]:
    """For each window, its marks beyond the first."""
    so_far = list(accumulate(marks, initial=0))
    return [count and count - 1 for count in map(sub, so_far[window:], so_far)]


def _headcount(instance: Instance, lines: Sequence[Line]) -> Iterator[int]:
    everybody = "".join(line.pattern for line in lines)
    for weekday in range(7):
        heads = [everybody[day :: instance.days].count(WORKS) for day in instance.horizon.every(weekday)]
        for count in heads:
            yield int(abs(count - sum(heads) / len(heads)) > instance.headcount_tolerance + _HAIR)
