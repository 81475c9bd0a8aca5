"""Stored instances and results of every problem, for the tests of the page and the plan workbook."""

import json
import re

import shiftroute
from shiftroute.api.files import instance_from_text
from tests.support.days import SAMPLES

PROBLEMS = ("homecare", "roster", "darp", "shuttle", "tasks", "patterns")
SCRIPT = "<script>document.title='run'</script><img src=x>"
# Of somebody or something that is in each sample's plan.
NAMES = {
    "homecare": "Nurse",
    "roster": "E1",
    "darp": "dialysis",
    "shuttle": "Anna",
    "tasks": "r1",
    "patterns": "e1",
}


def instance_path(problem):
    return SAMPLES / f"{problem}-instance-v1.json"


def result_path(problem):
    return SAMPLES / f"{problem}-result-v1.json"


def sample(problem, **renamed):
    """The instance, and its result as a dict. Each keyword gives a name a new spelling in both."""

    def text_of(path):
        return re.sub(
            r'"([^"]*)"', lambda m: json.dumps(renamed[m[1]]) if m[1] in renamed else m[0], path.read_text()
        )

    instance = instance_from_text(text_of(instance_path(problem)))
    result = json.loads(text_of(result_path(problem)))
    return instance, result | {"instance_hash": instance.fingerprint()}


def stored_plan(problem):
    instance = shiftroute.read(instance_path(problem))
    return instance, shiftroute.read_plan(result_path(problem), instance)
