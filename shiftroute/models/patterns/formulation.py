"""The Pyomo model of a subproblem: its variables, its objective, its warm start, and the answer in it."""

from collections import Counter, defaultdict
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.models.patterns import rules
from shiftroute.models.patterns.subproblem import UNLISTED, Answer, Subproblem

_RULES = (
    rules.one_pattern,
    rules.pattern_changes,
    rules.week_changes,
    rules.duties,
    rules.unlisted,
    rules.staffing,
    rules.demand,
)


def formulate(subproblem: Subproblem, warm: bool = True) -> Formulation[Answer]:
    """It minimises the negative of the subproblem's points."""
    model = pyo.ConcreteModel(name="patterns")
    pieces = {
        (*cell, index): piece
        for cell, curve in subproblem.curves.items()
        for index, piece in enumerate(curve.pieces())
    }
    takes = [(*key, skill) for key, skills in subproblem.roles.items() for skill in skills]
    pooled = [(slot, skill) for slot, skills in subproblem.pooled.items() for skill in skills]
    staffed = dict.fromkeys([*(key[1:] for key in takes if key[2] != UNLISTED), *pooled])
    options = [
        (employee, option) for employee, member in subproblem.members.items() for option in member.choices
    ]
    model.works = pyo.Var(options, domain=pyo.Binary)
    for name, keys in (("takes", takes), ("pooled", pooled), ("staffed", list(staffed))):
        model.add_component(name, pyo.Var(keys, domain=pyo.Integers, bounds=(0, len(subproblem.members))))
    model.supply = pyo.Var(list(pieces), bounds=lambda _, *key: (0, pieces[key].length))
    for rule in _RULES:
        add_rows(model, rule.__name__, rule(model, subproblem))
    terms = [
        (subproblem.roles[profile, slot][skill], each) for (profile, slot, skill), each in model.takes.items()
    ]
    terms += [
        (subproblem.members[who].choices[option].cost, each) for (who, option), each in model.works.items()
    ]
    terms += [(-pieces[key].slope, each) for key, each in model.supply.items()]
    model.objective = pyo.Objective(
        expr=linear(terms) - sum(curve.offset() for curve in subproblem.curves.values())
    )
    if warm:
        _start_from_current(model, subproblem)
    return Formulation(model, lambda: _answer(model, subproblem))


def _start_from_current(model: Any, subproblem: Subproblem) -> None:
    """Sets the whole numbers. A skill that was pruned gives way to the favourite, which is no worse."""
    for variables in (model.works, model.takes, model.pooled, model.staffed):
        variables.set_values(dict.fromkeys(variables, 0), skip_validation=True)
    for employee, member in subproblem.members.items():
        model.works[employee, member.option].value = 1
        for slot, skill in zip(member.choices[member.option].slots, member.skills, strict=True):
            roles = subproblem.roles[member.profile, slot]
            role = skill if skill in roles else UNLISTED
            if role == UNLISTED and UNLISTED in roles and skill in subproblem.pooled[slot]:
                model.pooled[slot, skill].value += 1
            elif role == UNLISTED:
                role = skill = next(iter(roles))
            model.takes[member.profile, slot, role].value += 1
            model.staffed[slot, skill].value += 1


def _answer(model: Any, subproblem: Subproblem) -> Answer:
    """Deals out the counts: any order will do among the employees of one profile."""
    options = dict(key for key, each in model.works.items() if each.value > 0.5)
    roles, pools = _decks(model.takes), _decks(model.pooled)
    skills: dict[int, dict[int, int]] = {employee: {} for employee in options}
    supply = Counter[tuple[int, int]]()
    for employee, member in subproblem.members.items():
        for slot in member.choices[options[employee]].slots:
            role = roles[member.profile, slot].pop()
            skills[employee][slot] = skill = pools[slot,].pop() if role == UNLISTED else role
            supply.update((segment, skill) for segment in subproblem.spans[slot])
    return Answer(options, skills, dict(supply))


def _decks(counts: Any) -> dict[tuple[int, ...], list[int]]:
    """Each last index, repeated as often as its variable says, under the other indices."""
    decks: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for key, each in counts.items():
        decks[key[:-1]] += [key[-1]] * round(each.value)
    return decks
