"""HHCRSP instances in the text form of Mankowska, Meisel and Bierwirth: a label, then its numbers.

The first and the last node are the office. Ids follow the JSON form: p1, c1, s1.
"""

from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.formats.homecare.hhcrsp_json import from_fields
from shiftroute.formats.homecare.labelled_numbers import LabelledNumbers, Rows, line_of
from shiftroute.problems.homecare import Instance

_LABELS = ("nbNodes", "nbVehi", "nbServi", "r", "DS", "a", "x", "y", "d", "p", "mind", "maxd", "e", "l")


def recognises(document: Document) -> bool:
    return not document.fields and line_of(_LABELS[0], document.text) is not None


def read(document: Document) -> Instance:
    file = LabelledNumbers(document.text, _LABELS, "an HHCRSP text file")
    nodes, carers, services = file.count("nbNodes", 2), file.count("nbVehi", 1), file.count("nbServi", 1)
    needs, abilities = file.flags("r", nodes, services), file.flags("a", carers, services)
    distances, durations = file.rows("d", nodes, nodes), file.rows("p", nodes * carers, services)
    x, y, least, most, opens, closes = (
        file.rows(key, 1, nodes)[0] for key in ("x", "y", "mind", "maxd", "e", "l")
    )
    patients = []
    for node in range(1, nodes - 1):
        own_durations = durations[node * carers : (node + 1) * carers]
        patient: dict[str, Any] = {
            "id": f"p{node}",
            "location": [x[node], y[node]],
            "time_window": [opens[node], closes[node]],
            "required_caregivers": [_need(node, s, own_durations, abilities) for s in needs[node]],
        }
        if len(needs[node]) > 1:
            patient["synchronization"] = {"type": "sequential", "distance": [least[node], most[node]]}
        patients.append(patient)
    return from_fields(
        {
            "patients": patients,
            "services": [{"id": f"s{service + 1}"} for service in range(services)],
            "caregivers": [
                {"id": f"c{carer + 1}", "abilities": [f"s{service + 1}" for service in able]}
                for carer, able in enumerate(abilities)
            ],
            "central_offices": [{"id": "d", "location": [x[0], y[0]]}],
            # The way back to the office is the last node's column.
            "distances": [[row[-1], *row[1:-1]] for row in distances[:-1]],
        }
    )


def _need(node: int, service: int, durations: Rows, abilities: list[list[int]]) -> dict[str, Any]:
    of_the_able = {row[service] for row, able in zip(durations, abilities, strict=True) if service in able}
    if len(of_the_able) > 1:
        raise InputError(
            f"section p: patient {node}'s service {service + 1} takes {min(of_the_able):g} minutes "
            f"for one carer and {max(of_the_able):g} for another; give it one duration"
        )
    return {"service": f"s{service + 1}", "duration": min(of_the_able, default=durations[0][service])}
