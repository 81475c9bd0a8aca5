import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.shuttle.baselines.destroy import DESTROYS
from shiftroute.heuristics.shuttle.baselines.scheduler import CONSTRUCTIONS, REPAIRS, Scheduler
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL
from tests.support.resorts import heuristic_of, valley

QUICK = {"give_up_after": 60, "worsen_after": 20}
ANN, BOB = STOVE, CHAIR = range(2)


def scheduler_of(changes, seed=0, fill_to="min"):
    heuristic = heuristic_of(valley(changes))
    return Scheduler(
        heuristic.arrays, heuristic.data, fill_to, np.random.default_rng(seed)
    ), heuristic.empty.grids


def workers_in(grids, shift):
    return set(np.nonzero(grids[0] == shift)[0].tolist())


def test_skill_rareness_serves_the_scarce_skill_first():
    clash = {"shifts.0.start": "12:00", "shifts.0.min_hours": 2}
    for seed in range(8):
        grids = scheduler_of(clash, seed)[0].construct("skill-rareness")
        assert (workers_in(grids, CHAIR), workers_in(grids, STOVE)) == ({ANN}, {BOB})


def test_location_distance_takes_the_nearest_worker_and_the_others_any():
    def chosen(name):
        built = (scheduler_of({"shifts.1": ...}, seed)[0].construct(name) for seed in range(8))
        return [workers_in(grids, STOVE) for grids in built]

    assert chosen("location-distance") == [{BOB}] * 8
    assert {ANN} in chosen("random-location")
    assert all(len(crew) == 1 for crew in chosen("random-shift")), "a worker who is there already goes first"


def test_coverage_repair_takes_the_worker_who_can_stay_longest():
    scheduler, empty = scheduler_of({"shifts.1": ..., "workers.0.max_hours": 3, "workers.0.min_hours": 0})
    assert workers_in(scheduler.repair("coverage", empty), STOVE) == {BOB}


@pytest.mark.parametrize(("fill_to", "hours"), [("min", 3), ("max", 6)])
def test_workers_are_topped_up_around_the_work_that_they_have(fill_to, hours):
    scheduler, grids = scheduler_of(
        {"shifts.1": ..., "shifts.0.min_hours": 0, "workers.1": ...}, fill_to=fill_to
    )
    grids[0, ANN, 11] = STOVE
    row = scheduler.repair("initial", grids)[0, ANN]
    assert row[row != HOME].tolist() == [TRAVEL, *[STOVE] * hours, TRAVEL]


@pytest.mark.parametrize(("max_hours", "between"), [(4, STOVE), (2, BREAK)])
def test_a_gap_at_one_place_becomes_work_if_it_can_and_else_a_break(max_hours, between):
    changes = {"shifts.1": ..., "workers.1": ..., "workers.0.min_hours": 0, "shifts.0.min_hours": 0}
    scheduler, grids = scheduler_of(changes | {"shifts.0.max_hours": max_hours})
    grids[0, ANN, [8, 11]] = STOVE
    assert scheduler.repair("initial", grids)[0, ANN, 7:13].tolist() == [
        TRAVEL,
        STOVE,
        between,
        between,
        STOVE,
        TRAVEL,
    ]


@pytest.mark.parametrize("name", DESTROYS)
def test_a_destroy_operator_reaches_its_limit(name):
    heuristic = heuristic_of(shiftroute.generate("shuttle", "small"))
    grids = Scheduler(heuristic.arrays, heuristic.data, "min", heuristic.run.rng).construct("random-shift")
    touched = DESTROYS[name](heuristic.arrays, heuristic.data, grids, 70, heuristic.run.rng).any(axis=2)
    assert 65 <= touched.sum() <= (140 if name == "shift-penalty" else 70)


def test_worker_penalty_mostly_takes_the_dearest_days():
    heuristic = heuristic_of(shiftroute.generate("shuttle", "small"))
    marks = DESTROYS["worker-penalty"](
        heuristic.arrays, heuristic.data, heuristic.empty.grids, 35, heuristic.run.rng
    )
    least = heuristic.arrays.workers.least
    assert (least[np.nonzero(marks.any(axis=2))[1]] >= np.sort(least)[-5]).mean() > 0.55


@pytest.mark.parametrize("destroy", DESTROYS)
@pytest.mark.parametrize("repair", REPAIRS)
def test_parameters_choose_the_operators_and_the_trace_credits_them(destroy, repair):
    chosen = {"construction": CONSTRUCTIONS[2], "destroy": destroy, "repair": repair, "searches": 1}
    result = shiftroute.solve(
        shiftroute.generate("shuttle", "small"), "lns-vnd", iterations=3, parameters=QUICK | chosen
    )
    credited = {event.operator for event in result.trace}
    assert credited == {"empty schedule", "random-shift", f"{destroy} destroy, {repair} repair"}


def test_threads_do_not_change_a_counted_run():
    instance = shiftroute.generate("shuttle", "small")
    one, two = (
        shiftroute.solve(instance, "lns-vnd", iterations=4, threads=n, parameters=QUICK) for n in (1, 2)
    )
    assert one.plan == two.plan
