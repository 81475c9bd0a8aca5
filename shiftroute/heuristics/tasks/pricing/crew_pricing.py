"""Each task's cheapest crew, when a resource's minutes have a price and nothing else limits them."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.tasks.kernels.data import ProblemData
from shiftroute.problems.arrays import Floats, Ints


class CrewPrices(NamedTuple):
    ranking: Ints
    """For each skill, the resources by falling competency."""
    approach: Floats
    """By task: the fewest minutes in which anybody gets there."""
    frontier: Ints
    """For each skill, the resources that are cheaper than all better ones. It ends in -1."""
    steps: Ints
    crews: Ints
    """The answer, by role."""
    minutes: Floats
    """The answer, by task: what it takes from each member."""


@entry
def cheapest_crews(data: ProblemData, crew_prices: CrewPrices, prices: Floats) -> None:
    """One resource may take several roles of a task here, which only relaxes the problem."""
    for skill in range(len(crew_prices.ranking)):
        size = 0
        for rank in range(data.setting.resources):
            resource = crew_prices.ranking[skill, rank]
            if data.slowness[skill, resource] == math.inf:
                break
            if size == 0 or prices[resource] < prices[crew_prices.frontier[skill, size - 1]]:
                crew_prices.frontier[skill, size] = resource
                size += 1
        crew_prices.frontier[skill, size] = -1
    for task in range(data.setting.tasks):
        if data.tasks[task].shortest < math.inf:
            _cheapest_crew(data, crew_prices, prices, task)


@helper
def _cheapest_crew(data: ProblemData, crew_prices: CrewPrices, prices: Floats, task: int) -> None:
    """Lets the duration grow. Each time that a cheaper member can keep it, that member steps in."""
    own, steps, least = data.tasks[task], crew_prices.steps, math.inf
    for member in range(own.crew):
        steps[member] = 0
    duration, mover = own.shortest, 0
    while mover >= 0:
        rate, mover, longer = 0.0, -1, math.inf
        for member in range(own.crew):
            role = data.roles[own.first_role + member]
            rate += prices[crew_prices.frontier[role.skill, steps[member]]]
            cheaper = crew_prices.frontier[role.skill, steps[member] + 1]
            if cheaper >= 0 and role.amount * data.slowness[role.skill, cheaper] < longer:
                mover, longer = member, role.amount * data.slowness[role.skill, cheaper]
        if rate * (duration + crew_prices.approach[task]) < least:
            least, crew_prices.minutes[task] = (
                rate * (duration + crew_prices.approach[task]),
                duration + crew_prices.approach[task],
            )
            for member in range(own.crew):
                skill = data.roles[own.first_role + member].skill
                crew_prices.crews[own.first_role + member] = crew_prices.frontier[skill, steps[member]]
        if mover >= 0:
            steps[mover], duration = steps[mover] + 1, max(duration, longer)
