"""The bound of one node: first-order steps on the duals, and then the master LP with cuts."""

import math
from collections import deque
from itertools import chain
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.pricing.data import STOP
from shiftroute.heuristics.homecare.pricing.pricer import Pricer, Rounds
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.matheuristics.homecare.column_generation.cuts import first_cuts, violated_cuts
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.matheuristics.homecare.column_generation.pricing import (
    RoundPricing,
    SharedWorstPricing,
    decisions_of,
    idle_rows,
)
from shiftroute.matheuristics.homecare.column_generation.usage import Usage
from shiftroute.matheuristics.homecare.column_generation.week_rows import master_rows
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.models.column_generation.side_rows import SideMaster, most_binding
from shiftroute.models.column_generation.tree import OnBound
from shiftroute.models.homecare.network import SubproblemSolution
from shiftroute.problems.arrays import Floats, totals
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.day_rules import everybodys
from shiftroute.problems.homecare.rounds import rounds_of
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.side.restriction import whole_block
from shiftroute.search.budget import Budget

# In units: the ascent's first and last step, and the master's first box.
_FIRST_STEP, _LAST_STEP, _BOX = 0.2, 0.005, 0.1
_FIRST_GUESS = 0.5
_CUT_STEP, _WORST_STEP, _SIDE_STEP = 0.2, 0.3, 0.3
# Of an equal share of the weight.
_IDLE_STEP = 2.0
_LEAST_SHARE_IN_A_UNIT = 0.05
_MOMENTUM = 0.9
_STEPS_KEPT = 30
_MOST_CELLS_IN_A_MASTER = 20_000_000
_ROUNDS_A_TEAM = 5
# A master is as good as solved once the bound is within this share of the cost, and so many units.
_CLOSE, _CLOSE_IN_UNITS = 1e-4, 1.0
_PENALTY_OVER_GAP = 10
# Cuts go on while a round of them closes this share of the gap.
_WORTH_CUTTING = 0.03
_POOLED_AS_DEARER = 1.03
_MOST_SIDE_ROWS = 500
_MOST_MISSED_EARLY, _NOT_ROUTING = 0.1, ("unassigned", "staff_cost", "under_hours", "over_hours")


class Node(NamedTuple):
    """Its `duals` hold a bound on every plan within its `limits`."""

    limits: Limits
    cuts: Records
    duals: Duals
    rounds: Rounds
    """To start its master with."""


