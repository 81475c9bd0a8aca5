"""The Pyomo model of a subproblem: its variables, its objective, its warm start, and the answer in it."""

from itertools import pairwise
from typing import Any

import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.models.tasks import hours, rules
from shiftroute.models.tasks.subproblem import EDGE, Answer, Subproblem
from shiftroute.problems.tasks.checker import NOISE


def formulate(subproblem: Subproblem, warm: bool = True) -> Formulation[Answer]:
    """It minimises the negative of the value, in the subproblem's unit."""
    model, clock = pyo.ConcreteModel(name="tasks"), hours.Clock(subproblem)
    _add_task_variables(model, subproblem, clock)
    _add_gap_variables(model, subproblem)
    for rule in (rules.crew, rules.window, rules.precedence, rules.route, rules.travel, rules.instants):
        add_rows(model, rule.__name__, rule(model, subproblem))
    for timed_rule in (hours.working_windows, hours.pausing, hours.driving_windows):
        add_rows(model, timed_rule.__name__, timed_rule(model, subproblem, clock))
    add_rows(model, "clock", clock.rules(model))
    add_rows(model, "capacity", hours.capacity(model, subproblem))
    model.objective = pyo.Objective(expr=_cost(model, subproblem) / subproblem.unit)
    if warm:
        _start_from_current(model, subproblem, clock)
    return Formulation(model, lambda: _answer(model, subproblem))


def _add_task_variables(model: Any, subproblem: Subproblem, clock: hours.Clock) -> None:
    jobs, tasks = subproblem.jobs, list(subproblem.jobs)
    model.done = pyo.Var(tasks, domain=pyo.Binary, bounds=lambda _, task: (int(jobs[task].required), 1))
    model.start = pyo.Var(tasks, bounds=lambda _, task: (jobs[task].first_start, jobs[task].last_start))
    model.end = pyo.Var(tasks, bounds=lambda _, task: (jobs[task].first_end, jobs[task].last_end))
    model.rank = pyo.Var(tasks, bounds=(0, len(tasks) - 1))
    windows = [(task, index) for task, job in jobs.items() for index in range(len(job.windows))]
    model.in_window = pyo.Var(windows, domain=pyo.Binary)
    model.paused = pyo.Var(list(clock.pauses), domain=pyo.NonNegativeReals)
    model.upto = pyo.Var(list(clock.keys.values()))
    model.passed = pyo.Var(list(clock.keys.values()), domain=pyo.Binary)


def _add_gap_variables(model: Any, subproblem: Subproblem) -> None:
    gaps = list(enumerate(subproblem.gaps))
    model.serves = pyo.Var(
        [(number, role) for number, gap in gaps for role in gap.durations], domain=pyo.Binary
    )
    model.leg = pyo.Var([(number, *leg) for number, gap in gaps for leg in gap.legs], domain=pyo.Binary)
    pauses = [
        (number, task, index) for number, gap in gaps for index, _ in hours.breaks(gap) for task in gap.tasks
    ]
    model.after_break = pyo.Var(pauses, domain=pyo.Binary)
    lengths = {
        (number, task, index): (0, own.closes - own.opens)
        for number, gap in gaps
        for task in (*gap.tasks, EDGE)
        for index, own in enumerate(gap.windows)
    }
    model.drive = pyo.Var(list(lengths), bounds=lambda _, *key: lengths[key])
    model.work = pyo.Var([key for key in lengths if key[1] != EDGE], bounds=lambda _, *key: lengths[key])


def _cost(model: Any, subproblem: Subproblem) -> Any:
    terms = [(-job.priority, model.done[task]) for task, job in subproblem.jobs.items()]
    terms += [
        (subproblem.jobs[task].windows[index].cost, taken) for (task, index), taken in model.in_window.items()
    ]
    terms += [(subproblem.gaps[gap].fees.get(role, 0.0), each) for (gap, role), each in model.serves.items()]
    for minutes, besides in ((model.work, 0.0), (model.drive, subproblem.per_minute)):
        terms += [
            (besides + subproblem.gaps[gap].windows[index].cost, each)
            for (gap, _, index), each in minutes.items()
        ]
    return linear(terms)


def _start_from_current(model: Any, subproblem: Subproblem, clock: hours.Clock) -> None:
    """Sets the whole numbers. The solver works out the rest."""
    (orders, starts), task_of = subproblem.current, _task_of(subproblem)
    for variables in (model.done, model.in_window, model.serves, model.leg, model.after_break):
        variables.set_values(dict.fromkeys(variables, 0), skip_validation=True)
    for task, start in starts.items():
        windows = enumerate(subproblem.jobs[task].windows)
        index, _ = min(
            windows, key=lambda own: (not own[1].opens - NOISE <= start <= own[1].closes + NOISE, own[1].cost)
        )
        model.done[task].value = model.in_window[task, index].value = 1
    for (task, side, moment), key in clock.keys.items():
        model.passed[key].value = int((starts, subproblem.ends)[side].get(task, moment) > moment)
    for number, order in enumerate(orders):
        for leg in pairwise([EDGE, *(task_of[role] for role in order), EDGE]):
            model.leg[number, *leg].value = 1
        for role in order:
            model.serves[number, role].value = 1
            for index, pause in hours.breaks(subproblem.gaps[number]):
                model.after_break[number, task_of[role], index].value = int(
                    starts[task_of[role]] >= pause.closes - NOISE
                )


def _answer(model: Any, subproblem: Subproblem) -> Answer:
    task_of = _task_of(subproblem)
    following = {(gap, tail): head for (gap, tail, head), taken in model.leg.items() if taken.value > 0.5}
    role_in = {(gap, task_of[role]): role for (gap, role), taken in model.serves.items() if taken.value > 0.5}
    orders: list[list[int]] = [[] for _ in subproblem.gaps]
    for gap, order in enumerate(orders):
        task = EDGE
        while (task := following[gap, task]) != EDGE:
            order.append(role_in[gap, task])
    return Answer(orders, {task: model.start[task].value for _, task in role_in})


def _task_of(subproblem: Subproblem) -> dict[int, int]:
    return {role: task for task, job in subproblem.jobs.items() for role in job.roles}
