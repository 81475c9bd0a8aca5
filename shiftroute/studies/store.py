"""A study's folder.

A run is finished once its file is in `results`, which happens in one step. `index.jsonl` only saves
reading and checking those files again, and is rebuilt wherever it does not match them.
"""

import json
import logging
import sys
import zlib
from array import array
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import sense_of
from shiftroute.api.files import instance_from_text
from shiftroute.errors import InputError
from shiftroute.formats import native
from shiftroute.formats.text import check_output, naming, write_text
from shiftroute.notices import warn
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import RESULT_VERSION
from shiftroute.studies.cases import Case
from shiftroute.studies.design import Trial
from shiftroute.studies.records import Record, record_of

log = logging.getLogger("shiftroute")

_INDEX_VERSION = 1
_ORIGINS = "instances/origins.jsonl"

parsed_instance = lru_cache(maxsize=4)(instance_from_text)


def instance_file(hash: str) -> str:
    return f"{hash[:20]}.json"


def result_file(trial: Trial) -> str:
    return f"results/{trial.key}.json"


@contextmanager
def opened_store(folder: Path) -> Iterator["Store"]:
    with naming(folder):
        if folder.is_file():
            raise InputError("is a file; name a folder")
        if not (origins := folder / _ORIGINS).exists() and any(origins.parent.glob("*")):
            raise InputError("has a folder named instances that no study made; choose another folder")
        for name in ("instances", "results"):
            (folder / name).mkdir(parents=True, exist_ok=True)
        origins.touch()
    check_output(folder / "runs.csv")
    with naming(folder):
        lock = (folder / ".lock").open("w")
    with lock:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{folder}: another study is running there; wait, or choose another folder"
                ) from None
            except OSError:  # some network file systems have no locks
                pass
        yield Store(folder)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._origins_path, self._index_path = folder / _ORIGINS, folder / "index.jsonl"
        self._origins = {line["origin"]: line for line in _lines_of(self._origins_path, "origin")}
        self._index = {
            line["key"]: (line["stamp"], _compact(line["record"]))
            for line in _lines_of(self._index_path, "key")
            if line.get("version") == _INDEX_VERSION
        }

    def keep_cases(self, cases: Sequence[Case]) -> list[Case]:
        """The same cases, each with its problem and hash. Only new ones are read or generated."""
        if len(new := [case for case in cases if not self._has(case)]) > 20:
            log.info("Preparing %s instances.", len(new))
        for case in new:
            instance = case.load()
            fingerprint = instance.fingerprint()
            line = {
                "origin": case.origin,
                "problem": instance.problem,
                "sense": sense_of(instance),
                "hash": fingerprint,
                "notices": instance.notices,
            }
            write_text(self.instance_path(fingerprint), native.instance_text(instance))
            _append(self._origins_path, line)
            self._origins[case.origin] = line
        lines = (self._origins[case.origin] for case in cases)
        return [
            replace(c, problem=line["problem"], hash=line["hash"], sense=line.get("sense"))
            for c, line in zip(cases, lines, strict=True)
        ]

    def instance_path(self, hash: str) -> Path:
        return self.folder / "instances" / instance_file(hash)

    def instance_text(self, case: Case) -> str:
        with naming(path := self.instance_path(case.hash)):
            return path.read_text(encoding="utf-8")

    def notices(self, case: Case) -> list[str] | None:
        return self._origins[case.origin].get("notices")

    def result_path(self, trial: Trial) -> Path:
        return self.folder / result_file(trial)

    def keep(self, trial: Trial, text: str, record: Record) -> Record:
        write_text(self.result_path(trial), text)
        return self._note(trial, record, zlib.crc32(text.encode()))

    def record(self, trial: Trial) -> Record | None:
        """None if the trial has yet to run."""
        path = self.result_path(trial)
        if not path.exists():
            return None
        with naming(path):
            stamp, record = self._index.get(trial.key, ([], None))
            if stamp[:2] == _size_and_time(path):
                return record
            checksum = zlib.crc32(content := path.read_bytes())
        if record is None or stamp[2] != checksum:
            record = self._reread(path, content, trial)
        return record and self._note(trial, record, checksum)

    def _has(self, case: Case) -> bool:
        return (
            case.origin in self._origins and self.instance_path(self._origins[case.origin]["hash"]).exists()
        )

    def _instance(self, case: Case) -> BaseInstance:
        return parsed_instance(self.instance_text(case))

    def _reread(self, path: Path, content: bytes, trial: Trial) -> Record | None:
        instance = self._instance(trial.case)
        try:
            document = json.loads(content)
            if document.get("version", 1) <= RESULT_VERSION:
                return record_of(document, instance, trial.configuration.constraints)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            warn(f"{path} is damaged, so its run is repeated.")
            return None
        raise InputError(f"{path}: is newer than this program reads; upgrade shiftroute")

    def _note(self, trial: Trial, record: Record, checksum: int) -> Record:
        stamp = [*_size_and_time(self.result_path(trial)), checksum]
        content = {each.name: getattr(record, each.name) for each in fields(record)}
        content |= {"times": list(record.times), "values": list(record.values)}
        _append(
            self._index_path, {"version": _INDEX_VERSION, "key": trial.key, "stamp": stamp, "record": content}
        )
        self._index[trial.key] = (stamp, record := _compact(content))
        return record


def _compact(content: dict[str, Any]) -> Record:
    """An array takes a quarter of a list's memory."""
    return replace(
        Record(**content), times=array("d", content["times"]), values=array("d", content["values"])
    )


def _size_and_time(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def _lines_of(path: Path, key: str) -> Iterator[dict[str, Any]]:
    """A line that a kill cut short is passed over."""
    if path.exists():
        with naming(path), path.open("rb") as file:
            for line in file:
                with suppress(ValueError):
                    if isinstance(content := json.loads(line), dict) and key in content:
                        yield content


def _append(path: Path, content: dict[str, Any]) -> None:
    """Each entry starts its own line, as the one before may have been cut short."""
    with naming(path), path.open("a", encoding="utf-8") as file:
        file.write("\n" + json.dumps(content, separators=(",", ":")))
