"""How large a book may be."""

from collections.abc import Callable, Mapping, Sequence

MAX_UNPACKED_BYTES = 512 * 2**20
MAX_CELLS = 10_000_000
"""In the used ranges of all sheets together, empty cells included."""
MAX_SHEETS = 500
# Those of the xlsx format.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELL_CHARACTERS = 32_767

# From the names of a book's sheets to the most rows of those that have a limit.
RowLimits = Callable[[Sequence[str]], Mapping[str, int]]
