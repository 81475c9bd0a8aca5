"""The integer program over the free cells of a roster: variables, rules, cost, and the way back to lines."""

from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.models.roster.cells import Cells
from shiftroute.models.roster.general_rules import general_rules, hard_cover
from shiftroute.models.roster.hard_rules import HARD_RULES
from shiftroute.models.roster.soft_rules import WEIGHTED_RULES, cover
from shiftroute.models.roster.subproblem import Person, Subproblem, SubproblemSolution
from shiftroute.models.side.rows import add_side_rows, read_side_values
from shiftroute.problems.roster.arrays import ANY_SKILL
from shiftroute.problems.side.restriction import SideBlock

# Rules make these as they need them. Their values follow from the assignments, so none has to be integer.
_SHARES = ("weekend", "rest_pair", "no_rest_pair", "slot_worked")
_AMOUNTS = ("short", "spare", "bunched_shifts", "bunched_weekdays", "heads", "missed", "uncovered")

Options = dict[int, list[tuple[int, int]]]


def formulate(subproblem: Subproblem) -> Formulation[SubproblemSolution]:
    """With every cell free, the objective is the roster's cost. Otherwise it differs by a constant."""
    model, lines = _hard_model(subproblem)
    cost = _requests_and_ranks(model, subproblem)
    for soft in (cover, *(rule for rule in WEIGHTED_RULES if getattr(subproblem.weights, rule.__name__))):
        add_rows(model, soft.__name__, soft(model, subproblem, lines, cost))
    cost += _general_rules(model, subproblem, lines, soft=True)
    model.cost = pyo.Objective(expr=linear([*cost, (1, model.nothing)]))
    if subproblem.warm:
        _start_from_present_lines(model, subproblem)
    return Formulation(model, partial(_read_solution, model, subproblem))


def formulate_line(subproblem: Subproblem) -> Formulation[SubproblemSolution]:
    """The hard rules alone: any valid line will do."""
    model, lines = _hard_model(subproblem)
    _general_rules(model, subproblem, lines, soft=False)
    model.cost = pyo.Objective(expr=linear([(1, model.nothing)]))
    return Formulation(model, partial(_read_solution, model, subproblem))


def bare_model(subproblem: Subproblem) -> tuple[Any, list[Cells]]:
    """The variables, without any row."""
    model, options = pyo.ConcreteModel("roster"), [_options(person) for person in subproblem.people]
    _add_variables(model, subproblem, options)
    return model, [Cells(model, person, own) for person, own in zip(subproblem.people, options, strict=True)]


def _hard_model(subproblem: Subproblem) -> tuple[Any, list[Cells]]:
    model, lines = bare_model(subproblem)
    for rule in HARD_RULES:
        add_rows(model, rule.__name__, (row for line in lines for row in rule(model, subproblem, line)))
    return model, lines


def _general_rules(model: Any, subproblem: Subproblem, lines: list[Cells], soft: bool) -> list[Term]:
    cost: list[Term] = []
    if kept := [(line, own) for line in lines for own in line.person.rules if soft or own.rule.is_hard]:
        rows = (row for line, own in kept for row in general_rules(model, line, own, cost))
        add_rows(model, "general_rules", rows)
    if subproblem.hard_cover:
        add_rows(model, "hard_cover", hard_cover(model, subproblem.hard_cover, cost))
    for name, block in (("side", subproblem.side), ("linear_rules", subproblem.linear_rules)):
        cost += add_tied_rows(model, subproblem, block, name) if block else []
    return cost


def add_tied_rows(model: Any, subproblem: Subproblem, block: SideBlock, name: str) -> list[Term]:
    cost, days, choices = add_side_rows(model, block, name), subproblem.horizon.days, len(subproblem.minutes)
    people = {person.number for person in subproblem.people}  # a relaxation may leave out the others
    sums = {
        each: [(-1, model.component(name)[at])]
        for at, each in enumerate(block.decisions.tolist())
        if each // (days * choices) in people
    }
    for (employee, day, shift, _), chosen in model.assign.items():
        sums.get((employee * days + day) * choices + shift, []).append((1, chosen))
    add_rows(model, f"{name}_assignments", (linear(terms) == 0 for terms in sums.values()))
    return cost


