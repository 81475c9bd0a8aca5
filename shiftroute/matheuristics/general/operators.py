"""The operators of a search on any MIP: each neighbourhood, with the solver and the size that suit it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.mip.jump import FeasibilityJump
from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.matheuristics.general import guided, neighbourhoods
from shiftroute.matheuristics.general.mip_search import MipSearch, Point
from shiftroute.matheuristics.general.neighbourhoods import Neighbourhood, shaken
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.search.budget import Budget
from shiftroute.search.moves import Mover
from shiftroute.search.operators import AdaptiveChoice, AdaptiveSize, Operator, shakes_by_strength

JUMP = "jump"
BUILT_IN = {
    each.name: each
    for each in (
        Neighbourhood("constraint-graph", neighbourhoods.constraint_graph),
        Neighbourhood("support", neighbourhoods.support, 20),
        Neighbourhood("costly", neighbourhoods.costly),
        Neighbourhood("window", neighbourhoods.window),
        Neighbourhood("region", neighbourhoods.region),
        Neighbourhood("mutation", neighbourhoods.mutation),
        Neighbourhood("rins", guided.rins),
        Neighbourhood("rens", guided.rens),
        Neighbourhood("dins", guided.dins),
        Neighbourhood("reduced-costs", guided.reduced_costs),
        Neighbourhood("crossover", guided.crossover),
        Neighbourhood("proximity", guided.proximity),
        Neighbourhood("local-branching", guided.local_branching, 10),
    )
}

# (the solution, the columns that are freed, random numbers) -> new values, if any
OwnRepair = Callable[[Point, Ints, Generator], Floats | None]

_FIRST_SIZE = 300
_FIRST_PACE, _LAST_PACE = 8, 2
# After each repair without a gain the limit grows, and after a gain it falls back.
_GROWTH, _FALL, _MOST_EFFORT = 1.04, 0.8, 10.0
# Half of the repairs that gain though they run out of time count as having taken this share of it.
_ON_TARGET = 0.9
_WORK_A_JUMP = 2e7


@dataclass(frozen=True)
class Toolkit:
    """What a search is to use."""

    neighbourhoods: Sequence[Neighbourhood]
    jumps: bool = False
    repairs: Sequence[tuple[str, OwnRepair]] = ()
    mip_repairs: bool = True
    is_chosen: bool = False
    """Whether a user chose its operators, and so wants to see them run."""


class Repairs:
    """All threads share what it learns of sizes and solvers."""

    def __init__(self, mip: MipSearch, toolkit: Toolkit) -> None:
        self._mip, self._toolkit = mip, toolkit
        self._sizes: dict[tuple[str, str], AdaptiveSize] = {}
        self._usual_size = dict.fromkeys(mip.solvers, float(_FIRST_SIZE))
        self._solver_choice, self._effort = AdaptiveChoice(len(mip.solvers)), 1.0

    def operators(self, budget: Budget, rng: Generator) -> list[Operator[Point]]:
        """One thread's."""
        toolkit, mover = self._toolkit, Mover(self._mip.parameters.moves)
        by_mip = toolkit.neighbourhoods if toolkit.mip_repairs else ()
        operators = [Operator(each.name, partial(self._repair, each, budget, mover)) for each in by_mip]
        operators += [
            Operator(f"{each.name}+{name}", partial(self._own_repair, each, name, repair))
            for each in toolkit.neighbourhoods
            for name, repair in toolkit.repairs
        ]
        return operators + [Operator(JUMP, _Jumps(self._mip, budget, rng))] * toolkit.jumps

    def shakes(self, budget: Budget) -> list[Operator[Point]]:
        def shake(size: int, point: Point, rng: Generator) -> Point | None:
            return self._mip.repair(shaken(self._mip, point, size, rng), point, self._mip.limits(budget))[0]

        return shakes_by_strength(shake)

    def _repair(
        self, around: Neighbourhood, budget: Budget, mover: Mover, point: Point, rng: Generator
    ) -> Point | None:
        mip, index, began = self._mip, self._solver_choice.pick(rng), time.monotonic()
        size, leader = self._size(around, solver := mip.solvers[index]), mip.run.incumbent.solution
        if (restriction := around.restrict(mip, point, int(size), rng)) is None:
            return None
        limits = mip.limits(budget, self._effort, solver)
        found, used = mip.repair(restriction, point, limits._replace(move=mover.draw(rng)))
        gain = mip.run.incumbent.tolerance.gain(point.cost, found.cost) if found else 0.0
        gain *= gain >= mip.run.incumbent.small_gain
        mover.note(gain)
        size.adapt(min(used, _ON_TARGET) if gain and rng.random() < 0.5 else used)
        self._learn(around, solver, size, gain)
        self._solver_choice.reward(index, gain, 1 if budget.counted else time.monotonic() - began)
        if found and not np.array_equal(found.x, point.x):
            mip.pool.append(found)
        return self._merged(point, found) if found and mip.run.incumbent.solution is not leader else found

    def _size(self, around: Neighbourhood, solver: str) -> AdaptiveSize:
        largest = around.largest or max(1, int(self._mip.decisions.sum()))
        first = min(around.first_size or self._usual_size.get(solver, _FIRST_SIZE), largest)
        return self._sizes.setdefault(
            (around.name, solver), AdaptiveSize(first, 1, largest, _FIRST_PACE, _LAST_PACE)
        )

    def _learn(self, around: Neighbourhood, solver: str, size: AdaptiveSize, gain: float) -> None:
        self._effort = min(max(self._effort * (_FALL if gain else _GROWTH), 1.0), _MOST_EFFORT)
        if around.first_size is None:
            self._usual_size[solver] = (self._usual_size[solver] * size.value) ** 0.5

    def _merged(self, start: Point, found: Point) -> Point:
        """Another thread has moved on meanwhile. Its change and this one may well fit together."""
        leader = self._mip.run.incumbent.solution
        both = leader and self._mip.point(leader.x + found.x - start.x)
        return both if both and both.cost < found.cost else found

    def _own_repair(
        self, around: Neighbourhood, name: str, repair: OwnRepair, point: Point, rng: Generator
    ) -> Point | None:
        restriction = around.restrict(self._mip, point, int(self._size(around, "")), rng)
        x = repair(point, self._mip.freed_by(restriction), rng) if restriction else None
        if (found := self._mip.point(x)) is None and x is not None:
            self._mip.run.incumbent.note_refusal(
                name, "it breaks a constraint, or leaves a variable without a value"
            )
        return found


class _Jumps:
    """Feasibility jump as an operator: the objective becomes a row, which asks for a cheaper solution."""

    def __init__(self, mip: MipSearch, budget: Budget, rng: Generator) -> None:
        self._mip, self._budget, self._rng = mip, budget, rng

    @cached_property
    def _jump(self) -> FeasibilityJump:
        program = self._mip.program.with_row(self._mip.program.cost, -np.inf, np.inf)
        return FeasibilityJump(program, Matrix.of(program), self._rng)

    def __call__(self, point: Point, _: Generator) -> Point:
        program, jump = self._mip.program, self._jump
        until = jump.work + _WORK_A_JUMP
        while jump.work < until and not self._budget.out_of_time():
            wanted = point.cost - program.least_gain(point.cost)
            jump.matrix.most[-1] = wanted - program.offset
            found = self._mip.point(jump.search(point.x, until - jump.work, self._budget))
            if found is None or found.cost >= point.cost:
                break
            point = found
        return point