class Relaxation:
    def __init__(self, heuristic: HomecareHeuristic) -> None:
        self.heuristic, self.arrays, self.pricer = (
            heuristic,
            heuristic.arrays,
            Pricer(heuristic.arrays, heuristic.data, heuristic.run.budget),
        )
        self._least_costs = _least_costs(heuristic)
        self._idle_cost = _cost_of_idle_time(heuristic.best)
        self._routing_cost = _routing_cost_of_week(heuristic.best)
        self._rows, self._assignments, self._first_duals = master_rows(self.arrays)
        self._block = self._rows and whole_block(self._rows)
        self.side = self._block and SideMaster(self._block, self._assignments, self.dear)

    @property
    def _own_cost(self) -> float:
        """No plan that beats the best has a higher one, apart from its extra cost."""
        return self.heuristic.best.cost - self.arrays.least_extra_cost

    @property
    def _side_rows(self) -> slice:
        first = idle_rows(self.pricer).stop
        return slice(first, first + (len(self.side.numbers) if self.side else 0))

    @property
    def unit(self) -> float:
        """What a role costs on average in the best plan, beyond its cheapest worker and idle time."""
        excess = self._own_cost - self._least_costs.sum()
        excess = max(excess - self._idle_cost, _LEAST_SHARE_IN_A_UNIT * excess)
        return max(min(float(excess), self._routing_cost) / self.arrays.roles, 1e-9)

    @property
    def has_master(self) -> bool:
        """It pads all columns to that of a worst, which has an entry for each role or team."""
        widest = idle_rows(self.pricer).stop - self.arrays.roles
        return _STEPS_KEPT * len(self.pricer.teams) * widest <= _MOST_CELLS_IN_A_MASTER

    @property
    def box(self) -> float:
        return _BOX * self.unit

    @property
    def cutoff(self) -> float:
        """A bound above this proves that a node holds nothing better than the best plan."""
        cost = self.heuristic.best.cost
        return cost - self.heuristic.run.incumbent.tolerance.at(cost) / 2

    def pricing(self, node: Node, budget: Budget, each: int = 1) -> RoundPricing:
        return RoundPricing(self.pricer, node.limits, node.cuts, self.dear, budget, each, self.side)

    @property
    def dear(self) -> float:
        return 10 * self._own_cost + 1

    def offer(self, answer: SubproblemSolution, operator: str) -> None:
        """Without the visits that it staffs in part, and with those that it leaves out inserted."""
        arrays, local_search = self.arrays, self.heuristic.empty_search()
        staffed = np.bincount(arrays.visit[[*chain(*answer.routes.values())]], minlength=arrays.visits)
        whole = (staffed == arrays.visit_size)[arrays.visit]
        routes = {worker: [role for role in route if whole[role]] for worker, route in answer.routes.items()}
        if local_search.load(
            routes, answer.starts, side.values if (side := self.heuristic.best.side) else None
        ):
            local_search.insert(np.arange(arrays.visits))
            local_search.add_optional_breaks()
            self.heuristic.run.incumbent.offer(local_search.best(), operator)

    def root(self) -> Node:
        arrays, cuts = self.arrays, first_cuts(self.heuristic.best)
        duals = np.zeros(self._side_rows.stop + len(cuts))
        duals[: arrays.roles] = self._least_costs + (0 if arrays.has_days else _FIRST_GUESS * self.unit)
        if self.side:
            duals[self._side_rows] = self._first_duals[self.side.numbers]
        duals[idle_rows(self.pricer)] = -(share := self.pricer.first_idle_dual)
        if np.isfinite(arrays.back_by).all():  # care earns this from every worker
            duals[: arrays.roles] -= (share + arrays.weight.idle) * arrays.duration
        no_rounds = Rounds(np.zeros(0, np.int64), np.zeros(0), np.zeros((0, 1), STOP))
        limits = Limits.none(self.pricer)
        if arrays.weight.worst_lateness:  # a plan that is later still costs more than the best
            limits, _ = limits.split_worst(
                min(limits.worst[1], self._own_cost / arrays.weight.worst_lateness)
            )
        return Node(limits, cuts, Duals(duals, -math.inf), no_rounds)

    def ascend(self, node: Node, steps: int, budget: Budget, on_bound: OnBound) -> Node:
        def on_step(duals: Duals, columns: Columns) -> None:
            on_bound(duals.bound)
            recent.append(columns)

        recent = deque[Columns](maxlen=_STEPS_KEPT if self.has_master else 1)
        pricing = SharedWorstPricing(self.pricer, node.limits, node.cuts, self.dear, budget, 1, self.side)
        scale, roles = np.full(len(node.duals.values), _CUT_STEP * self.unit), self.arrays.roles
        scale[:roles], scale[roles : self._side_rows.start] = self.unit, _WORST_STEP
        scale[idle_rows(self.pricer)] = _IDLE_STEP * self.arrays.weight.worst_idle / self.arrays.workers
        scale[self._side_rows] = _SIDE_STEP * self.unit
        lengths = _FIRST_STEP, _LAST_STEP
        best = ascend(pricing, node.duals.values, steps, lengths, budget, on_step, _MOMENTUM, scale)
        if not recent:
            return node
        duals = best._replace(values=pricing.true_duals(best.values))
        rounds = pricing.rounds_of(Columns.joined(*recent))
        return node._replace(duals=self._with_fewer_side_rows(duals, rounds, len(recent)), rounds=rounds)

    def _with_fewer_side_rows(self, duals: Duals, rounds: Rounds, steps: int) -> Duals:
        """Masters get only those that have mattered in the ascent, which comes before all of them."""
        arrays, side, master = self.arrays, self._rows, self.side
        if not (side and master and self._block) or len(master.numbers) <= _MOST_SIDE_ROWS:
            return duals
        (taken, used), by_row = decisions_of(self.pricer, rounds), np.zeros(len(side.defines))
        shares = totals(
            taken, used * self.pricer.sizes[rounds.team, None] / steps, arrays.price.size + arrays.workers
        )
        by_row[master.numbers], rows = duals.values[self._side_rows], self._side_rows
        kept = most_binding(side, by_row, shares[side.decisions[: side.assignments]], _MOST_SIDE_ROWS)
        self.side = SideMaster(self._block, self._assignments, self.dear, kept)
        values = np.r_[duals.values[: rows.start], by_row[self.side.numbers], duals.values[rows.stop :]]
        return duals._replace(values=values)

    def solve(self, node: Node, budget: Budget, on_bound: OnBound) -> tuple[Node, Usage | None]:
        """Returns no usage if the budget ends first, or the bound passes the cutoff."""
        before = -math.inf
        while True:
            node, usage = self._solve_master(node, budget, on_bound)
            if usage is None:
                return node, None
            cuts = violated_cuts(self.arrays, usage)
            if not len(cuts) or self._stalled(before, node):
                return self._without_idle_cuts(node), usage
            before = node.duals.bound
            duals = node.duals._replace(values=np.r_[node.duals.values, np.zeros(len(cuts))])
            node = node._replace(cuts=np.r_[node.cuts, cuts], duals=duals)

    def _stalled(self, before: float, node: Node) -> bool:
        return node.duals.bound - before < _WORTH_CUTTING * (self.cutoff - before)

    def _solve_master(self, node: Node, budget: Budget, on_bound: OnBound) -> tuple[Node, Usage | None]:
        pricing, cutoff = self.pricing(node, budget, _ROUNDS_A_TEAM), self.cutoff
        near = min(_CLOSE * abs(cutoff), _CLOSE_IN_UNITS * self.unit)
        master = Master(pricing.rows, pricing.blocks, pricing.first_columns(node.rounds))
        optimum, best = generate_columns(
            master,
            pricing,
            node.duals,
            budget,
            box=self.box,
            cutoff=cutoff,
            close_enough=lambda bound, value: value < cutoff and value - bound < near,
            on_bound=on_bound,
        )
        node = node._replace(duals=best, rounds=pricing.rounds_of(master.columns))
        if optimum is None or budget.exhausted() or best.bound > cutoff:
            return node, None
        self._pool(pricing.rounds_of(master.columns.take(optimum.weights > 0)))
        return node, Usage.of(self.pricer, master.columns, optimum.weights)

    def _pool(self, rounds: Rounds) -> None:
        """For set partitioning, after the routes of the best plan. A round may visit a role twice."""
        routes = [tuple(stops["role"][stops["used"] > 0].tolist()) for stops in rounds.stops]
        columns = zip(self.pricer.leaders[rounds.team].tolist(), routes, strict=True)
        merit = _POOLED_AS_DEARER * self._own_cost + self.arrays.least_extra_cost
        self.heuristic.pool.add_routes((each for each in columns if len(set(each[1])) == len(each[1])), merit)

    def _without_idle_cuts(self, node: Node) -> Node:
        first, values = self._side_rows.stop, node.duals.values
        active = abs(values[first:]) > 1e-3 * self.unit
        duals = node.duals._replace(values=np.r_[values[:first], values[first:][active]])
        return node._replace(cuts=node.cuts[active], duals=duals)


