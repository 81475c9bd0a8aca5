"""The kernel's incremental costs and its path search, against the checker and brute force."""

from dataclasses import replace

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.roster.kernels import automata, graphs
from shiftroute.heuristics.roster.kernels.building import new_data
from shiftroute.heuristics.roster.local_search import RosterSearch
from shiftroute.heuristics.roster.pricing.lines import Scope
from shiftroute.heuristics.roster.pricing.pricer import Pricer
from shiftroute.heuristics.side_rows import new_side_state
from shiftroute.problems.roster import Plan
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import grids_of
from shiftroute.search.budget import Budget
from tests.support.wards import NO_PATTERN_COSTS, grid, random_plan, random_ward, valid_lines, ward


def walker_for(instance):
    arrays = InstanceArrays(instance)
    return RosterSearch(arrays, *new_data(arrays), new_side_state(), np.random.default_rng(0))


def assert_agrees(instance, roster):
    verdict = shiftroute.check(instance, roster.plan())
    assert roster.cost == pytest.approx(verdict.objective, abs=1e-6)
    assert {f'"E{each}"' for each in roster.in_breach} == {
        each.message.split()[1] for each in verdict.violations
    }


def assert_running_total_agrees(instance, local_search):
    running_total = float(local_search.state.totals["cost"])
    assert_agrees(instance, replace(local_search.current(), cost=running_total))


