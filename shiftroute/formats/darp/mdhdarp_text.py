"""The multi-depot heterogeneous dial-a-ride files of Braekers, Caris and Janssens (2014).

Set I has a line of counts, a line for each vehicle, and then the nodes in Cordeau's order. Set U is Cordeau's
own text. Neither lists the depots: the vehicles take four fixed ones in turn.
"""

from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.darp import cordeau_text, node_rows
from shiftroute.formats.document import Document
from shiftroute.formats.neighbours import has_days_or_depots
from shiftroute.formats.number_rows import Line, lines_of
from shiftroute.problems.darp.instance import MAX_NAMED, Instance
from shiftroute.problems.darp.parts import SEAT

_DEPOTS = {"depot 1": (-5, -5), "depot 2": (5, 5), "depot 3": (-5, 5), "depot 4": (5, -5)}
# The kinds of space in the order of their columns, each with the others that its rider may take.
_MAY_TAKE = {"staff": (SEAT, "stretcher"), SEAT: ("stretcher",), "stretcher": (), "wheelchair": ()}
_KINDS = tuple(_MAY_TAKE)
_MOST_RIDERS = 100

_HEADER = ("vehicles", "count")
_VEHICLE = ("duration", *_KINDS)
_NODE = ("id", "x", "y", "service", "ride", *_KINDS, "earliest", "latest")
_LINES_SEARCHED = MAX_NAMED + 100
_NODES_SAMPLED = 12


def recognises(document: Document) -> bool:
    """Set I, by its nodes and either its header or its first vehicle. Set U looks like any of Cordeau's."""
    if document.fields or has_days_or_depots(document.text):
        return False
    lines = list(_from_header(document.text, _LINES_SEARCHED))
    nodes = [line for line in lines if _is_wide(line)][:_NODES_SAMPLED]
    fits = sum(len(row.cells) == len(_NODE) and abs(row.value(0) - at) <= 2 for at, row in enumerate(nodes))
    if 2 * fits <= len(nodes):
        return False
    return len(lines[0].cells) == len(_HEADER) or any(len(row.cells) == len(_VEHICLE) for row in lines[:2])


def read(document: Document) -> Instance:
    is_set_u = cordeau_text.recognises(document)
    nodes, content = (_set_u if is_set_u else _set_i)(document.text)
    depots = [{"id": name, "x": x, "y": y} for name, (x, y) in _DEPOTS.items()][: len(content["vehicles"])]
    for index, vehicle in enumerate(content["vehicles"]):
        vehicle |= {"id": str(index + 1), "depot": depots[index % len(depots)]["id"]}
    stops = node_rows.places_of(nodes[1 : 2 * len(content["requests"]) + 1])
    return node_rows.instance_of({"places": depots + stops, **content})


def _set_u(text: str) -> tuple[list[Line], dict[str, Any]]:
    header, nodes = cordeau_text.header_and_nodes(text)
    vehicles: list[dict[str, Any]] = [{} for _ in range(_fleet_size(header))]
    return nodes, {**cordeau_text.without_depots(header, nodes), "vehicles": vehicles}


def _set_i(text: str) -> tuple[list[Line], dict[str, Any]]:
    header, vehicles, nodes = _parts(text)
    pairs = node_rows.pairs_of(header, nodes)
    return nodes, {
        "fleet": {"hours": node_rows.depot_hours(nodes[0], node_rows.end_depot(nodes), _KINDS)},
        "vehicles": [_vehicle(row) for row in vehicles],
        "spaces": [{"id": kind, "may_take": others} for kind, others in _MAY_TAKE.items()],
        "requests": [_request(*pair) for pair in pairs],
    }


def _parts(text: str) -> tuple[Line, list[Line], list[Line]]:
    lines = _from_header(text)
    if first := next(lines, None):
        header = first.under(_HEADER)
        vehicles, lines = _vehicle_rows(header, lines)
        if nodes := node_rows.nodes_in(lines, _NODE):
            return header, vehicles, nodes
    raise InputError(
        f"has no nodes; write a line of {' '.join(_HEADER)}, a line of {' '.join(_VEHICLE)} for each "
        f"vehicle, then lines of {' '.join(_NODE)}"
    )


def _from_header(text: str, most_lines: int | None = None) -> Iterator[Line]:
    lines = islice(lines_of(text), most_lines)
    return dropwhile(lambda line: not (line.is_data or line.numbers == len(line.cells) == 2), lines)


def _is_wide(line: Line) -> bool:
    """Nearer to a node's row than to a vehicle's."""
    return 2 * line.numbers > len(_VEHICLE) + len(_NODE)


def _vehicle_rows(header: Line, lines: Iterator[Line]) -> tuple[list[Line], Iterator[Line]]:
    """With the lines that follow them."""
    count, rows = _fleet_size(header), list[Line]()
    for line in (line for line in lines if line.numbers):
        if _is_wide(line) != (len(rows) == count):
            found = f"only {len(rows)} come" if _is_wide(line) else "more come"
            header.refuse(
                f"vehicles is {count}, but {found} before the nodes (see line {line.number}); "
                "give each vehicle one line"
            )
        if _is_wide(line):
            return rows, chain([line], lines)
        rows.append(line.under(_VEHICLE))
    return rows, lines


def _fleet_size(header: Line) -> int:
    if (count := header.whole("vehicles")) > MAX_NAMED:
        header.refuse(f"vehicles is {count:,}, and the limit is {MAX_NAMED:,}; use fewer")
    return count


def _vehicle(row: Line) -> dict[str, Any]:
    return {"max_duration": row.real("duration"), "layouts": [{kind: row.whole(kind, 0) for kind in _KINDS}]}


def _request(pickup: Line, delivery: Line) -> dict[str, Any]:
    riders = {kind: node_rows.load_of(pickup, delivery, kind, 0) for kind in _KINDS}
    if (load := sum(riders.values())) > _MOST_RIDERS:
        pickup.refuse(f"there are {load:,} riders, and the limit is {_MOST_RIDERS}; split the request")
    limit = pickup.real("ride")
    if (other := delivery.real("ride")) not in (0, limit):
        delivery.refuse(
            f"ride is {other:g}, but its pickup, node {node_rows.id_of(pickup)}, has {limit:g}; "
            "give the limit at the pickup, and write 0 here"
        )
    spaces = [kind for kind, count in riders.items() for _ in range(count)]
    return {**node_rows.request_of(pickup, delivery, load), "spaces": spaces, "max_ride": limit}
