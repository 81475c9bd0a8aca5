"""How much work follows a search. Each problem's `workload` module counts what its plans are made of."""

import json
from collections.abc import Iterable
from statistics import fmean
from typing import NamedTuple

from shiftroute.problems.travel.places import Travel


class Rates(NamedTuple):
    """Microseconds for one item, by step, with a margin. `examples/measure_limits.py` tests them."""

    result: float = 0.0
    """Naming and checking the plan, and hashing the instance."""
    changes: float = 0.0
    """Comparing the plan with the one that the run started from."""
    json: float = 0.0
    summary: float = 0.0
    page: float = 0.0
    workbook: float = 0.0
    export: float = 0.0
    calendars: float = 0.0


class Items(NamedTuple):
    """Things of one kind, such as a roster's assignments: about as many as a full plan has."""

    number: float
    rates: Rates
    bytes_each: float = 0.0
    """In a result file. It is given only where that can outgrow the limit on a file's size."""


def mean_bytes(names: Iterable[str]) -> float:
    """In JSON."""
    return fmean([len(json.dumps(name, ensure_ascii=False).encode()) for name in names] or [len("null")])


def travel_cells(travel: Travel) -> Items:
    """A matrix can be most of what there is to hash."""
    cells = sum(len(matrix) ** 2 for matrix in (travel.distances, travel.minutes) if matrix)
    return Items(cells, Rates(result=0.4))
