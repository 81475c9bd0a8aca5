"""Each task's cheapest crew, when a resource's minutes have a price and nothing else limits them."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.tasks.kernels.data import Day
from shiftroute.problems.arrays import Floats, Ints


class Market(NamedTuple):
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
def cheapest_crews(day: Day, market: Market, prices: Floats) -> None:
    """One resource may take several roles of a task here, which only relaxes the problem."""
    for skill in range(len(market.ranking)):
        size = 0
        for rank in range(day.setting.resources):
            resource = market.ranking[skill, rank]
            if day.slowness[skill, resource] == math.inf:
                break
            if size == 0 or prices[resource] < prices[market.frontier[skill, size - 1]]:
                market.frontier[skill, size] = resource
                size += 1
        market.frontier[skill, size] = -1
    for task in range(day.setting.tasks):
        if day.tasks[task].shortest < math.inf:
            _cheapest_crew(day, market, prices, task)


@helper
def _cheapest_crew(day: Day, market: Market, prices: Floats, task: int) -> None:
    """Lets the duration grow. Each time that a cheaper member can keep it, that member steps in."""
    own, steps, least = day.tasks[task], market.steps, math.inf
    for member in range(own.crew):
        steps[member] = 0
    duration, mover = own.shortest, 0
    while mover >= 0:
        rate, mover, longer = 0.0, -1, math.inf
        for member in range(own.crew):
            role = day.roles[own.first_role + member]
            rate += prices[market.frontier[role.skill, steps[member]]]
            cheaper = market.frontier[role.skill, steps[member] + 1]
            if cheaper >= 0 and role.amount * day.slowness[role.skill, cheaper] < longer:
                mover, longer = member, role.amount * day.slowness[role.skill, cheaper]
        if rate * (duration + market.approach[task]) < least:
            least, market.minutes[task] = (
                rate * (duration + market.approach[task]),
                duration + market.approach[task],
            )
            for member in range(own.crew):
                skill = day.roles[own.first_role + member].skill
                market.crews[own.first_role + member] = market.frontier[skill, steps[member]]
        if mover >= 0:
            steps[mover], duration = steps[mover] + 1, max(duration, longer)
