"""Each variable of `build_model` is what docs/extending.md says it is."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import shiftroute
from shiftroute.models.general.reading import LinearModel
from shiftroute.models.job import Job
from tests.support.depots import random_depot
from tests.support.random_days import random_day
from tests.support.regions import random_region
from tests.support.resorts import random_resort
from tests.support.rides import random_rides
from tests.support.solvers import outcome_of
from tests.support.wards import random_ward, ward

# By heading in the docs: random instances, how many, and the variables that make up a plan.
PROBLEMS = {
    "Home care": (random_day, 12, ("leg", "start")),
    "Rosters": (random_ward, 30, ("assign",)),
    "Dial-a-ride": (random_rides, 30, ("arc", "time")),
    "Flexible shifts": (random_resort, 6, ("step", "round", "follows")),
    "Tasks": (random_depot, 12, ("serves", "leg", "start")),
    "Patterns": (random_region, 4, ("works", "takes", "pooled")),
}


def documented_kinds(heading):
    page = (Path(__file__).parents[2] / "docs" / "extending.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?) \| ([a-z ]+) \|", page.split(f"### {heading}\n")[1].split("\n#")[0], re.M)
    return {name: kind for names, kind in rows for name in re.findall(r"`(\w+)`", names)}


def solved(program, cost):
    rows = LinearConstraint(program.matrix, program.least, program.most)
    bounds = Bounds(program.lower, program.upper)
    return milp(
        cost, constraints=rows, integrality=program.whole, bounds=bounds, options={"mip_rel_gap": 0}
    ).x


def without_exact_rows(linear):
    program = linear.program
    kept = np.array([not row.name.startswith("exact_") for row in linear.constraints])
    return replace(program, rows=program.matrix[kept], least=program.least[kept], most=program.most[kept])


@cache
def random_plans(heading):
    """Each with its model, and the program in which it is fixed. It is chosen without the exact rows."""
    (draw, count, decisions), rng, found = PROBLEMS[heading], np.random.default_rng(0), []
    for instance in map(draw, range(count)):
        with suppress(shiftroute.InputError):
            formulation = shiftroute.build_model(instance)
            linear = LinearModel(formulation.model)
            names = np.array([each.parent_component().name for each in linear.variables])
            is_plan, program = np.isin(names, decisions), linear.program
            plan = solved(without_exact_rows(linear), rng.normal(size=len(names)) * is_plan * program.whole)
            if plan is not None:
                found.append(
                    (instance, formulation, linear, names, program.fixing(is_plan, program.tidied(plan)))
                )
    return found


def plan_at(formulation, linear, values):
    for variable, value in zip(linear.variables, linear.program.tidied(values).tolist(), strict=True):
        variable.value = value
    return formulation.read_plan()


@pytest.mark.parametrize("heading", PROBLEMS)
def test_a_plan_leaves_each_exact_variable_one_value(heading):
    """A sum with random weights has the same minimum and maximum only if each of its variables has."""
    kinds, rng, forced = documented_kinds(heading), np.random.default_rng(1), set()
    for _, _, _, names, fixed in random_plans(heading):
        assert set(names) <= set(kinds)
        exact = np.array([kinds[name] == "exact" for name in names])
        weights = exact * rng.uniform(1, 2, len(names))
        least, most = solved(fixed, weights), solved(fixed, -weights)
        assert not set(names[exact & (abs(most - least) > 1e-3)])
        forced.update(names[exact & (most > 1e-3)])
    expressions = {"works"} if heading == "Flexible shifts" else set()
    assert forced | expressions == {name for name, kind in kinds.items() if kind == "exact"}


def test_a_roster_s_dearest_solution_costs_what_the_checker_says():
    for instance, formulation, linear, _, fixed in random_plans("Rosters"):
        dearest = solved(fixed, -fixed.cost)
        verdict = shiftroute.check(instance, plan_at(formulation, linear, dearest))
        assert fixed.value(dearest) == pytest.approx(verdict.objective, abs=1e-4)


@pytest.mark.parametrize("heading", ["Rosters", "Flexible shifts", "Tasks"])
def test_a_start_gives_every_binary_a_value_that_fits(heading):
    for instance, formulation, linear, _, fixed in random_plans(heading)[:10]:
        plan = plan_at(formulation, linear, solved(fixed, fixed.cost))
        warm = LinearModel(shiftroute.build_model(instance, plan).model)
        assert not np.isnan(warm.values()[warm.program.whole]).any()
        assert solved(warm.program.fixing(warm.program.whole, warm.values()), warm.program.cost) is not None


@pytest.mark.parametrize("rules", [{}, {"max_weekends": 1}], ids=["no cap", "a cap"])
def test_a_weekend_that_the_user_asks_for_is_worked(rules):
    instance = ward(rules)
    formulation = shiftroute.build_model(instance)
    formulation.model.asked = pyo.Constraint(expr=formulation.model.weekend[0, 1] == 1)
    plan = outcome_of(Job(lambda: formulation, "highs")).answer
    assert {12, 13} & {each.day for each in plan.assignments if each.employee == instance.employees[0].id}


def test_an_index_that_does_not_exist_makes_no_loose_variable():
    model = shiftroute.build_model(ward()).model
    for variable, index in ((model.weekend, (0, 99)), (model.short, (0, 0, 0)), (model.uneven, 99)):
        with pytest.raises(KeyError):
            variable[index]
    assert len(list(model.clone().weekend[0, :])) == len(list(model.weekend[0, :])) > 0
