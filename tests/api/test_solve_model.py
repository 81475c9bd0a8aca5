"""LNS and VNS on Pyomo models that are not ours."""

import io
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.api.catalog import WORKFORCE_PROBLEMS

ALONE = {"threads": 1, "parameters": {"proof_share": 0}}


def random_model(seed, count=6):
    """Small integers, with every kind of row, a constant, a fixed variable, and either sense."""
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    model.x = pyo.Var(range(count), domain=pyo.Integers, bounds=lambda _, i: (-(i == 0), 1 + (i == 1)))
    model.x[count - 1].fix(1)
    model.part = pyo.Block()
    model.part.rows = pyo.ConstraintList()
    for kind in rng.integers(0, 4, 3):
        body, limit = (
            sum(int(a) * model.x[i] for i, a in enumerate(rng.integers(-3, 4, count))) + model.x[2] / 2,
            int(rng.integers(-2, 3)),
        )
        model.part.rows.add(
            [(None, body, limit), (limit, body, None), (limit, body, limit), (limit, body, limit + 2)][kind]
        )
    model.off = pyo.Constraint(expr=model.x[0] >= 5)
    model.off.deactivate()
    goal = 7 + sum(float(c) * model.x[i] for i, c in enumerate(rng.normal(size=count)))
    model.goal = pyo.Objective(expr=goal, sense=pyo.maximize if seed % 2 else pyo.minimize)
    return model


def valid_points(model):
    free = [each for each in model.x.values() if not each.fixed]
    found = {}
    for values in product(*(range(each.lb, each.ub + 1) for each in free)):
        for variable, value in zip(free, values, strict=True):
            variable.value = value
        if all(row.slack() >= 0 for row in model.part.rows.values()):
            found[values] = pyo.value(model.goal)
    for variable in free:
        variable.value = None
    return found


def facilities(seed=0, sites=8, clients=20):
    """It starts with every site open."""
    rng, model = np.random.default_rng(seed), pyo.ConcreteModel()
    cost = rng.integers(1, 60, (sites, clients)).tolist()
    model.open = pyo.Var(range(sites), domain=pyo.Binary, initialize=1)
    model.serve = pyo.Var(
        range(sites), range(clients), domain=pyo.Binary, initialize=lambda _, s, c: int(c % sites == s)
    )
    model.once = pyo.Constraint(range(clients), rule=lambda m, c: sum(m.serve[:, c]) == 1)
    model.room = pyo.Constraint(range(sites), rule=lambda m, s: sum(m.serve[s, :]) <= 7 * m.open[s])
    model.cost = pyo.Objective(
        expr=sum(cost[s][c] * x for (s, c), x in model.serve.items()) + 70 * sum(model.open.values())
    )
    return model


def described(model):
    """All of it but the values."""
    for variable in model.component_data_objects(pyo.Var):
        variable.value = variable.value if variable.fixed else None
        variable.stale = False
    model.pprint(ostream=(text := io.StringIO()))
    return text.getvalue()


@pytest.mark.parametrize("seed", range(40))
def test_the_optimum_or_infeasibility_matches_brute_force_and_the_model_is_as_it_was(seed):
    points, before = valid_points(model := random_model(seed)), described(model)
    result = shiftroute.solve_model(model, ("lns", "vns")[seed % 3 == 0], threads=1 + seed % 2)
    if points:
        best = (max if seed % 2 else min)(points.values())
        assert (result.status, result.objective, result.bound) == (
            "optimal",
            pytest.approx(best),
            pytest.approx(best),
        )
        assert points[tuple(model.x[i].value for i in range(5))] == pytest.approx(best)
    else:
        assert (result.status, model.x[0].value) == ("infeasible", None)
    assert described(model) == before


@pytest.mark.parametrize("name", ["constraint-graph", "support", "rins", "local-branching"])
def test_each_neighbourhood_improves_a_start_and_claims_no_bound_of_a_part(name):
    optimum = shiftroute.solve_model(facilities(), threads=1).objective
    result = shiftroute.solve_model(
        facilities(), iterations=2, threads=1, parameters={"proof_share": 0, "neighbourhoods": [name]}
    )
    assert [result.trace[0].operator, name in [event.operator for event in result.trace]] == ["start", True]
    assert result.bound <= optimum + 1e-6 <= result.objective + 2e-6


@pytest.mark.parametrize("method", ["lns", "vns"])
def test_named_groups_are_searched_and_a_counted_run_repeats(method):
    def search():
        model = facilities()
        groups = {
            "clients": [model.serve[:, c] for c in range(20)],
            "sites": [[model.open[s], model.serve[s, :]] for s in range(8)],
        }
        return shiftroute.solve_model(
            model,
            method,
            iterations=12,
            groups=groups,
            threads=1,
            parameters={"proof_share": 0, "neighbourhoods": []},
        )

    result, again = search(), search()
    assert {"clients", "sites"} & {event.operator for event in result.trace}
    assert result.plan == again.plan


def test_a_destroy_operator_sees_the_current_values_and_frees_only_what_it_names():
    costs = []

    def first_client(model, size, rng):
        costs.append(pyo.value(model.cost))
        return model.serve[:, 0]

    model = facilities()
    result = shiftroute.solve_model(
        model,
        iterations=2,
        destroy=first_client,
        threads=1,
        parameters={"proof_share": 0, "neighbourhoods": []},
    )
    assert costs == [result.trace[0].objective, result.objective] != [costs[0]] * 2
    assert all(model.serve[c % 8, c].value == 1 for c in range(1, 20))


