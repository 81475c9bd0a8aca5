import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.patterns.baselines import kernels
from shiftroute.heuristics.patterns.baselines.kernels import Rates, Recipe
from shiftroute.heuristics.patterns.baselines.methods import ruined_by_evolution, scale_of
from tests.support.regions import heuristic_of, random_region, valley

CONFIGURATIONS = ["ersr-vns", "ersr-internal", "ersr-sequential", "ersr", "vns", "annealing"]
EVERYBODY = Rates(1.0, 1.0, 1.0)


def walker_on(instance, seed=0):
    return heuristic_of(instance).local_search(np.random.default_rng(seed))


def cool(local_search, recipe, temperature, steps=1):
    fitness = np.zeros(local_search.arrays.staff)
    return kernels.cool(
        local_search.data,
        local_search.state,
        scale_of(local_search.arrays),
        recipe,
        fitness,
        steps,
        temperature,
    )


@pytest.mark.parametrize("method", CONFIGURATIONS)
def test_every_configuration_keeps_every_rule_and_its_fitness_is_the_checkers(method):
    for seed in range(15):
        result = shiftroute.solve(random_region(seed, most_plans=10**6), method, iterations=1, threads=1)
        assert result.trace[-1].objective == pytest.approx(result.objective, abs=1e-12)
        assert result.objective >= result.figures["current_objective"]


@pytest.mark.parametrize("method", CONFIGURATIONS)
def test_every_configuration_improves_on_the_current_roster(method):
    result = shiftroute.solve(shiftroute.generate("patterns", "small"), method, iterations=1, threads=1)
    assert result.figures["unmet_hours"] < 0.9 * result.figures["current_unmet_hours"]


def test_current_changes_nothing():
    result = shiftroute.solve(valley(), "current")
    assert result.objective == result.figures["current_objective"]
    assert [(duty.day, duty.skill) for duty in result.plan.assignments[0].duties] == [
        (0, "copper"),
        (7, "copper"),
    ]


def test_decomposition_scores_each_employee_by_their_own_hours():
    # Two of Ann's eight hours are worth an average hour each, and two of Bob's four 7/6 of one.
    local_search, fitness = walker_on(valley()), np.zeros(2)
    kernels.ruin(local_search.data, local_search.state, scale_of(local_search.arrays), EVERYBODY, fitness)
    assert fitness == pytest.approx([0.5 * 2 / 8 + 0.5, 0.5 * (7 / 3) / 4 + 0.5])


@pytest.mark.parametrize(
    ("rates", "chances"),
    [
        (Rates(1.0, 0.0, 0.0), [1 - 0.625, 1 - 19 / 24]),
        (Rates(0.7, 0.0, 0.0), [1 - 0.625 / 0.7, 0]),
        (Rates(0.0, 0.5, 0.8), [0.5 * 0.8 / 2] * 2),
    ],
)
def test_selection_favours_the_unfit_and_mutation_nobody(rates, chances):
    local_search = walker_on(valley())
    ruined = np.concatenate([ruined_by_evolution(local_search, rates) for _ in range(3000)])
    assert np.bincount(ruined, minlength=2) / 3000 == pytest.approx(chances, abs=0.03)


@pytest.mark.parametrize("recipe", [Recipe(0.1, EVERYBODY, 0, 0, 0), Recipe(0.1, EVERYBODY, 0, 0, 1)])
@pytest.mark.parametrize(("temperature", "worsens"), [(1e3, True), (1e-12, False)])
def test_a_worse_roster_is_accepted_only_when_it_is_hot(recipe, temperature, worsens):
    local_search, points = walker_on(shiftroute.generate("patterns", "tiny")), []
    for _ in range(50):
        assert cool(local_search, recipe, temperature) == pytest.approx(0.9 * temperature)
        points.append(local_search.current().points)
    assert (np.diff(points).min() < -1e-6) == worsens


def test_the_internal_vns_follows_an_accepted_roster_and_not_a_rejected_one():
    instance = shiftroute.generate("patterns", "small")
    descended = shiftroute.solve(instance, "vns", iterations=1, threads=1)
    heuristic = heuristic_of(instance, start=descended.plan)
    for temperature, moves in ((1e-12, False), (1e3, True)):
        local_search, plain = (heuristic.local_search(np.random.default_rng(1)) for _ in range(2))
        cool(local_search, Recipe(0.1, EVERYBODY, 100, 10, 0), temperature)
        cool(plain, Recipe(0.1, EVERYBODY, 0, 0, 0), temperature)
        assert (local_search.state.random != plain.state.random) == moves
        assert (local_search.current().points > plain.current().points + 1) == moves


def test_vns_never_keeps_a_worse_roster():
    local_search, points = walker_on(shiftroute.generate("patterns", "small")), []
    for _ in range(200):
        kernels.vns(local_search.data, local_search.state, 1, 2)
        points.append(local_search.current().points)
    assert np.diff(points).min() > -1e-9
    assert points[-1] > points[0] + 1


def test_the_defaults_are_those_of_the_papers_table_2():
    parameters = shiftroute.solve(valley(), "ersr-vns", iterations=1).parameters
    keys = (
        "temperature",
        "cooling_rate",
        "selection",
        "mutation_share",
        "mutation",
        "internal_vns",
        "sequential_vns",
    )
    assert [parameters[key] for key in keys] == [116621.6, 0.045, 0.434, 0.041, 0.353, 36, 743]
