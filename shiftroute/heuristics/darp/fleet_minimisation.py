"""Fleet minimisation by ruin and recreate with absence counters (Christiaens and Vanden Berghe, 2020).

One route is dissolved, and no idle vehicle may be used. A step is accepted if it leaves out fewer requests,
or ones that have been left out less often. Once all are served, the next route is dissolved.
"""

import numpy as np

from shiftroute.heuristics.darp.kernels.ruin import MoveParameters
from shiftroute.heuristics.darp.local_search import DarpSearch
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.search.incumbent import Incumbent


class FleetSearch(DarpSearch):
    """It ignores the temperature. All requests must be mandatory."""

    name = "fleet-minimisation"

    def __init__(
        self, incumbent: Incumbent[Solution], moves: MoveParameters, blink: float, rng: np.random.Generator
    ) -> None:
        assert incumbent.solution is not None
        super().__init__(incumbent.solution, moves, blink, rng)
        self.workspace = self.workspace._replace(absences=np.zeros(self.arrays.requests, np.int64))
        self._incumbent, self._allowed = incumbent, self.arrays.limits.vehicles

    def advance(self, iterations: int, temperature: float) -> None:
        """If another thread is the first to save a vehicle, this one goes on from its plan."""
        rival = self._incumbent.solution
        if not self.state.totals["banked"]:
            self._dissolve_a_route(self.current())
        elif rival is not None and rival.feasible and len(rival.routes) <= self._allowed:
            self._dissolve_a_route(rival)
        super().advance(iterations, temperature)

    def _dissolve_a_route(self, solution: Solution) -> None:
        """The one whose requests have been the easiest to place."""
        absences, count = self.workspace.absences, self.arrays.requests
        routes, kinds = list(solution.routes), list(solution.kinds)
        difficulty = [sum(1 + absences[node] for node in route if node < count) for route in routes]
        easiest = int(np.argmin(difficulty))
        del routes[easiest], kinds[easiest]
        self.load(routes, kinds)
        self._allowed = len(routes)
        self.state.routes["closed"] = self.trial.routes["closed"] = self.state.routes["size"] == 0
