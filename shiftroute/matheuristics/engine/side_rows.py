"""What side rows need of a solver: values for their free columns, proofs that they clash, and repairs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from shiftroute.models.job import ArrayModel, Job
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program, SparseRows
from shiftroute.problems.side.decisions import BasicRule
from shiftroute.problems.side.restriction import SideValues, block_of, whole_block
from shiftroute.problems.side.rows import LIMIT, Appraisal, SideRows
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.protocols import Heuristic
from shiftroute.search.run import Run

# One thread's operators, for a budget.
Repairs = Callable[[Budget, Generator], Sequence[Operator[Any]]]

_NODES = 1_000
_SHARE_A_TURN = 0.4
_TURNS, _COMPILED_SHARE = 4, 0.6
_ITERATIONS_A_REPAIR = 500


def completion(side: SideRows, values: Floats, open_starts: Flags, solver: str, budget: Budget) -> Appraisal:
    """A plan's appraisal under the best values of its free columns and open starts.

    If none keep all rows, under those that miss them least.
    """
    present, is_open = side.appraise(values), side.free.copy()
    is_open[side.starts] = open_starts
    if not is_open.any():
        return present
    block = block_of(side, present.values, side.with_dependants(is_open), forgives_noise=True)
    found, weights = [present], np.r_[block.under, block.over]
    if len(present.broken) or block.program.cost.any() or np.isfinite(weights).any():
        costless = block._replace(program=replace(block.program, cost=0 * block.program.cost))
        for program in (block.with_slacks(), costless.elastic(1.0).with_slacks()):
            if (answer := _solve(program, solver, budget)[0]) is not None:
                own = SideValues(block.columns, block.program.tidied(answer[: len(block.columns)]))
                found.append(side.appraise(own.laid_over(present.values)))
            if not all(len(each.broken) for each in found):
                break
    return min(found, key=lambda each: (len(each.broken) > 0, each.excess, each.cost))


def _solve(program: Program, solver: str, budget: Budget) -> tuple[Floats | None, str]:
    job = Job(ArrayModel[Floats](program), "highs" if solver == "cp-sat" else solver)
    outcome = solve_mip(replace(job, nodes=_NODES if budget.counted else None), budget)
    return outcome.answer, outcome.status


def refute_by_assignments(side: SideRows, rules: Iterable[BasicRule], run: Run[Any], budget: Budget) -> None:
    """Proves that there is no plan, if no assignments at all keep the rows and these rules."""
    if budget.out_of_time() or not len((program := whole_block(side).with_slacks()).least):
        return
    rules = list(rules)
    data, columns, starts = program.rows
    lengths = np.cumsum([len(each.columns) for each in rules], dtype=np.int64)
    added = np.concatenate([columns, *(each.columns for each in rules)])
    program = replace(
        program,
        rows=SparseRows(
            np.r_[data, np.ones(len(added) - len(data))], added, np.r_[starts, starts[-1] + lengths]
        ),
        least=np.r_[program.least, [each.least for each in rules]],
        most=np.r_[program.most, [each.most for each in rules]],
        cost=0 * program.cost,
    )
    with run.despite_solver_errors():
        if _solve(program, run.solver, budget)[1] == "infeasible":
            run.incumbent.prove_infeasible("no assignments keep all the constraints")


def columns_to_free(side: SideRows, present: Appraisal, rng: Generator) -> Ints:
    """The decisions' columns behind one row: one that is broken or else, by preference, missed or tight."""
    limits = np.flatnonzero(side.defines == LIMIT)
    if len(present.broken):
        return side.behind(rng.choice(present.broken, 1))
    activity, program = side.activity(present.values)[limits], side.program
    room = np.minimum(activity - program.least[limits], program.most[limits] - activity) / side.steps[limits]
    rows = np.r_[limits, np.flatnonzero(side.defines >= 0)[: max(1, len(limits))]]
    chances = np.r_[
        np.where(room < -1e-6, 10.0, np.where(room < 1, 1.0, 0.01)), np.ones(len(rows) - len(room))
    ]
    return side.behind(rng.choice(rows, 1, p=chances / chances.sum())) if len(rows) else rows


def search_with_repairs(
    heuristic: Heuristic[Any],
    repairs: Repairs,
    budget: Budget,
    rng: Generator,
) -> None:
    """One thread's compiled search, in turns with MIP repairs, which alone can change what it holds fixed."""
    for turns_left in range(_TURNS, 0, -1):
        turn = budget.phase(1 / turns_left)
        heuristic.search(turn.phase(_COMPILED_SHARE), rng)
        _repair(heuristic, repairs, turn, rng)
        budget.spent += turn.iterations or 0


def search_until_feasible(
    heuristic: Heuristic[Any],
    refute: Callable[[Budget], None],
    repairs: Repairs,
    budget: Budget,
    rng: Generator,
) -> None:
    """Until a plan keeps the rows, `refute`, elastic repairs and the compiled search take turns.

    The fewer rows the best attempt breaks, the better they show where a conflict lies.
    """
    seeking = while_infeasible(heuristic.run, budget)
    while not seeking.exhausted():
        turn = seeking.phase(at_most=_SHARE_A_TURN * budget.seconds, iterations=_turn_length(budget))
        refute(turn.phase(0.5))
        _repair(heuristic, repairs, turn.phase(0.5), rng)
        heuristic.search(turn.phase(), rng)
        seeking.spent += turn.iterations or 0


def while_infeasible(run: Run[Any], budget: Budget) -> Budget:
    return budget.until(lambda: run.incumbent.objective is not None)


def _turn_length(budget: Budget) -> int:
    return 1 + int(_SHARE_A_TURN * (budget.iterations or 0))


def _repair(
    heuristic: Heuristic[Any],
    repairs: Repairs,
    budget: Budget,
    rng: Generator,
) -> None:
    own = budget.phase(iterations=1 + (budget.iterations or 0) // _ITERATIONS_A_REPAIR)
    if not own.exhausted():
        with heuristic.run.despite_solver_errors():
            lns(repairs(own, rng), heuristic.run.incumbent, own, rng)
