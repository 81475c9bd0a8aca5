"""Times workbooks and pages, as whole commands: python examples/measure_sheets.py DIR"""

import subprocess
import sys
import time
from pathlib import Path

PROBLEMS = ("homecare", "roster", "darp", "shuttle", "tasks", "patterns")
TIME_LIMITS = {"paper": 10, "huge": 30}


def seconds_for(*arguments):
    began = time.monotonic()
    subprocess.run(
        [sys.executable, "-m", "shiftroute", *map(str, arguments)], capture_output=True, check=True
    )
    return time.monotonic() - began


def measure(problem, size, folder):
    book, plan, page = (folder / f"{problem}-{size}{end}" for end in (".xlsx", "-plan.xlsx", ".html"))
    seconds_for("generate", problem, "--size", size, "--out", book)
    converting = seconds_for("convert", book, book.with_suffix(".json"))
    solving = seconds_for("solve", book, "--time-limit", TIME_LIMITS[size], "--out", plan, "--report", page)
    checking = seconds_for("check", book, plan)
    print(
        f"{problem} {size}: convert {converting:.1f} s, solve {solving:.1f} s, check {checking:.1f} s, "
        f"page {page.stat().st_size / 1e6:.1f} MB",
        flush=True,
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for size in TIME_LIMITS:
        for problem in PROBLEMS:
            measure(problem, size, folder)
