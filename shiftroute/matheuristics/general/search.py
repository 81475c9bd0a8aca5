"""The search on a user's model: the shared loops, with the whole MIP beside them for the bound."""

import math
import threading
from collections.abc import Sequence
from functools import partial

from numpy.random import Generator

from shiftroute.matheuristics.general.bounds import relax, solve_whole, take_start
from shiftroute.matheuristics.general.mip_search import MipSearch, Point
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


def search_model(mip: MipSearch, method: str, neighbourhoods: Sequence[Neighbourhood], start: Floats) -> None:
    run, share, proof_over = mip.run, mip.parameters.proof_share, threading.Event()
    await_solver(run.solver, run.budget)
    take_start(mip, start)
    if math.isfinite(lower_bound := mip.program.lower_bound()):
        run.incumbent.prove(lower_bound, "variable bounds")
    if method == "exact":
        solve_whole(mip, 1.0)
        return

    def search(rng: Generator, relaxes: bool) -> None:
        if relaxes:
            relax(mip, run.budget.phase(_SHARE_FOR_THE_LP))
        while (
            run.incumbent.solution is None
            and not run.budget.out_of_time()
            and not proof_over.wait(_POLL_SECONDS)
        ):
            pass
        if run.incumbent.solution is not None:
            _improve(mip, method, neighbourhoods, run.budget.phase(), rng)

    def prove_then_search(rng: Generator) -> None:
        if alone := run.threads == 1:
            relax(mip, run.budget.phase(_SHARE_FOR_THE_LP))
        solve_whole(mip, (_SHARE_TO_PROVE_ALONE if alone else 1.0) if share is None else share)
        proof_over.set()
        search(rng, False)

    own, *others = run.rng.spawn(run.threads)
    searches = [partial(search, rng, index == 0) for index, rng in enumerate(others)]
    run.side_by_side([partial(prove_then_search, own), *searches])


def _improve(
    mip: MipSearch, method: str, neighbourhoods: Sequence[Neighbourhood], budget: Budget, rng: Generator
) -> None:
    incumbent, accept = mip.run.incumbent, mip.run.plugins.accept or no_worse
    repairs = [
        Operator(
            each.name,
            partial(_repair, mip, budget, each, AdaptiveSize(each.first_size, 1, each.largest, _PACE)),
        )
        for each in neighbourhoods
    ]
    if method == "lns":
        lns(repairs, incumbent, budget, rng, accept)
    else:
        vns(
            shakes_by_strength(partial(_shake, mip, budget)), repairs * _DRAWS, incumbent, budget, rng, accept
        )


def _repair(
    mip: MipSearch, budget: Budget, around: Neighbourhood, size: AdaptiveSize, point: Point, rng: Generator
) -> Point | None:
    if (subproblem := around.narrow(mip, point.x, int(size), rng)) is None:
        return None
    found, used = mip.repair(subproblem, point.x, budget)
    size.adapt(used)
    return found


def _shake(mip: MipSearch, budget: Budget, size: int, point: Point, rng: Generator) -> Point | None:
    return mip.repair(shaken(mip, point.x, size, rng), point.x, budget)[0]
