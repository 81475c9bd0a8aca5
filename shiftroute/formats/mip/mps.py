"""MPS files, in free or fixed format.

HiGHS's reader is not used, as it gives no place for a fault, and passes over some.
"""

import math
import re
from collections.abc import Callable
from itertools import pairwise

from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.document import Document
from shiftroute.formats.mip.building import ModelBuilder, coefficient, not_linear, number, require_reachable
from shiftroute.notices import warn
from shiftroute.problems.mip.instance import Instance
from shiftroute.problems.schema.fields import unknown_among

_HEAD = 100_000
_ROWS_SECTION = re.compile(r"(?im)^[ \t]*ROWS[ \t]*\n(?:[ \t]*(?:\*.*)?\n)*+[ \t]*[NELG][ \t]")
_NOT_LINEAR = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION"), "a quadratic objective"),
    "QCMATRIX": "a quadratic constraint",
    "CSECTION": "a cone",
    **dict.fromkeys(("SOS", "SETS"), "a special ordered set"),
    "INDICATORS": "an indicator constraint",
    "GENCONS": "a general constraint",
    "PWLOBJ": "a piecewise-linear objective",
}
_WITH_A_WORD = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION")
_SENSES = {
    "MIN": "min",
    "MINIMIZE": "min",
    "MINIMISE": "min",
    "MAX": "max",
    "MAXIMIZE": "max",
    "MAXIMISE": "max",
}
_VALUED_BOUNDS = ("UP", "LO", "FX", "LI", "UI")
# The lower and the upper bound that each other kind sets.
_PLAIN_BOUNDS = {
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
    "BV": (0.0, 1.0),
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_OBJECTIVE, _FREE_ROW = -1, -2


class _Fault(InputError):
    def __init__(self, line: int, cause: InputError) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line = line


def recognises(document: Document) -> bool:
    return bool(_ROWS_SECTION.search(document.text[:_HEAD]))


def read(document: Document) -> Instance:
    try:
        reader = _Reader(document.text, str.split)
    except _Fault as fault:
        reader = _as_fixed_format(document.text, fault)
    for warning in reader.warnings.values():
        warn(warning)
    return reader.model.instance()


def _as_fixed_format(text: str, fault: _Fault) -> "_Reader":
    """There, names may hold spaces. The fault is that of the reading that got further."""
    try:
        return _Reader(text, _fixed_fields)
    except _Fault as other:
        raise max(fault, other, key=lambda each: each.line) from None


def _fixed_fields(line: str) -> list[str]:
    if not line[0].isspace():
        return line.split()
    if any(line[end:start].strip() for (_, end), (start, _) in pairwise((*_FIELDS, (len(line), 0)))):
        raise InputError("does not keep to the columns of fixed format, as the lines before it do; align it")
    return [field for start, end in _FIELDS if (field := line[start:end].strip())]


class _Reader:
    def __init__(self, text: str, split: Callable[[str], list[str]]) -> None:
        self.model, self.warnings = ModelBuilder(), dict[str, str]()
        self._rows, self._kinds = dict[str, int](), list[str]()
        self._objective_name: str | None = None
        self._column_name, self._in_column, self._marked = "", set[str](), False
        self._sides: dict[str, dict[str, float]] = {"RHS": {}, "RANGES": {}}
        self._vector_names: dict[str, str] = {}
        self._with_lower, self._with_upper = set[int](), set[int]()
        self._section, self._line, self._is_named = "", 0, False
        self._handlers: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._name,
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            "OBJNAME": self._objective,
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            "COLUMNS": self._entries,
            **dict.fromkeys(self._sides, self._side),
            "BOUNDS": self._bound,
            **dict.fromkeys(_NOT_LINEAR, self._refuse),
            "ENDATA": self._after_the_end,
        }
        try:
            self._read(text, split)
            self._finish()
        except InputError as fault:
            raise _Fault(self._line, fault) from None

    def _read(self, text: str, split: Callable[[str], list[str]]) -> None:
        handle: Callable[[list[str]], None] = self._before_the_start
        for self._line, line in enumerate(text.rstrip().split("\n"), 1):
            if not (bare := line.lstrip()) or bare[0] == "*":
                self._comment(bare)
            elif (
                len(fields := split(line)) == 1 or line[0] == bare[0] or not self._rows
            ) and self._is_heading(fields):
                handle = self._handlers[self._section]
                if self._section == "NAME":
                    self._is_named = len(fields) > 1
                elif fields[1:]:
                    handle(fields[1:])
            else:
                handle(fields)
        if self._section != "ENDATA":
            raise InputError("the file ends without ENDATA; check that it is whole, or add that line")

    def _is_heading(self, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word in self._handlers and (
            len(fields) == 1 or (word in _WITH_A_WORD and self._section != "COLUMNS")
        ):
            self._section = word
            return True
        if len(fields) == 1 and self._section not in (*_WITH_A_WORD, *_NOT_LINEAR, "ENDATA"):
            raise InputError(
                unknown("section", fields[0], [each for each in self._handlers if each not in _NOT_LINEAR])
            )
        return False

    def _comment(self, line: str) -> None:
        if line.replace(" ", "").upper().startswith("*SENSE:MAX"):  # PuLP's only sign of it
            self.model.sense = "max"
            self._warn("sense", "a comment says to maximise, and is followed; most solvers would minimise")

    def _before_the_start(self, fields: list[str]) -> None:
        raise InputError(
            f"{quote(' '.join(fields))} is in no section; start with NAME or ROWS, or put * before it"
        )

    def _name(self, fields: list[str]) -> None:
        """Only one line is the name, so that a misspelt section after it is not passed over."""
        if self._is_named or fields[0].upper() in _SENSES:
            raise InputError(unknown("section", fields[0], ("OBJSENSE", "ROWS")))
        self._is_named = True

    def _after_the_end(self, fields: list[str]) -> None:
        raise InputError(f"{quote(' '.join(fields))} follows ENDATA; remove it, or move it before that line")

    def _refuse(self, _: list[str]) -> None:
        raise not_linear(f"{_NOT_LINEAR[self._section]} ({self._section})")

    def _sense(self, fields: list[str]) -> None:
        if (word := fields[0].upper()) not in _SENSES:
            raise InputError(unknown("sense", fields[0], ("MIN", "MAX")))
        self.model.sense = "max" if _SENSES[word] == "max" else "min"
        self.warnings.pop("sense", None)

    def _objective(self, fields: list[str]) -> None:
        self._objective_name = fields[0]

    def _row(self, fields: list[str]) -> None:
        if len(fields) != 2 or (kind := fields[0].upper()) not in ("N", "L", "G", "E"):
            raise InputError(
                f"{quote(' '.join(fields))} is no row; write N, L, G or E, and a name without spaces"
            )
        if (name := fields[1]) in self._rows:
            raise InputError(f"the row {quote(name)} is declared twice; rename one")
        if kind == "N" and self._objective_name in (None, name):
            self._rows[name], self._objective_name = _OBJECTIVE, name
        elif kind == "N" or self._section == "USERCUTS":
            self._rows[name] = _FREE_ROW
            self._warn(
                "free", f"the row {quote(name)} is no constraint and not the objective, so it is left out"
            )
        else:
            self._rows[name] = self.model.add_row(
                name, -math.inf if kind == "L" else 0, math.inf if kind == "G" else 0
            )
            self._kinds.append(kind)

    def _entries(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise InputError(
                f"has {len(fields)} fields; write a column, then one or two rows, each with its value"
            )
        if fields[1] not in self._rows and fields[1].strip("'\"").upper() == "MARKER":
            self._marker(fields[2].strip("'\"").upper())
            return
        model = self.model
        if fields[0] != self._column_name:
            self._start_column(fields[0])
        for at in range(1, len(fields), 2):
            row, value = self._row_named(fields[at]), coefficient(fields[at + 1])
            if fields[at] in self._in_column:
                raise InputError(
                    f"the column {quote(fields[0])} is in the row {quote(fields[at])} twice; keep one"
                )
            self._in_column.add(fields[at])
            if row >= 0:
                model.add_entry(row, len(model.columns) - 1, value)
            elif row == _OBJECTIVE:
                model.objective[-1] = value

    def _marker(self, kind: str) -> None:
        if kind.startswith("SOS"):
            raise not_linear(_NOT_LINEAR["SOS"])
        if kind not in ("INTORG", "INTEND"):
            raise InputError(unknown("marker", kind, ("INTORG", "INTEND")))
        self._marked = kind == "INTORG"

    def _start_column(self, name: str) -> None:
        if name in self.model.columns:
            raise InputError(f"the column {quote(name)} comes again after others; put its lines together")
        self.model.integer[self.model.column(name)] = self._marked
        self._column_name, self._in_column = name, set()

    def _row_named(self, name: str) -> int:
        if (row := self._rows.get(name)) is None:
            raise InputError(unknown_among("row", name, self._rows, 1))
        return row

    def _side(self, fields: list[str]) -> None:
        """A line of RHS or RANGES, which may lack its vector's name."""
        if not 2 <= len(fields) <= 5:
            raise InputError(
                f"has {len(fields)} fields; write a name, then one or two rows, each with its value"
            )
        if len(fields) % 2:
            self._note_vector(fields.pop(0))
        given = self._sides[self._section]
        for name, text in zip(fields[::2], fields[1::2], strict=True):
            if (row := self._row_named(name)) >= 0 and self._section == "RHS":
                kind, value = self._kinds[row], number(text)
                require_reachable(value if kind != "L" else 0, value if kind != "G" else 0)
            if name in given:
                raise InputError(f"the row {quote(name)} is in {self._section} twice; keep one")
            given[name] = coefficient(text) if row == _OBJECTIVE else number(text)

    def _note_vector(self, name: str) -> None:
        if (first := self._vector_names.setdefault(self._section, name)) != name:
            both = f"{self._section} has the vectors {quote(first)} and {quote(name)}"
            self._warn(self._section, f"{both}, and all are used; some solvers use only the first")

    def _bound(self, fields: list[str]) -> None:
        model, kind = self.model, fields[0].upper()
        if kind in ("SC", "SI"):
            raise not_linear("a semi-continuous variable")
        if kind not in _VALUED_BOUNDS and kind not in _PLAIN_BOUNDS:
            raise InputError(unknown("kind of bound", fields[0], (*_VALUED_BOUNDS, *_PLAIN_BOUNDS)))
        name, text = self._bounded(fields, kind in _VALUED_BOUNDS)
        if (column := model.columns.get(name)) is None:
            raise InputError(unknown_among("column", name, model.columns, 1))
        lower, upper = _PLAIN_BOUNDS.get(kind) or (
            None if kind[0] == "U" else number(text),
            None if kind[0] == "L" else number(text),
        )
        require_reachable(lower or 0, upper or 0)
        if lower is not None:
            model.lower[column] = lower
            self._with_lower.add(column)
        if upper is not None:
            model.upper[column] = upper
            self._with_upper.add(column)
        model.integer[column] |= kind in ("BV", "LI", "UI")

    def _bounded(self, fields: list[str], valued: bool) -> tuple[str, str]:
        """The column's name and the value. The vector's name may be missing, and so may a needless value."""
        is_named = len(fields) == 4 or (len(fields) == 3 and not valued and fields[2] in self.model.columns)
        if not 2 + valued <= len(fields) <= 4 or (
            valued and not is_named and fields[1] not in self.model.columns
        ):
            raise InputError(
                f"{quote(' '.join(fields))} is no bound; write its kind, a name, a column and a value"
            )
        if is_named:
            self._note_vector(fields[1])
        return fields[1 + is_named], fields[-1]

    def _finish(self) -> None:
        model = self.model
        if self._objective_name is not None and self._rows.get(self._objective_name) != _OBJECTIVE:
            raise InputError(f"OBJNAME is {quote(self._objective_name)}, which is no N row; correct it")
        for name, value in self._sides["RHS"].items():
            if (row := self._rows[name]) == _OBJECTIVE:
                model.constant = 0.0 - value
            elif row >= 0:
                model.least[row] += value if self._kinds[row] != "L" else 0
                model.most[row] += value if self._kinds[row] != "G" else 0
        for name, width in self._sides["RANGES"].items():
            if (row := self._rows[name]) >= 0:
                self._widen(row, width)
        self._default_bounds()

    def _widen(self, row: int, width: float) -> None:
        if self._kinds[row] == "L" or (self._kinds[row] == "E" and width < 0):
            self.model.least[row] = self.model.most[row] - abs(width)
        else:
            self.model.most[row] = self.model.least[row] + abs(width)

    def _default_bounds(self) -> None:
        """Solvers differ on both of these, so each gets a warning."""
        model = self.model
        for name, column in model.columns.items():
            if column in self._with_lower:
                continue
            if model.integer[column] and column not in self._with_upper:
                model.upper[column] = 1.0
                remedy = "for a general integer, give it the bound PL"
                self.warnings.setdefault(
                    "binary", f"Integer columns without bounds, such as {quote(name)}, are binary; {remedy}."
                )
            elif model.upper[column] < 0:
                model.lower[column] = -math.inf
                self.warnings.setdefault(
                    "negative",
                    f"Columns with only a negative upper bound, such as {quote(name)}, have no lower bound.",
                )

    def _warn(self, kind: str, message: str) -> None:
        self.warnings.setdefault(kind, f"Line {self._line}: {message}.")
