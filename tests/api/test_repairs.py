"""What a researcher can change in `lns-mip` and `vns-mip`, and what their repairs rest on."""

import random

import numpy as np
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS, WORKFORCE_PROBLEMS
from shiftroute.heuristics.driver import idle_run
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.whole_model import WholeModel
from shiftroute.matheuristics.homecare.pool_pricing import most_promising
from shiftroute.matheuristics.roster.sliced import repair_choices, whole_model
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits
from tests.api.test_plugins import PARTS
from tests.support.days import STREET_ROUNDS, plan_of, street
from tests.support.wards import random_ward


def cold(instance, iterations, parameters=(), **more):
    parameters = {"initial": "construction"} | dict(parameters)
    return shiftroute.solve(
        instance, "lns-mip", iterations=iterations, threads=1, parameters=parameters, **more
    )


def declared_neighbourhoods(problem):
    schema = PROBLEMS[problem].methods["lns-mip"].parameters.model_json_schema()
    return schema["properties"]["neighbourhoods"]["anyOf"][0]["items"]["enum"]


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_repair_operator_gets_the_freed_parts_and_its_plan_is_taken(problem):
    instance, seen = shiftroute.generate(problem, "small"), []
    better = shiftroute.solve(instance, "heuristic", iterations=600, threads=1)

    def known_answer(instance, plan, parts, rng):
        seen.extend(parts)
        return better

    result = cold(instance, 2, repair=known_answer)
    assert seen
    assert set(seen) <= set(PARTS[problem](instance))
    assert result.objective == pytest.approx(better.objective)
    assert result.trace[-1].operator.endswith("+known_answer")
    assert result.settings["repair"] == ["known_answer"]


@pytest.mark.slow
@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_every_declared_neighbourhood_runs_and_can_be_chosen_alone(problem):
    instance, names = shiftroute.generate(problem, "small"), declared_neighbourhoods(problem)
    names = [name for name in names if not name.endswith(("side-rows", "retiming"))]  # they need constraints
    names = [name for name in names if name not in ("clients", "carers")]  # and these a week
    before = cold(instance, 0).operators.keys()
    every = cold(
        instance,
        len(names),
        {"repair_nodes": 1, "neighbourhoods": names} if problem != "roster" else {"repair_nodes": 1},
    )
    assert every.operators.keys() - before <= set(names)
    assert problem == "roster" or every.operators.keys() - before == set(names)
    assert cold(instance, 2, {"neighbourhoods": names[1]}).operators.keys() - before == {names[1]}


def test_the_compiled_search_takes_turns_with_the_repairs_unless_they_are_pure():
    instance, parameters = shiftroute.generate("homecare", "small"), {"neighbourhoods": "time-slice"}
    pure, mixed = (cold(instance, 2, parameters | {"compiled_share": share}) for share in (0, 0.5))
    assert pure.operators.keys() == {"construction", "time-slice"}
    assert mixed.operators.keys() == {"construction", "time-slice", "ruin-and-recreate"}
    large = shiftroute.generate("homecare", "paper")
    plain, polished = (cold(large, 1, parameters | {"polish": each}) for each in (False, True))
    assert polished.objective < plain.objective


def test_a_sliced_repair_has_the_optimum_of_one_that_pyomo_builds():
    limits, compared = MipLimits("highs", 60, 10**6, Budget(iterations=1)), 0
    for seed in range(25):
        if not (heuristic := RosterHeuristic.prepare(random_ward(seed), idle_run())):
            continue
        heuristic.construct()
        if (roster := heuristic.best).feasible:
            rng, shape = np.random.default_rng(seed), heuristic.arrays.price.shape
            is_open = np.broadcast_to(rng.random((*shape[:2], 1)) < 0.6, shape)
            models = whole_model(heuristic.arrays, 1), WholeModel(10**9, 1, ())
            answers = [repair_choices(each, roster, is_open, limits)[0] for each in models]
            sliced, built = (heuristic.local_search().load(*each.laid_over(roster)) for each in answers)
            assert (sliced.feasible, sliced.cost) == (True, pytest.approx(built.cost)), seed
            assert (sliced.shifts == roster.shifts)[~is_open[:, :, 0]].all()
            compared += 1
    assert compared >= 8


def test_a_large_pool_keeps_most_routes_of_a_better_plan_though_they_come_last():
    heuristic = HomecareHeuristic.prepare(shiftroute.generate("homecare", "small"), idle_run())
    heuristic.construct()
    first, search = heuristic.best, heuristic.local_search(heuristic.run.rng)
    search.advance(3000, heuristic.cooling.last)
    good, rng = {(worker, tuple(route)) for worker, route in search.best().routes.items()}, random.Random(0)
    junk = [
        (worker, tuple(rng.sample(route, len(route)))) for worker, route in sorted(good) for _ in range(40)
    ]
    pool = list(dict.fromkeys([*(each for each in junk if each not in good), *good]))
    assert search.best().cost < first.cost
    assert len(good & set(most_promising(first, pool, len(pool) // 2, Budget()))) > len(good) / 2


@pytest.mark.slow
@pytest.mark.parametrize("problem", ["homecare", "roster"])
def test_cp_sat_repairs_a_construction(problem):
    instance = shiftroute.generate(problem, "small")
    result = cold(instance, 3, {"repair": "mip"} if problem == "roster" else {}, solver="cp-sat")
    assert result.objective < cold(instance, 0).objective


def test_a_user_s_bound_is_marked_as_theirs_and_a_false_one_is_their_error():
    def claiming(instance, run, slack=1.0):
        plan = plan_of(STREET_ROUNDS)
        run.prove(shiftroute.check(instance, plan).objective - slack)
        return plan

    result = shiftroute.solve(street(), claiming)
    assert (result.bound, result.bound_source) == (result.objective - 1, "user: claiming")
    assert "the method's own claim" in result.notes[0]
    with pytest.raises(shiftroute.InputError, match=r"claiming gave the bound .*, but a valid plan has"):
        shiftroute.solve(street(), claiming, parameters={"slack": -1})
