"""Li and Lim's text for pickup and delivery with time windows: a line for the fleet, then one for each node.

Node 0 is the depot. Any other names its partner: a pickup its delivery, and a delivery its pickup. The speed
is ignored, as in the published results, since some files give it as 0.
"""

from itertools import dropwhile, islice

from shiftroute.formats.darp import node_rows
from shiftroute.formats.document import Document
from shiftroute.formats.neighbours import neighbour_of
from shiftroute.formats.number_rows import Line, is_node_table, lines_of
from shiftroute.problems.darp.instance import Instance

# More than the whole distance of any published plan, so that fewer vehicles always cost less.
VEHICLE_COST = 100_000

_HEADER = ("vehicles", "capacity", "speed")
_NODE = ("id", "x", "y", "load", "earliest", "latest", "service", "pickup", "delivery")
_LINES_SEARCHED = 50


def recognises(document: Document) -> bool:
    if document.fields or not is_node_table(document.text, len(_HEADER), len(_NODE), _is_node):
        return False
    return not _has_second_header(document.text) and neighbour_of(document) is None


def _is_node(row: Line) -> bool:
    has_one_partner = (row.value(7) == 0) != (row.value(8) == 0)
    return len(row.cells) == len(_NODE) and has_one_partner and row.value(4) <= row.value(5)


def _has_second_header(text: str) -> bool:
    """As TOPTW files have, whose depot's row is as wide."""
    lines = dropwhile(lambda line: not line.is_data, islice(lines_of(text), _LINES_SEARCHED))
    return any(len(line.cells) == line.numbers == 2 for line in islice(lines, 1, 2))


def read(document: Document) -> Instance:
    header, nodes = node_rows.header_and_nodes(document.text, _HEADER, _NODE)
    fleet = {
        "depot": "0",
        "vehicles": header.whole("vehicles"),
        "seats": header.whole("capacity"),
        "hours": node_rows.depot_hours(nodes[0], nodes[0]),
        "fixed_cost": VEHICLE_COST,
    }
    if len(nodes) == 1:
        nodes[0].refuse("only the depot is listed; check that the file was not cut off")
    partners = [(node, _partner(node, nodes)) for node in nodes[1:]]
    requests = [
        node_rows.request_of(node, other, node_rows.load_of(node, other, least=0))
        for node, other in partners
        if node.whole("delivery", 0)
    ]
    content = {"places": node_rows.places_of(nodes), "fleet": fleet, "requests": requests}
    instance = node_rows.instance_of(content)
    # The clustered instances have services of 90, which a warning would take for seconds.
    return instance.with_settled(instance.settled | {node.real("service") for node in nodes})


def _partner(node: Line, nodes: list[Line]) -> Line:
    pickup, delivery = node.whole("pickup", 0), node.whole("delivery", 0)
    if bool(pickup) == bool(delivery):
        node.refuse(
            f"pickup is {pickup} and delivery is {delivery}; name the other end of its ride in one, "
            "and write 0 in the other"
        )
    column, back, other = ("pickup", "delivery", pickup) if pickup else ("delivery", "pickup", delivery)
    if other >= len(nodes):
        node.refuse(
            f"{column} is {other}, but the last node is {len(nodes) - 1}; "
            "correct it, or check that the file was not cut off"
        )
    if (named := nodes[other].whole(back, 0)) != node.whole("id"):
        node.refuse(
            f"{column} is {other}, but that node's {back} is {named} (line {nodes[other].number}); "
            "make the two name each other"
        )
    return nodes[other]
