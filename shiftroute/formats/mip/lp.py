"""LP files, in the format of CPLEX, which Gurobi, HiGHS, SCIP, Pyomo and PuLP also write."""

import math
import re
from collections.abc import Callable, Container, Iterator
from typing import NamedTuple

from shiftroute.errors import InputError, nearest, quote, some
from shiftroute.formats.document import Document
from shiftroute.formats.mip.building import ModelBuilder, coefficient, not_linear, number, require_reachable
from shiftroute.notices import warn
from shiftroute.problems.mip.instance import Instance

_SECTIONS = {
    "min": r"minimi[sz]e|minimum|min",
    "max": r"maximi[sz]e|maximum|max",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints",
    "bounds": r"bounds?",
    "other": r"general\s+constraints?|gencons|pwlobj|user\s+cuts|semi-continuous|semis?|sos[12]?",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "end": r"end",
}
_ANY_SECTION = "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items())
_HEADING = re.compile(rf"(\s*)(?:{_ANY_SECTION})(?:\s*:?\s*$|\s+(?![\s<>=:]|free\b))", re.IGNORECASE)
_FIRST_WORD = re.compile(rf"(?:\s|\\.*)*+(?:{_SECTIONS['min']}|{_SECTIONS['max']})[\s:]", re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?P<label>[^\s:+<>=*^\[-][^\s:+<>=*^]{0,255})\s{0,20}:
      | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
      | (?P<mark>->|[*^\[\]:/;,.])
      | (?P<sign>[-+])
      | (?P<relation>[<>]=?|=[<>=]?)
      | (?P<name>[^\s:+<>=*^-]+)""",
    re.VERBOSE,
)
_NOT_LINEAR = {"->": "an indicator constraint", **dict.fromkeys("*^[", "a quadratic term")}
_USUAL_HEADINGS = ("Bounds", "Binary", "Binaries", "General", "Generals", "Integers")
_INFINITY = ("inf", "infinity")
_HEAD = 100_000


class _Ambiguous(InputError):
    """It names its own line."""


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def recognises(document: Document) -> bool:
    return bool(_FIRST_WORD.match(document.text[:_HEAD]))


def read(document: Document) -> Instance:
    return _Reader(document.text).instance()


def _tokens(text: str, columns: Container[str]) -> Iterator[_Token]:
    """A heading starts its line. If it is indented, it is a name among others, unless it stands alone.

    One that could as well be a variable in a list is refused.
    """
    row, section = 0, ""
    for row, whole_line in enumerate(text.rstrip().split("\n"), 1):
        line = whole_line.partition("\\")[0]
        heading = _HEADING.match(line)
        is_listed = (
            section in ("bounds", "integers", "binaries") and heading and heading[0].strip() in columns
        )
        if heading and is_listed and not heading[1]:
            raise _Ambiguous(
                f"line {row}: {quote(heading[0].strip())} is both a variable and a heading; rename it"
            )
        if heading and not is_listed and not (section and heading[1] and line[heading.end() :]):
            yield _Token("heading", section := str(heading.lastgroup), row)
            line = line[heading.end() :]
        elif (
            section
            and (word := line.rstrip()).isalpha()
            and word not in columns
            and (meant := nearest(word, _USUAL_HEADINGS, 0.8))
        ):
            raise _Ambiguous(
                f"line {row}: {quote(word)} is no heading; write {meant} or, for a variable, indent it"
            )
        for found in _TOKEN.finditer(line):
            yield _Token(kind := str(found.lastgroup), found[kind], row)
    while True:
        yield _Token("heading", "", row)


class _Reader:
    def __init__(self, text: str) -> None:
        self._model = ModelBuilder()
        self._tokens = _tokens(text, self._model.columns)
        self._last = self._next = next(self._tokens)
        self._binaries, self._stray = list[int](), list[str]()

    def instance(self) -> Instance:
        try:
            self._objective()
            self._sections()
        except _Ambiguous:
            raise
        except InputError as fault:
            raise InputError(f"line {self._last.line}: {fault}") from None
        model = self._model
        for column in self._binaries:
            model.lower[column], model.upper[column] = (
                max(0, model.lower[column]),
                min(1, model.upper[column]),
            )
        if self._stray:
            warn(f"No constraint or objective has {some(self._stray, 5)}. Check the spelling.")
        return model.instance()

    def _take(self) -> _Token:
        self._last, self._next = self._next, next(self._tokens)
        return self._last

    def _takes(self, kind: str) -> _Token | None:
        return self._take() if self._next.kind == kind else None

    def _unexpected(self, wanted: str) -> InputError:
        if self._next.kind == "heading":
            return InputError(f"{wanted} is missing; add it")
        kind, text, _ = self._take()
        if kind == "mark" and text in _NOT_LINEAR:
            return not_linear(_NOT_LINEAR[text])
        if text in (";", ","):
            return InputError(
                f"{quote(text)} is not part of the CPLEX LP format; remove it, and give decimals a point"
            )
        return InputError(f"{quote(text)} stands where {wanted} should be; correct it")

    def _objective(self) -> None:
        if self._next[:2] not in (("heading", "min"), ("heading", "max")):
            self._take()
            raise InputError("an LP file starts with Minimize or Maximize; write one, on a line of its own")
        self._model.sense = "max" if self._take().text == "max" else "min"
        self._takes("label")
        terms, self._model.constant = self._sum()
        for column, value in terms.items():
            self._model.objective[column] = value
        if self._next.kind != "heading":
            raise self._unexpected("+, - or Subject To")

    def _sections(self) -> None:
        statements: dict[str, Callable[[], None]] = {
            "rows": self._row,
            "bounds": self._bound,
            "integers": self._integer,
            "binaries": self._binary,
            "other": self._refuse,
        }
        while (section := self._take().text) in statements:
            while self._next.kind != "heading":
                statements[section]()
        if not section:
            raise InputError("the file ends without End; check that it is whole, or add that line")
        if section != "end":
            raise InputError("there is a second objective; keep one")
        if self._take().text:
            raise InputError("there is more after End; remove it, or move it before that line")

    def _refuse(self) -> None:
        self._take()
        raise not_linear("a special ordered set, semi-continuous variable, cut or general constraint")

    def _sign(self) -> float:
        sign = 1.0
        while token := self._takes("sign"):
            sign = -sign if token.text == "-" else sign
        return sign

    def _sum(self) -> tuple[dict[int, float], float]:
        """Its coefficients by column, and its constant."""
        terms, constant, is_first = dict[int, float](), 0.0, True
        while self._next.kind == "sign" or (is_first and self._next.kind in ("number", "name")):
            value, is_first = self._sign(), False
            if factor := self._takes("number"):
                value *= coefficient(factor.text) if self._next.kind == "name" else number(factor.text)
                if self._next.text == "*":
                    self._take()
            if name := self._takes("name"):
                if name.text.lower() in _INFINITY and not factor:
                    constant += value * math.inf
                else:
                    column = self._model.column(name.text)
                    terms[column] = terms.get(column, 0.0) + value
            elif factor and self._last is factor:
                constant += value
            else:
                raise self._unexpected("a number or a variable")
        if terms and not math.isfinite(constant):
            raise InputError("a sum has an infinite term; if inf is a variable, rename it")
        return terms, constant

    def _constant(self) -> float:
        sign = self._sign()
        if self._next.kind != "number" and self._next.text.lower() not in _INFINITY:
            raise self._unexpected("a number")
        return sign * number(self._take().text)

    def _relation(self, wanted: str = "<=, >= or =") -> int:
        """-1 for at most, 0 for equal, and 1 for at least."""
        if not (token := self._takes("relation")):
            raise self._unexpected(wanted)
        return (">" in token.text) - ("<" in token.text)

    def _row(self) -> None:
        label = self._takes("label")
        terms, constant = self._sum()
        relation, limits = self._relation("+, -, <=, >= or ="), []
        if not terms and self._starts_a_range():
            limits.append((-relation, constant))
            terms, constant = self._sum()
            if self._next.kind == "relation":
                limits.append((self._relation(), self._constant()))
            elif not terms:
                limits = [(-relation, limits[0][1])]
        else:
            limits.append((relation, self._constant()))
        if self._next.line == self._last.line and self._next.kind not in ("label", "heading"):
            if self._next.kind == "mark":
                raise self._unexpected("the end of the constraint")
            raise InputError(
                f"{quote(self._next.text)} follows the right side, which is one number; move it to the left"
            )
        least, most = _interval(limits)
        name = label.text if label else f"R{len(self._model.rows) + 1}"
        row = self._model.add_row(
            name,
            (-math.inf if least is None else least - constant),
            (math.inf if most is None else most - constant),
        )
        for column, value in terms.items():
            self._model.add_entry(row, column, value)

    def _starts_a_range(self) -> bool:
        return self._next.kind in ("sign", "number", "name")

    def _bound(self) -> None:
        limits = []
        if self._next.kind != "name" or self._next.text.lower() in _INFINITY:
            value = self._constant()
            limits.append((-self._relation(), value))
        column = self._declared()
        if not limits and self._next.text.lower() == "free":
            self._take()
            limits = [(1, -math.inf), (-1, math.inf)]
        elif not limits or self._next.kind == "relation":
            limits.append((self._relation("<=, >=, = or free"), self._constant()))
        lower, upper = _interval(limits)
        if lower is not None:
            self._model.lower[column] = lower
        if upper is not None:
            self._model.upper[column] = upper

    def _declared(self) -> int:
        if not (name := self._takes("name")):
            raise self._unexpected("a variable")
        if name.text not in self._model.columns:
            self._stray.append(quote(name.text))
        return self._model.column(name.text)

    def _integer(self) -> None:
        self._model.integer[self._declared()] = True

    def _binary(self) -> None:
        self._binaries.append(column := self._declared())
        self._model.integer[column] = True


def _interval(limits: list[tuple[int, float]]) -> tuple[float | None, float | None]:
    """From one or two relations, each with its number."""
    if len(limits) == 2 and limits[0][0] * limits[1][0] != -1:
        raise InputError("the two relations of a range must point the same way; write as in 1 <= x <= 5")
    lower = next((value for relation, value in limits if relation >= 0), None)
    upper = next((value for relation, value in limits if relation <= 0), None)
    require_reachable(lower or 0, upper or 0)
    return lower, upper
