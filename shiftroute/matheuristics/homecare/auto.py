"""The default home-care method."""

from functools import partial

from shiftroute.matheuristics.homecare.exact import open_with_bound, solve_whole
from shiftroute.matheuristics.homecare.parameters import LnsParameters
from shiftroute.models.door import prestart
from shiftroute.models.homecare.whole import legs_before_pruning
from shiftroute.problems.homecare import Instance
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.run import Run


def auto(instance: Instance, parameters: LnsParameters, run: Run[Schedule]) -> None:
    bench = open_with_bound(instance, parameters, run)
    if bench is None:
        return
    if legs_before_pruning(bench.tables) < 20000:
        prestart(1)
        bench.warm_up(0.2)
        run.side_by_side(
            [partial(solve_whole, bench, run.budget.phase()), *bench.annealers(run.budget, run.threads - 1)]
        )
    else:
        bench.anneal(run.budget, run.threads)