def test_a_repair_operator_sets_the_freed_variables():
    def to_the_cheapest(model, variables, rng):
        costs = []
        for chosen in variables:
            for each in variables:
                each.value = int(each is chosen)
            costs.append(pyo.value(model.cost))
        variables[-1].value, variables[costs.index(min(costs))].value = 0, 1

    arguments = {"iterations": 1, "destroy": lambda model, *_: model.serve[:, 0], "threads": 1}
    parameters = {"proof_share": 0, "neighbourhoods": []}
    by_hand = shiftroute.solve_model(facilities(), repair=to_the_cheapest, parameters=parameters, **arguments)
    assert by_hand.plan == shiftroute.solve_model(facilities(), parameters=parameters, **arguments).plan
    assert by_hand.trace[-1].operator == "<lambda>+to_the_cheapest"


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_our_models_take_a_plan_as_their_start(problem):
    instance = shiftroute.generate(problem, "tiny", seed=2)
    start = shiftroute.solve(instance, "heuristic", iterations=5, threads=1)
    formulation = shiftroute.build_model(instance, start=start)
    if problem != "shuttle":  # whose tours a solver has to link
        assert shiftroute.check(instance, formulation.read_plan()).objective == pytest.approx(start.objective)
    result = shiftroute.solve_model(formulation, iterations=0, **ALONE)
    verdict = shiftroute.check(instance, formulation.read_plan())
    assert (result.trace[0].operator, result.sense, verdict.feasible) == ("start", start.sense, True)
    assert result.objective == pytest.approx(start.objective) == verdict.objective


def test_a_start_that_breaks_an_added_constraint_is_repaired():
    instance = shiftroute.generate("homecare", "small")
    start = shiftroute.solve(instance, "heuristic", iterations=500, threads=1)
    busy = next(index for index, route in enumerate(start.plan.routes) if route.stops)
    formulation = shiftroute.build_model(instance, start=start)
    formulation.model.day_off = pyo.Constraint(expr=sum(formulation.model.leg[busy, :, :]) == 0)
    result = shiftroute.solve_model(formulation, iterations=2, **ALONE)
    plan = formulation.read_plan()
    assert (result.trace[0].operator, plan.routes[busy].stops) == ("mended start", ())
    assert shiftroute.check(instance, plan).feasible


@pytest.mark.parametrize(
    ("bounds", "scale", "optimum"),
    [
        ((-1e20, 1e20), 1, -5),
        ((-1e17, 1e17), 1, -5),
        ((None, None), 1e-8, -5),
        ((3, 2), 1, None),
        ((0.2, 0.8), 1, None),
    ],
)
def test_extreme_bounds_and_costs_give_no_false_proof(bounds, scale, optimum):
    model = pyo.ConcreteModel()
    model.y = pyo.Var(domain=pyo.Integers, bounds=bounds)
    model.y.set_value(2, skip_validation=True)
    model.range, model.goal = pyo.Constraint(expr=(-5, model.y, 5)), pyo.Objective(expr=scale * model.y)
    result = shiftroute.solve_model(model, threads=1)
    assert (result.status, model.y.value) == (("optimal", optimum) if optimum else ("infeasible", 2))


def test_a_block_is_a_group():
    model = pyo.ConcreteModel()
    model.part = pyo.Block(
        range(3),
        rule=lambda block, _: block.add_component("x", pyo.Var(range(2), domain=pyo.Binary, initialize=1)),
    )
    model.goal = pyo.Objective(expr=sum(model.component_data_objects(pyo.Var)))
    own = {"proof_share": 0, "neighbourhoods": []}
    assert (
        shiftroute.solve_model(model, groups=model.part, iterations=1, threads=1, parameters=own).objective
        == 2
    )


def test_a_linear_program_is_solved_outright():
    model = pyo.ConcreteModel()
    model.x, model.unused = pyo.Var(), pyo.Var(bounds=(2, 3))
    model.noted = pyo.Var(initialize=7.5)
    model.cap, model.goal = (
        pyo.Constraint(expr=2 * model.x <= 3),
        pyo.Objective(expr=model.x, sense=pyo.maximize),
    )
    result = shiftroute.solve_model(model)
    assert (result.status, result.plan.values) == ("optimal", {"x": 1.5})
    assert (model.unused.value, model.noted.value) == (None, 7.5)


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 1), "extra is not linear"),
        (lambda m: pyo.Constraint(expr=m.x[0] <= 1e15 * m.x[1]), "extra has the coefficient"),
        (lambda m: pyo.Objective(expr=m.x[0]), "2 active objectives"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "extra is a SOSConstraint"),
        (lambda m: pyo.Constraint(expr=m.x[0] <= m.x[1]), "can improve without end"),
    ],
)
def test_a_model_that_cannot_be_searched_is_refused(component, message):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), domain=pyo.NonNegativeIntegers)
    model.goal, model.extra = pyo.Objective(expr=-model.x[0]), component(model)
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.solve_model(model, time_limit=20)
