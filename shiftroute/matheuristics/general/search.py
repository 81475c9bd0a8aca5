"""The search on a user's model: the shared loops, with the whole MIP beside them for the bound."""

import math
import threading
from collections.abc import Sequence
from functools import partial

from numpy.random import Generator

from shiftroute.matheuristics.general.bounds import relax, solve_whole, take_start
from shiftroute.matheuristics.general.mip_search import Point, Workbench
from shiftroute.matheuristics.general.neighbourhoods import Neighbourhood, shaken
from shiftroute.models.solver_process.client import await_solver
from shiftroute.problems.arrays import Floats
from shiftroute.search.acceptance import no_worse
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import AdaptiveSize, Operator, shakes_by_strength
from shiftroute.search.vns import vns

_SHARE_FOR_THE_LP = _SHARE_TO_PROVE_ALONE = 0.3
_POLL_SECONDS = 0.02
_DRAWS = 2
_PACE = 3


def search_model(
    bench: Workbench, method: str, neighbourhoods: Sequence[Neighbourhood], start: Floats
) -> None:
    run, share, proof_over = bench.run, bench.parameters.proof_share, threading.Event()
    await_solver(run.solver, run.budget)
    take_start(bench, start)
    if math.isfinite(floor := bench.program.floor()):
        run.board.prove(floor, "variable bounds")

    def search(rng: Generator, relaxes: bool) -> None:
        if relaxes:
            relax(bench, run.budget.phase(_SHARE_FOR_THE_LP))
        while run.board.best is None and not run.budget.out_of_time() and not proof_over.wait(_POLL_SECONDS):
            pass
        if run.board.best is not None:
            _improve(bench, method, neighbourhoods, run.budget.phase(), rng)

    def prove_then_search(rng: Generator) -> None:
        if alone := run.threads == 1:
            relax(bench, run.budget.phase(_SHARE_FOR_THE_LP))
        solve_whole(bench, (_SHARE_TO_PROVE_ALONE if alone else 1.0) if share is None else share)
        proof_over.set()
        search(rng, False)

    own, *others = run.rng.spawn(run.threads)
    searches = [partial(search, rng, index == 0) for index, rng in enumerate(others)]
    run.side_by_side([partial(prove_then_search, own), *searches])
    if run.board.best is None and not run.board.proven_infeasible:
        run.board.notes.append(
            "no solution was found in time, so the model keeps its values; allow more time"
        )


def _improve(
    bench: Workbench, method: str, neighbourhoods: Sequence[Neighbourhood], budget: Budget, rng: Generator
) -> None:
    board, accept = bench.run.board, bench.run.plugins.accept or no_worse
    repairs = [
        Operator(
            each.name,
            partial(_repair, bench, budget, each, AdaptiveSize(each.first_size, 1, each.largest, _PACE)),
        )
        for each in neighbourhoods
    ]
    if method == "lns":
        lns(repairs, board, budget, rng, accept)
    else:
        vns(shakes_by_strength(partial(_shake, bench, budget)), repairs * _DRAWS, board, budget, rng, accept)


def _repair(
    bench: Workbench, budget: Budget, around: Neighbourhood, size: AdaptiveSize, point: Point, rng: Generator
) -> Point | None:
    if (part := around.narrow(bench, point.x, int(size), rng)) is None:
        return None
    found, used = bench.repair(part, point.x, budget)
    size.adapt(used)
    return found


def _shake(bench: Workbench, budget: Budget, size: int, point: Point, rng: Generator) -> Point | None:
    return bench.repair(shaken(bench, point.x, size, rng), point.x, budget)[0]
