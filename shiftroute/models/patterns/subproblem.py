"""What a MIP may decide, as plain data: some employees' options, and the skills of some of their shifts."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from shiftroute.errors import ModelTooLarge
from shiftroute.models.patterns.pieces import Curve
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.patterns.arrays import InstanceArrays, ReferenceLine

UNLISTED = -1
MOST_VARIABLES = 1_000_000
_TOO_LARGE = "the model would pass its size limit of {:,}"
# A pruned curve starts with about this many pieces.
_FIRST_PIECES = 4


# By profile and slot: the loss on each skill that could pay, the favourite first, and on any `UNLISTED` one.
Roles = dict[tuple[int, int], dict[int, float]]


class Choice(NamedTuple):
    """One option of one employee."""

    slots: list[int]
    """Those that are open."""
    changes: tuple[int, int]
    cost: float
    """Of what it changes in the reference plan, whatever the skills."""


class Member(NamedTuple):
    profile: int
    """Employees with the same skills, and the same reference duties, are interchangeable within a slot."""
    choices: dict[int, Choice]
    option: int
    """The one to start from, with `skills` for its open slots."""
    skills: list[int]


class Answer(NamedTuple):
    options: dict[int, int]
    skills: dict[int, dict[int, int]]
    """By employee and open slot."""
    supply: dict[tuple[int, int], int]


@dataclass(frozen=True)
class Subproblem:
    members: dict[int, Member]
    roles: Roles
    pooled: dict[int, list[int]]
    """By slot: the skills that could pay even if unlisted."""
    spans: dict[int, range]
    curves: dict[tuple[int, int], Curve]
    """By segment and skill, on top of the supply that stays."""
    room: tuple[int, int]
    """The changes of pattern, and of starting week, that the others leave."""

    @classmethod
    def of(
        cls,
        arrays: InstanceArrays,
        plan: tuple[Ints, Ints],
        menus: dict[int, Ints],
        open_slots: Flags,
        *,
        most_variables: int = MOST_VARIABLES,
        pruned: bool = True,
    ) -> Self:
        """The employees with a menu choose from it. If it has several options, every slot must be open."""
        profiles = list(dict.fromkeys(arrays.profiles[employee] for employee in menus))
        if (size := _size_of_options(arrays, menus)) > most_variables:
            raise ModelTooLarge(_TOO_LARGE.format(most_variables))
        number = {profile: index for index, profile in enumerate(profiles)}
        members = {
            employee: _member(arrays, plan, employee, number[arrays.profiles[employee]], menu, open_slots)
            for employee, menu in menus.items()
        }
        staying = _supply_that_stays(arrays, plan, members)
        # A skill cannot pay if, even at its best, it adds no more than it loses against the favourite.
        ceiling = arrays.cover.by_slot(arrays.cover.margins(staying)) + (0 if pruned else np.inf)
        roles, pooled = _roles(arrays, members, ceiling)
        if (size := size + _size_of_skills(roles, pooled)) > most_variables:
            raise ModelTooLarge(_TOO_LARGE.format(most_variables))
        spans = {slot: range(*arrays.cover.spans[slot]) for _, slot in roles}
        others = np.setdiff1d(np.arange(arrays.staff), list(menus))
        room = arrays.room(others, plan[0][others])
        curves = _curves(arrays, members, roles, pooled, staying)
        most_pieces = _FIRST_PIECES if pruned else len(members)
        if size + sum(min(len(curve.gains), most_pieces) for curve in curves.values()) > most_variables:
            raise ModelTooLarge(_TOO_LARGE.format(most_variables))
        return cls(members, roles, pooled, spans, curves, (int(room[0]), int(room[1])))

    @classmethod
    def whole(
        cls, arrays: InstanceArrays, plan: tuple[Ints, Ints], most_variables: int, pruned: bool = True
    ) -> Self:
        menus, every = dict(enumerate(arrays.menus)), np.ones(len(arrays.options.day), dtype=bool)
        return cls.of(arrays, plan, menus, every, most_variables=most_variables, pruned=pruned)

    def with_pieces_near(self, supply: dict[tuple[int, int], int], reach: int) -> Self:
        return replace(
            self,
            curves={cell: curve.covering(supply.get(cell, 0), reach) for cell, curve in self.curves.items()},
        )

    def is_exact_at(self, supply: dict[tuple[int, int], int]) -> bool:
        return all(curve.is_exact_at(supply.get(cell, 0)) for cell, curve in self.curves.items())

    def start_supply(self) -> dict[tuple[int, int], int]:
        supply: dict[tuple[int, int], int] = defaultdict(int)
        for member in self.members.values():
            for slot, skill in zip(member.choices[member.option].slots, member.skills, strict=True):
                for segment in self.spans[slot]:
                    supply[segment, skill] += 1
        return supply


def merged(arrays: InstanceArrays, plan: tuple[Ints, Ints], answer: Answer) -> tuple[Ints, Ints]:
    chosen, skills = plan[0].copy(), plan[1].copy()
    for employee, option in answer.options.items():
        chosen[employee], own = option, answer.skills[employee]
        for place, slot in enumerate(arrays.options.slots_of(option).tolist()):
            skills[employee, place] = own.get(slot, skills[employee, place])
    return chosen, skills


def _size_of_options(arrays: InstanceArrays, menus: dict[int, Ints]) -> int:
    """A model's size counts its variables, but an option's once for every ten of its shifts."""
    return sum(map(len, menus.values())) * max(1, int(np.diff(arrays.options.ends).mean()) // 10)


def _size_of_skills(roles: Roles, pooled: dict[int, list[int]]) -> int:
    staffed = {(slot, skill) for (_, slot), skills in roles.items() for skill in skills}
    return sum(map(len, roles.values())) + len(staffed) + 2 * sum(map(len, pooled.values()))


def _member(
    arrays: InstanceArrays,
    plan: tuple[Ints, Ints],
    employee: int,
    profile: int,
    menu: Ints,
    open_slots: Flags,
) -> Member:
    option, choices = int(plan[0][employee]), {}
    for each, changes in zip(menu.tolist(), arrays.changes(employee, menu).T.tolist(), strict=True):
        slots = arrays.options.slots_of(each)
        cost = arrays.reference_lines[employee].cost_of(each, slots.tolist())
        choices[each] = Choice(slots[open_slots[slots]].tolist(), tuple(changes), cost)
    places = np.flatnonzero(open_slots[arrays.options.slots_of(option)])
    return Member(profile, choices, option, plan[1][employee, places].tolist())


def _supply_that_stays(arrays: InstanceArrays, plan: tuple[Ints, Ints], members: dict[int, Member]) -> Ints:
    freed = [
        pair
        for member in members.values()
        for pair in zip(member.choices[member.option].slots, member.skills, strict=True)
    ]
    return arrays.supply(*plan) - arrays.cover.supply_from(*np.array(freed, dtype=np.int64).reshape(-1, 2).T)


def _slots_of(member: Member) -> list[int]:
    return sorted({slot for choice in member.choices.values() for slot in choice.slots})


def _roles(
    arrays: InstanceArrays, members: dict[int, Member], ceiling: Floats
) -> tuple[Roles, dict[int, list[int]]]:
    keys = {
        (member.profile, slot): employee for employee, member in members.items() for slot in _slots_of(member)
    }
    losses = {employee: arrays.loss[employee].tolist() for employee in members}
    slots = dict.fromkeys(slot for _, slot in keys)
    pooled = {slot: np.flatnonzero(ceiling[slot] > arrays.unlisted_loss).tolist() for slot in slots}
    roles = {}
    for (profile, slot), employee in keys.items():
        listed, loss = arrays.listed[employee], losses[employee]
        own = {
            skill: loss[skill] for skill in listed if skill == listed[0] or ceiling[slot, skill] > loss[skill]
        }
        if any(skill not in listed for skill in pooled[slot]):
            own[UNLISTED] = arrays.unlisted_loss
        roles[profile, slot] = _with_reference(own, arrays.reference_lines[employee], slot, loss)
    needed = {slot for (_, slot), skills in roles.items() if UNLISTED in skills}
    return roles, {slot: skills for slot, skills in pooled.items() if slot in needed}


def _with_reference(
    roles: dict[int, float], reference_line: ReferenceLine, slot: int, loss: list[float]
) -> dict[int, float]:
    """The former skill is never pruned, and any other is a change."""
    if not (reference := reference_line.duties.get(slot)):
        return roles
    others = {} if reference.pinned else {skill: own + reference_line.cost for skill, own in roles.items()}
    return others | {reference.skill: loss[reference.skill]}


def _curves(
    arrays: InstanceArrays,
    members: dict[int, Member],
    roles: Roles,
    pooled: dict[int, list[int]],
    staying: Ints,
) -> dict[tuple[int, int], Curve]:
    """Each goes only as far as the members who could be there."""
    cover, reach = arrays.cover, np.zeros_like(staying)
    for member in members.values():
        pairs = [
            (slot, skill)
            for slot in _slots_of(member)
            for role in roles[member.profile, slot]
            for skill in (pooled[slot] if role == UNLISTED else [role])
        ]
        reach += cover.supply_from(*np.array(pairs, dtype=np.int64).reshape(-1, 2).T) > 0
    first, count = cover.first + staying, np.minimum(reach, cover.levels - staying)
    return {
        (segment, skill): Curve(
            cover.gains[(at := first[segment, skill]) : at + count[segment, skill]].tolist()
        )
        for segment, skill in np.argwhere(count > 0).tolist()
    }
