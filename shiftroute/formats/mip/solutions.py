"""Solution files with a line for each column, as MIPLIB, Gurobi, SCIP and HiGHS write them."""

import math
import re

from shiftroute.errors import InputError, quote
from shiftroute.formats.document import Document
from shiftroute.formats.mip.building import number
from shiftroute.problems.mip.checker import check
from shiftroute.problems.mip.instance import Instance, Plan
from shiftroute.problems.schema.fields import unknown_among

_REMARK = re.compile(r"#|=obj=|solution status:|objective value:", re.IGNORECASE)
_SCIP_COST = re.compile(r"\s\(obj:[^()]*\)$")
_HEADER = re.compile(
    r"\s*(=obj=|solution status:|objective value:|# Objective value|Model status\n)", re.IGNORECASE
)
_PAIR = re.compile(r"\s*(#.*|\S+\s+[-+]?[\d.,]+([eE][-+]?\d+)?)?\s*")
_LINES_TO_RECOGNISE = 20


def recognises(document: Document) -> bool:
    lines = document.text[:10_000].split("\n")[:_LINES_TO_RECOGNISE]
    return bool(_HEADER.match(document.text[:1000])) or all(map(_PAIR.fullmatch, lines))


def read(document: Document, instance: Instance) -> Plan:
    values: dict[str, float] = {}
    for row, line in _lines_of_values(document.text, instance):
        try:
            name, value = _name_and_value(line, instance)
            if name in values:
                raise InputError(f"the column {quote(name)} is listed twice; keep one")
        except InputError as fault:
            raise InputError(f"line {row}: {fault}") from None
        values[name] = value
    return Plan(values={name: value for name, value in values.items() if value})


def write(instance: Instance, plan: Plan) -> str:
    lines = (f"{name} {value!r}\n" for name, value in plan.values.items())
    return f"=obj= {check(instance, plan).objective!r}\n{''.join(lines)}"


def _lines_of_values(text: str, instance: Instance) -> list[tuple[int, str]]:
    lines = [(row, line.strip()) for row, line in enumerate(text.split("\n"), 1) if line.strip()]
    if lines[0][1] == "Model status":  # HiGHS lists the rows and the duals too
        heads = [at for at, (_, line) in enumerate(lines) if line.startswith(("# Columns", "# Rows"))]
        if not heads:
            raise InputError("holds no values; give the file of a solve that found a solution")
        lines = lines[heads[0] : (*heads, None)[1]]
    return [
        (row, line) for row, line in lines if not _REMARK.match(line) or line.split()[0] in instance.position
    ]


def _name_and_value(line: str, instance: Instance) -> tuple[str, float]:
    if len(fields := _SCIP_COST.sub("", line).rsplit(None, 1)) != 2:
        raise InputError(f"{quote(line)} is no value; write a column's name, a space and a number")
    if fields[0] not in instance.position:
        raise InputError(unknown_among("column", fields[0], instance.position, 1))
    if math.isinf(value := number(fields[1])):
        raise InputError(f"{quote(fields[1])} is not a finite number; write one")
    return fields[0], value