@pytest.mark.parametrize("seed", range(150))
def test_cost_and_breaches_agree_with_the_checker_through_every_kind_of_change(seed):
    instance = random_ward(seed, staff=4)
    local_search, days = walker_for(instance), instance.days
    for share in (0.1, 0.5, 0.9):
        assert_agrees(
            instance, local_search.load(*grids_of(local_search.arrays, random_plan(instance, seed, share)))
        )
    local_search.anneal(300, 3.0, only=0)
    local_search.rebuild(np.arange(4), Scope(0, days, 3, 1), worsening=0, step=1, noise=1)
    assert_running_total_agrees(instance, local_search)
    local_search.set_penalty(0.1, targeting=True)
    local_search.anneal(2000, 3.0)
    local_search.rebuild(
        np.arange(4), Scope(days // 2, days // 2 + 1 + days // 5, 1, 1), worsening=np.inf, noise=9
    )
    assert_running_total_agrees(instance, local_search)
    best_cost = local_search.best_cost()
    assert_agrees(instance, local_search.best())
    assert best_cost == pytest.approx(local_search.best_cost(), abs=1e-6)


def test_small_costs_survive_beside_huge_ones():
    instance = ward(
        days=91,
        employees=[{"id": f"E{n}", "shifts_a_week": 5} for n in range(21)],
        demand=[{"shift": "day", "people": 15}],
        requests=[{"employee": f"E{n}", "day": 3, "wants": "off", "weight": 0.01} for n in range(21)],
        weights=NO_PATTERN_COSTS | {"under_cover": 1e7 + 0.1, "over_cover": 0.1},
    )
    result = shiftroute.solve(instance, iterations=3000, threads=1)
    assert result.objective == pytest.approx(0.15, abs=1e-9)
    assert result.trace[-1].objective == pytest.approx(0.15, abs=1e-9)


def priced_alone(instance, value):
    """The floor of the first employee's path search, and whether the line that it finds is valid."""
    local_search = walker_for(instance)
    found = (
        Pricer(local_search.arrays, local_search.data, local_search.graphs)
        .for_proofs()
        .unrestricted(np.arange(1), value, Budget())
    )
    return found.lower_bound[0], found.lower_bound[0] < np.inf and local_search.load(
        found.shifts, found.skills
    ).feasible


def least_priced_cost(instance, value):
    """Over the valid lines of an instance without demand or headcount costs."""
    arrays = InstanceArrays(instance)
    plans = [Plan(assignments=line) for line in valid_lines(instance, 0)]
    worth = [value[np.arange(instance.days), *grids_of(arrays, plan)].sum() for plan in plans]
    costs = [shiftroute.check(instance, plan).objective for plan in plans]
    return min(np.subtract(costs, worth), default=np.inf)


def lone_employee(seed):
    instance = random_ward(seed, staff=1, open_days=[4 if random_ward(seed, 1, None, [1]).skills else 6])
    weights = instance.weights.model_copy(update={"over_cover": 0, "headcount": 0})
    instance = instance.model_copy(update={"demand": (), "weights": weights})
    value = np.random.default_rng(seed).normal(3, 6, InstanceArrays(instance).demand.shape)
    value[:, 0] = 0
    return instance, value


@pytest.mark.parametrize("seed", range(80))
def test_the_shortest_path_is_a_lower_bound_and_is_the_cheapest_line_whenever_it_is_valid(seed):
    instance, value = lone_employee(seed)
    (floor, is_valid), least = priced_alone(instance, value), least_priced_cost(instance, value)
    assert floor <= least + 1e-9
    if is_valid:
        assert floor == pytest.approx(least, abs=1e-4)


@pytest.mark.parametrize("seed", range(25))
def test_a_graph_that_leaves_rules_out_still_gives_a_lower_bound(seed, monkeypatch):
    monkeypatch.setattr(graphs, "_MOST_ARCS_A_DAY", 2 + seed % 6)
    instance, value = lone_employee(seed)
    assert priced_alone(instance, value)[0] <= least_priced_cost(instance, value) + 1e-9


def test_the_path_search_keeps_minutes_and_weekends_itself():
    instance = ward(employees=[{"id": "E0", "max_minutes": 1500, "max_weekends": 1}])
    value = np.zeros((14, 3, 1))
    value[[5, 6, 12, 13], 2, 0], value[0, 1:, 0] = (10, 10, 15, 6), (2, 3)
    assert priced_alone(instance, value) == (pytest.approx(-15 - 6, abs=1e-4), True)


def test_the_greedy_algorithm_serves_high_priorities_first_and_then_fills_contracts():
    instance = ward(
        employees=[{"id": "ann", "skills": ["gas", "water"], "shifts_a_week": 2}],
        skills=[{"id": "gas"}, {"id": "water", "priority": 2}],
        demand=[
            {"day": day, "shift": "day", "skill": "water" if day > 4 else "gas", "people": 1}
            for day in range(7)
        ],
    )
    assignments = shiftroute.solve(instance, "greedy").plan.assignments
    assert [(each.day, each.skill) for each in assignments[:2]] == [(5, "water"), (6, "water")]
    assert len(assignments) == 4


def test_the_greedy_algorithm_gives_a_skill_to_whoever_ranks_it_highest():
    employees = [{"id": name, "skills": ["gas", "water"]} for name in "abc"] + [
        {"id": "d", "skills": ["water"]}
    ]
    demand = [{"shift": "day", "skill": "water", "people": 1}]
    instance = ward(employees=employees, skills=[{"id": "gas"}, {"id": "water"}], demand=demand)
    assert {each.employee for each in shiftroute.solve(instance, "greedy").plan.assignments} == {"d"}


@pytest.mark.parametrize(("disruption", "cost"), [(0, 5), (0.3, 0)])
def test_without_disruption_the_vns_only_swaps_shifts_within_a_day(disruption, cost):
    requests = [
        {"employee": "ann", "day": 0, "shift": "late", "wants": "on", "weight": 20},
        {"employee": "bob", "day": 1, "wants": "off", "weight": 5},
    ]
    instance = ward(requests=requests, weights=dict.fromkeys(ward().weights.model_dump(), 0))
    start, parameters = grid(ann="D", bob="LD"), {"disruption": disruption}
    result = shiftroute.solve(instance, "vns", iterations=2000, threads=1, start=start, parameters=parameters)
    assert result.objective == cost


def test_the_vns_stops_at_its_target_fitness():
    instance = shiftroute.generate("roster", "small")
    target = np.mean(list(shiftroute.solve(instance, "greedy").fitness.values())) + 0.01
    result = shiftroute.solve(instance, "vns", 100, parameters={"target_fitness": target})
    assert result.stop_reason == "target"
    assert np.mean(list(result.fitness.values())) >= target


def test_rules_that_need_too_large_tables_are_refused(monkeypatch):
    monkeypatch.setattr(automata, "MAX_MOVES", 50)
    with pytest.raises(shiftroute.InputError, match="max_minutes_a_week; let more employees share"):
        walker_for(ward({"max_minutes_a_week": 2400}))


def test_a_first_line_on_a_long_horizon_uses_the_weekends_that_it_may():
    employees, demand = [{"id": "ann", "max_weekends": 20}], [{"day": "sat", "shift": "day", "people": 1}]
    result = shiftroute.solve(ward(days=280, employees=employees, demand=demand), "heuristic", iterations=0)
    assert result.objective == 40 - 20
