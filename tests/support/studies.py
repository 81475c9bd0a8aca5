"""Study files around methods that take no time, and that fail on request."""

import csv
import textwrap
import time

import shiftroute
from tests.support.days import street

METHODS = '''
import os, signal, time
from pathlib import Path

def _plan(instance, served):
    """The nurse does the wash, if anybody does."""
    stops = [{"visit": "wash", "start": 60}] * served
    return {"routes": [{"worker": "nurse", "stops": stops}]}

def _note(run, word):
    with open(Path(__file__).with_name("calls.log"), "a") as log:
        print(word, run.seed, os.getpid(), time.time(), file=log)

def serve(instance, run, served=True, pause=0.0, spare=0):
    _note(run, "began")
    time.sleep(pause)
    _note(run, "ended")
    return _plan(instance, served)

def fail(instance, run, how="raise"):
    print("last words")
    if how == "raise":
        raise RuntimeError("<b>no luck</b>")
    if how == "exit":
        os._exit(3)
    if how in ("SIGKILL", "SIGSEGV"):
        os.kill(os.getpid(), getattr(signal, how))
    if how == "SIGTERM":
        _note(run, "signalled")
        return signal.raise_signal(signal.SIGTERM)
    if how == "grow":
        hoard = b"x" * 600_000_000
    if how == "cheat":
        from shiftroute import Verdict
        Verdict.objective = 1.0
        return _plan(instance, True)
    if how == "nothing":
        return None
    time.sleep(60)
'''


def write_study(folder, text, days=1):
    """Beside it are mine.py, and days/ with so many different instances."""
    (folder / "mine.py").write_text(METHODS)
    (folder / "days").mkdir(exist_ok=True)
    for day in range(days):
        shiftroute.write(optional_street(10 + day), folder / "days" / f"day{day}.json")
    (folder / "study.toml").write_text('instances = [{files = "days/*.json"}]\n' + textwrap.dedent(text))
    return folder / "study.toml"


def optional_street(distance):
    return street({"places.1.x": distance})


def runs_in(folder):
    with (folder / "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def calls_in(folder, word="began"):
    """(seed, process id, time) of each call of `serve`."""
    log = folder / "calls.log"
    lines = [line.split() for line in log.read_text().splitlines()] if log.exists() else []
    return [(int(line[1]), int(line[2]), float(line[3])) for line in lines if line[0] == word]


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
