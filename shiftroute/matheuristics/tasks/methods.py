"""Field-service tasks on the shared engine, and their methods `auto` and `exact`."""

from functools import partial

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.matheuristics.engine.bounding import bound_beside_search, relax_then_solve
from shiftroute.matheuristics.engine.methods import Engine
from shiftroute.matheuristics.tasks.bounds import TasksBounds, precompile_all_kernels
from shiftroute.matheuristics.tasks.enumeration_presolve import EnumerationPresolve
from shiftroute.matheuristics.tasks.parameters import RepairParameters, StartParameters
from shiftroute.matheuristics.tasks.subproblems import TasksSubproblems
from shiftroute.problems.tasks import Instance
from shiftroute.search.run import Run

# Past these, the MIP seldom ends in the time that `auto` would take from the search.
_MOST_TASKS, _MOST_LEGS = 20, 3_000

ENGINE = Engine[Instance, TasksHeuristic, TasksBounds, RepairParameters](
    prepare=TasksHeuristic.prepare,
    bounds=TasksBounds,
    subproblems=lambda heuristic, _, parameters, rng: TasksSubproblems(heuristic, parameters.free_tasks),
    precompile=precompile_all_kernels,
)


def auto(instance: Instance, parameters: RuinParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run):
        heuristic, bounds = started
        solve = partial(bounds.solve_full_model, most_legs=_MOST_LEGS)
        is_small = heuristic.possible.sum() <= _MOST_TASKS or EnumerationPresolve.suits(heuristic)
        bound_beside_search(heuristic, bounds, solve if is_small else None)


def exact(instance: Instance, parameters: StartParameters, run: Run[Solution]) -> None:
    if started := ENGINE.start(instance, parameters, run, solvers=1):
        relax_then_solve(*started, parameters.initial, share_to_relax=0.5)
