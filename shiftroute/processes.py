"""How shiftroute starts Python again, so that the child finds the same packages and repeats exactly."""

import os
import sys


def python_command(*arguments: str) -> list[str]:
    """-P keeps the working folder off the child's path."""
    return [sys.executable, "-P", *arguments]


def python_environment() -> dict[str, str]:
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONHASHSEED": "0"}
