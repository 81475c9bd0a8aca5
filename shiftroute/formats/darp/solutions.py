"""The public solution files of rides. Both kinds are read, and the JSON one is written."""

from shiftroute.formats.darp import cordeau_solution, sintef_solution
from shiftroute.formats.document import Document
from shiftroute.problems.darp import Instance, Plan


def recognises(document: Document) -> bool:
    return cordeau_solution.recognises(document) or sintef_solution.recognises(document)


def read(document: Document, instance: Instance) -> Plan:
    return (cordeau_solution.read if document.fields else sintef_solution.read)(document, instance)


def write(instance: Instance, plan: Plan) -> str:
    return cordeau_solution.write(instance, plan)
