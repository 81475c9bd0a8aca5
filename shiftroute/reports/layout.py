"""Numbers, tables and users' text on a terminal."""

import unicodedata
from collections.abc import Sequence

from rich.cells import cell_len

REST = "."
_REORDERING = set("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def harmless(line: str) -> str:
    """Spells out control characters, so that a name cannot move the cursor or forge a line."""
    if line.isprintable():
        return line
    return "".join(ascii(character)[1:-1] if _is_control(character) else character for character in line)


def _is_control(character: str) -> bool:
    return character in _REORDERING or unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")


def number(value: float | None, beside: float | None = None) -> str:
    """With three decimals, or six if it, or the number that it stands `beside`, is a fraction."""
    if value is None:
        return "-"
    return f"{value:z,.{6 if 0 < abs(value if beside is None else beside) < 1 else 3}f}"


def objective_name(sense: str) -> str:
    return "Cost" if sense == "min" else "Value"


def percent(fraction: float | None, sign: str = "") -> str:
    return "-" if fraction is None else f"{fraction:{sign}z.2%}"


def short_codes(names: Sequence[str]) -> dict[str, str]:
    """The shortest starts of the shifts' names that tell them apart, or else numbers."""
    if max(map(len, names)) <= 2 and REST not in names:
        return {name: name for name in names}
    for length in (1, 2, 3):
        codes = {name: name[:length].upper() for name in names}
        if len({REST, *codes.values()}) > len(names):
            return codes
    return {name: str(number) for number, name in enumerate(names, 1)}


def _is_plain(text: str) -> bool:
    """Each of its characters is harmless, and one cell wide."""
    return text.isascii() and text.isprintable()


def table(rows: Sequence[Sequence[str]], alignment: str, indent: str = "", gap: str = "  ") -> list[str]:
    """`alignment` has a < or a > for each column."""
    if all(_is_plain("".join(row)) for row in rows):
        lengths = (max(map(len, column)) for column in zip(*rows, strict=True))
        form = gap.join(f"{{:{side}{length}}}" for side, length in zip(alignment, lengths, strict=False))
        return [(indent + form.format(*row)).rstrip() for row in rows]
    cells = [[harmless(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]

    def pad(cell: str, width: int, side: str) -> str:
        space = " " * (width - cell_len(cell))
        return cell + space if side == "<" else space + cell

    return [(indent + gap.join(map(pad, row, widths, alignment))).rstrip() for row in cells]
