"""The table of known optima. It is for scoring only: no method can import it."""

import csv
import tomllib
from dataclasses import dataclass
from fnmatch import fnmatchcase
from importlib import resources

from shiftroute.errors import InputError, unknown


@dataclass(frozen=True)
class Known:
    """`best_known` is the best value in the credited sources, and an optimum only if `proven`."""

    name: str
    group: str
    best_known: float
    proven: bool
    file: str
    sha256: str
    folder: str = ""
    """The web address of its folder, whole or from the set's own."""
    resources: int | None = None
    """How many, where the file does not say."""
    published_as: str = ""
    """The file's name in that folder, if it is another."""
    format: str | None = None
    """How to read it, where its content does not say."""


@dataclass(frozen=True)
class BenchmarkSet:
    name: str
    url: str
    credit: str
    instances: tuple[Known, ...]
    problem: str = ""

    def select(self, patterns: str | None) -> list[Known]:
        """The instances that match any of the comma-separated names, groups or globs."""
        chosen: dict[Known, None] = {}
        for pattern in (patterns or "*").replace(" ", "").upper().split(","):
            matches = [
                k
                for k in self.instances
                if fnmatchcase(k.name.upper(), pattern) or k.group.upper() == pattern
            ]
            if not matches:
                raise InputError(
                    unknown(f"{self.name} instance", pattern, (known.name for known in self.instances))
                )
            chosen |= dict.fromkeys(matches)
        return list(chosen)


_FOLDER = resources.files("shiftroute.studies") / "known"


def benchmark_sets() -> dict[str, dict[str, str]]:
    return tomllib.loads((_FOLDER / "sets.toml").read_text(encoding="utf-8"))


def benchmark_set(name: str) -> BenchmarkSet:
    sets = benchmark_sets()
    if name not in sets:
        raise InputError(unknown("benchmark set", name, sets))
    rows = csv.DictReader((_FOLDER / f"{name}.csv").read_text(encoding="utf-8").splitlines())
    instances = tuple(
        Known(
            row["name"],
            row["group"],
            float(row["best_known"]),
            row["proven"] == "true",
            row["file"],
            row["sha256"],
            row.get("folder", ""),
            int(row["resources"]) if "resources" in row else None,
            row.get("published_as", ""),
            row.get("format") or None,
        )
        for row in rows
    )
    return BenchmarkSet(name, sets[name]["url"], sets[name]["credit"], instances, sets[name]["problem"])