def _cost_of_idle_time(schedule: Schedule) -> float:
    instance, weight = schedule.arrays.instance, schedule.arrays.weight
    if not (weight.idle or weight.worst_idle):
        return 0.0
    idle = [each.idle for each in everybodys(instance, rounds_of(instance, schedule.plan_of_arrays()))]
    return weight.idle * sum(idle) + weight.worst_idle * max(idle)


def _routing_cost_of_week(schedule: Schedule) -> float:
    """An early plan misses a few visits and hours that a later one will not. They would set the scale."""
    if not schedule.arrays.week:
        return math.inf
    verdict = check(schedule.arrays.instance, schedule.plan_of_arrays())
    if verdict.amounts["unassigned"] > _MOST_MISSED_EARLY * schedule.arrays.visits:
        return math.inf
    return sum(cost for name, cost in verdict.terms.items() if name not in _NOT_ROUTING) or math.inf


def _least_costs(heuristic: HomecareHeuristic) -> Floats:
    """By role: its cheapest worker, or its share of leaving the visit out. The duals start from these.

    A penalty that the first bound shows to be unavoidable counts, or it would set the scale of every step.
    """
    arrays, best, bound = heuristic.arrays, heuristic.best, heuristic.run.incumbent.bound or 0.0
    unavoidable = ~best.served() & (arrays.share_of_leaving_out > _PENALTY_OVER_GAP * (best.cost - bound))
    return np.minimum(np.where(unavoidable, np.inf, arrays.cheapest), arrays.share_of_leaving_out)