def _options(person: Person) -> Options:
    """For each free day, the shifts and skills that are open."""
    skills = np.flatnonzero(np.isfinite(person.skill_cost)).tolist()
    is_open, held = np.isfinite(person.price).tolist(), person.held_skill.tolist()
    return {
        day: [
            (shift, skill)
            for shift in range(1, len(is_open[day]))
            if is_open[day][shift]
            for skill in skills
            if held[day] in (ANY_SKILL, skill)
        ]
        for day in np.flatnonzero(person.free).tolist()
    }


def _add_variables(model: Any, subproblem: Subproblem, options: list[Options]) -> None:
    days = [
        (p.number, day, own[day]) for p, own in zip(subproblem.people, options, strict=True) for day in own
    ]
    model.assign = pyo.Var([(e, day, *option) for e, day, own in days for option in own], within=pyo.Binary)
    model.works = pyo.Var([(employee, day) for employee, day, _ in days], within=pyo.Binary)
    for person in subproblem.people:
        for day in np.flatnonzero(person.free & (person.held_skill != ANY_SKILL)).tolist():
            model.works[person.number, day].setlb(1)
    model.uneven = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)
    for name in _SHARES + _AMOUNTS:
        model.add_component(name, pyo.Var(pyo.Any, dense=False, bounds=(0, 1 if name in _SHARES else None)))
    # Constants as variables: file formats and solvers disagree about a row or a cost without any.
    model.nothing, model.one = pyo.Var(bounds=(0, 0)), pyo.Var(bounds=(1, 1))


def _requests_and_ranks(model: Any, subproblem: Subproblem) -> list[Term]:
    people = {person.number: person for person in subproblem.people}
    # Rest is ruled out where a shift is pinned.
    resting = {person.number: np.nan_to_num(person.price[:, 0], posinf=0) for person in subproblem.people}
    cost = [
        (sum(float(resting[person.number][person.free].sum()) for person in subproblem.people), model.one)
    ]
    for (employee, day, shift, skill), chosen in model.assign.items():
        price, skill_cost = people[employee].price, people[employee].skill_cost
        cost.append((float(price[day, shift] - resting[employee][day] + skill_cost[skill]), chosen))
    return cost


def _start_from_present_lines(model: Any, subproblem: Subproblem) -> None:
    lines = {
        p.number: list(zip(p.shifts.tolist(), p.skills.tolist(), strict=True)) for p in subproblem.people
    }
    heads = subproblem.fixed_heads + sum((person.shifts > 0) & person.free for person in subproblem.people)
    for (employee, day, shift, skill), chosen in model.assign.items():
        chosen.set_value(int(lines[employee][day] == (shift, skill)), skip_validation=True)
    for (employee, day), works in model.works.items():
        works.set_value(int(lines[employee][day][0] > 0), skip_validation=True)
    for day, uneven in model.uneven.items():
        uneven.set_value(int(abs(heads[day] - heads[day % 7 :: 7].mean()) > subproblem.tolerance))


def _read_solution(model: Any, subproblem: Subproblem) -> SubproblemSolution:
    row = {person.number: index for index, person in enumerate(subproblem.people)}
    shifts = np.array([person.shifts * ~person.free for person in subproblem.people])
    skills = np.array([person.skills * ~person.free for person in subproblem.people])
    for (employee, day, shift, skill), chosen in model.assign.items():
        if (chosen.value or 0) > 0.5:
            shifts[row[employee], day], skills[row[employee], day] = shift, skill
    return SubproblemSolution(list(row), shifts, skills, read_side_values(model, subproblem.side))
