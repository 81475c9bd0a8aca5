"""Counts MIP repairs a second on one core, with every neighbourhood held at its first size.

    python examples/measure_repairs.py FILE neighbourhoods=NAME,NAME [KEY=VALUE ...]

The search starts from a short `heuristic` run. Building a whole model counts as time spent on repairs.
"""

import sys
from unittest import mock

import shiftroute

SECONDS = 30

instance = shiftroute.read(sys.argv[1])
parameters = {"compiled_share": 0, "moves": "stay"} | dict(each.split("=", 1) for each in sys.argv[2:])
with mock.patch("shiftroute.search.operators.AdaptiveSize.adapt"):
    result = shiftroute.solve(instance, "lns-mip", SECONDS, threads=1, parameters=parameters)
repairs = [use for name, use in result.operators.items() if name in parameters["neighbourhoods"].split(",")]
calls, seconds = sum(use.calls for use in repairs), sum(use.seconds for use in repairs)
print(f"{calls} repairs in {seconds:.1f} s: {calls / seconds:.1f} a second")
