"""Makes side rows for a problem's own linear rules, and joins them to a user's."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.mip.program import Program, SparseRows
from shiftroute.problems.side.rows import IMPLIED, LIMIT, Appraisal, SideRows

MAX_ENTRIES = 10_000_000

# Coefficients, by an assignment's number or, for a derived column, by a negative one.
Terms = dict[int, float]


class RowBuilder:
    def __init__(self) -> None:
        self.rules: list[tuple[str, str]] = []
        """By row: its rule's name, and what it asks in words."""
        self._keys: list[int] = []
        self._sizes: list[float] = []
        self._rows: list[tuple[int, float, float, float]] = []
        self._defines: list[int] = []
        self._derived: list[tuple[int, float]] = []
        self._any: dict[tuple[int, ...], int] = {}

    def limit(self, name: str, words: str, least: float, terms: Terms, most: float, weight: float) -> None:
        """An infinite weight makes it hard."""
        if least > -math.inf or most < math.inf:
            self._add(terms, least, most, weight, LIMIT, (name, words))
        if len(self._keys) > MAX_ENTRIES:
            limit = f"over {MAX_ENTRIES:,} coefficients, the last for {quote(name)}"
            raise InputError(f"the linear rules need {limit}; plan fewer people or days at once")

    def any_of(self, options: Sequence[Terms]) -> int:
        """A column that is 1 if one of these sums is. Each is 0 or 1."""
        together = {key: size for each in options for key, size in each.items()}
        if (keys := tuple(together)) not in self._any:
            self._any[keys] = self._column(options, together, 1, 1.0)
        return self._any[keys]

    def sum_of(self, terms: Terms) -> int:
        """A column that equals these terms, which are positive and over columns from 0 to 1."""
        return self._column([terms], terms, 2 if min(terms, default=0) < 0 else 1, sum(terms.values()))

    def _column(self, floors: Sequence[Terms], ceiling: Terms, level: int, upper: float) -> int:
        self._derived.append((level, upper))
        key = -len(self._derived)
        for each in floors:
            self._add(each | {key: -1.0}, -math.inf, 0, math.inf, len(self._derived) - 1)
        self._add(ceiling | {key: -1.0}, 0, math.inf, math.inf, IMPLIED)
        return key

    def _add(
        self,
        terms: Terms,
        least: float,
        most: float,
        weight: float,
        defines: int,
        rule: tuple[str, str] = ("", ""),
    ) -> None:
        self._keys += terms
        self._sizes += terms.values()
        self._rows.append((len(terms), least, most, weight))
        self._defines.append(defines)
        self.rules.append(rule)

    def side_rows(self) -> SideRows | None:
        if not self._rows:
            return None
        keys, (lengths, least, most, weights) = np.array(self._keys, dtype=np.int64), np.array(self._rows).T
        decisions, defines = np.unique(keys[keys >= 0]), np.array(self._defines)
        columns = np.where(keys >= 0, np.searchsorted(decisions, keys), len(decisions) - 1 - keys)
        level, upper = np.array([(0, 1.0)] * len(decisions) + self._derived).reshape(-1, 2).T
        rows = np.repeat(np.arange(len(defines)), lengths.astype(np.int64))
        matrix = SparseRows.of(rows, columns, np.array(self._sizes), (len(defines), len(level)))
        return SideRows(
            Program(matrix, least, most, 0 * upper, upper, level == 0, 0 * upper),
            decisions,
            len(decisions),
            under=weights,
            over=weights,
            defines=np.where(defines >= 0, len(decisions) + defines, defines),
            level=level.astype(np.int64),
            free=level < 0,
            origin=np.arange(len(defines)),
            name_of=lambda origin: ": ".join(self.rules[origin]),
        )


class Joined(NamedTuple):
    """A user's side rows, and after them a problem's own."""

    rows: SideRows
    users: SideRows
    columns: Ints
    """Where the user's columns went."""

    def users_part(self, appraisal: Appraisal) -> Appraisal:
        return self.users.appraise(appraisal.values[self.columns])


def joined(users: SideRows, own: SideRows) -> Joined:
    """Its own name only assignments."""
    parts, decisions = (users, own), np.union1d(users.decisions, own.decisions)
    places, count = [], len(decisions)
    for part in parts:
        added = np.arange(count, count := count + len(part.level) - len(part.decisions))
        places.append(np.r_[np.searchsorted(decisions, part.decisions), added])

    def by_column(name: str, owners: Sequence[object]) -> Floats:
        """The user's value holds for a decision that both name."""
        values = np.zeros(count, getattr(owners[0], name).dtype)
        values[places[1]], values[places[0]] = getattr(owners[1], name), getattr(owners[0], name)
        return values

    def by_row(name: str, owners: Sequence[object]) -> Floats:
        return np.concatenate([getattr(each, name) for each in owners])

    programs = [each.program for each in parts]
    first = len(users.defines)
    named = users.origin.max(initial=0) + 1
    matrix = SparseRows.of(
        np.r_[users.entry_rows, first + own.entry_rows],
        np.concatenate([at[each.rows.indices] for at, each in zip(places, programs, strict=True)]),
        by_row("data", [each.rows for each in programs]),
        (first + len(own.defines), count),
    )
    limits = {name: by_row(name, programs) for name in ("least", "most")}
    bounds = {name: by_column(name, programs) for name in ("lower", "upper", "whole", "cost")}
    defines = [
        np.where(each.defines >= 0, np.append(at, 0)[each.defines.clip(0)], each.defines)
        for at, each in zip(places, parts, strict=True)
    ]
    changes = {name: by_row(name, parts) for name in ("under", "over")}
    changes |= {name: by_column(name, parts) for name in ("level", "free")}
    rows = replace(
        users,
        program=replace(users.program, rows=matrix, **limits, **bounds),  # type: ignore[arg-type]
        decisions=decisions,
        assignments=len(decisions) - (len(users.decisions) - users.assignments),
        defines=np.concatenate(defines),
        origin=np.r_[users.origin, named + own.origin],
        name_of=lambda origin: users.name_of(origin) if origin < named else own.name_of(origin - named),
        first_values=by_column("default_values", parts),
        **changes,  # type: ignore[arg-type]
    )
    return Joined(rows, users, places[0])
