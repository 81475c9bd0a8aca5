"""How finely pricing tells labels apart. Each level is a relaxation, so any may follow any other.

Duals that are far too high make nearly every round profitable, and exact labelling slow. Near their optimum
it is quick again. So the level follows the work that the last pricing took.
"""

from shiftroute.heuristics.jit.compiling import Records

# The minutes that arrivals are rounded down to, and the most neighbours that a label remembers.
_LEVELS = ((0, 16), (2, 12), (4, 8), (8, 8), (8, 5), (16, 4), (16, 2))
_FIRST_LEVEL, _FIRST_PATIENCE = 5, 4
_MOST_ROLES_EXACT_AT_FIRST = 20
# Of legs and labels looked at, in one pricing of all teams.
_TOO_MUCH, _LITTLE = 8_000_000, 2_000_000


class Resolution:
    def __init__(self, counts: Records, roles: int) -> None:
        self._counts, self._neighbours = counts, int(counts["memory"])
        self._level = _FIRST_LEVEL if roles > _MOST_ROLES_EXACT_AT_FIRST else 0
        self._quick_pricings, self._patience = 0, _FIRST_PATIENCE
        self._apply()

    def adapt(self, work: int) -> None:
        """Each step back makes it wait longer before it refines again."""
        self._quick_pricings = self._quick_pricings + 1 if work < _LITTLE else 0
        if work > _TOO_MUCH and self._level + 1 < len(_LEVELS):
            self._level, self._patience = self._level + 1, 2 * self._patience
        elif self._level and self._quick_pricings >= self._patience:
            self._level, self._quick_pricings = self._level - 1, 0
        self._apply()

    def _apply(self) -> None:
        grid, memory = _LEVELS[self._level]
        self._counts["grid"], self._counts["memory"] = grid, min(memory, self._neighbours)
