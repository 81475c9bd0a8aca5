"""The code of the manual's page on constraints, and of the README, as it is printed."""

import re
from collections import Counter
from functools import cache

import pytest

import shiftroute
from tests.support.days import DEMO, ROOT
from tests.support.side_rules import taken_in


def blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def starts(plan):
    return {stop.visit: stop.start for route in plan.routes for stop in route.stops}


def slots(plan, *names):
    return {(day, shift) for name, day, shift in taken_in(plan) if name in names}


def lates(plan):
    return Counter(name for name, _, shift in taken_in(plan) if shift == "late").values()


def carers(plan, *visits):
    return {name for name, visit, _ in taken_in(plan) if visit in visits}


def carers_by_place(plan):
    places = {visit.id: visit.place for visit in shiftroute.read(DEMO).visits}
    return len({(name, places[visit]) for name, visit, _ in taken_in(plan)})


ROSTERS = {
    "apart": lambda plan: not slots(plan, "E5") & slots(plan, "E6"),
    "together": lambda plan: slots(plan, "E5") <= slots(plan, "E1"),
    "skill_mix": lambda plan: slots(plan, "E5", "E6") <= slots(plan, "E1", "E2", "E3", "E4"),
    "fair_shares": lambda plan: len(lates(plan)) == 5 and max(lates(plan)) - min(lates(plan)) <= 1,
}
DAYS = {
    "same_carer": lambda plan: len(carers(plan, "Elm get-up", "Birch lunch")) == 1,
    "few_carers": lambda plan: carers_by_place(plan) < carers_by_place(plain(DEMO).plan),
    "gap_between": lambda plan: starts(plan)["Elm tea"] - starts(plan)["Elm lunch"] >= 330 - 1e-6,
}


def solved(path, **arguments):
    return shiftroute.solve(shiftroute.read(path), "heuristic", iterations=6_000, threads=1, **arguments)


plain = cache(solved)


@cache
def recipes():
    exec("\n".join(blocks("docs/constraints.md")), names := {})
    return {name: each for name, each in names.items() if callable(each)}


@pytest.mark.parametrize("name", [*ROSTERS, *DAYS])
def test_a_recipe_does_what_it_says(name):
    path, holds = ROOT / "data" / "roster-month.json" if name in ROSTERS else DEMO, (ROSTERS | DAYS)[name]
    assert not holds(plain(path).plan), "the recipe shows nothing, as the plan keeps it anyway"
    assert holds(solved(path, constraints=recipes()[name]).plan)


def test_every_recipe_is_tried():
    assert recipes().keys() == (ROSTERS | DAYS).keys()


def test_the_first_example_of_the_readme_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(blocks("README.md")[0].replace("time_limit=10", "iterations=2_000, threads=1"), names := {})
    assert DAYS["same_carer"](names["result"].plan)
    assert names["result"].bound <= names["result"].objective
