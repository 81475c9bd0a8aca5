"""The machine that a run is on."""

import platform
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import psutil

from shiftroute.api.settings import available_cores


@cache
def hardware() -> dict[str, Any]:
    return {
        "processor": _processor(),
        "cores": available_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _processor() -> str:
    with suppress(OSError):  # only Linux has the file, and there `platform` does not know the name
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
