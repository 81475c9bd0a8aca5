import errno
import gc
import importlib
import os
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from shiftroute.heuristics.jit import compiling, kernel_cache
from shiftroute.search.budget import Budget


@pytest.fixture(autouse=True)
def install(monkeypatch, tmp_path):
    """The folder in which the package keeps its kernels, for this test alone."""
    kernel_cache._pipeline_fingerprint()
    kernel_cache._tell_of_no_cache.cache_clear()
    monkeypatch.setattr(kernel_cache, "_HERE", tmp_path / "install")
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "user"))
    return tmp_path / "install"


def double(value):
    return 2 * value


def compiles(kernel, *arguments):
    """The kernel's answer, and whether it had to be compiled."""
    return kernel(*arguments), bool(kernel.stats.cache_misses)


def test_a_kernel_is_compiled_once():
    assert [compiles(compiling.entry(double), 4) for _ in range(2)] == [(8, True), (8, False)]
    assert compiles(compiling.entry(double), 0.25) == (0.5, True)


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "cut in the checksum": lambda content: content[:10],
    "cut in half": lambda content: content[: len(content) // 2],
    "one byte short": lambda content: content[:-1],
    "zeroed": lambda content: bytes(len(content)),
    "a bit of the bitcode, which unpickles": lambda content: flipped(content, content.index(b"BC\xc0\xde")),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_file_is_compiled_again_and_replaced(install, damage):
    compiling.entry(double)(4)
    (file,) = install.rglob("*.nbc")
    file.write_bytes(damage(file.read_bytes()))
    assert [compiles(compiling.entry(double), 4) for _ in range(2)] == [(8, True), (8, False)]


def test_a_read_only_install_caches_in_the_user_s_folder(install, tmp_path):
    install.write_text("Permissions do not bind root, but a file in the folder's place does.")
    assert [compiles(compiling.entry(double), 4) for _ in range(2)] == [(8, True), (8, False)]
    assert list((tmp_path / "user").rglob("*.nbc"))


def test_on_a_full_disk_compiling_is_announced_kept_off_the_clock_and_leaves_nothing(
    monkeypatch, tmp_path, caplog
):
    def fill(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", fill)
    budget, results = Budget(), []
    started = budget.started
    with caplog.at_level("INFO", "shiftroute"):
        compiling.compile_first(lambda: results.append(compiling.entry(double)(4)), budget)
    assert results == [8]
    assert "Compiling" in caplog.text
    assert "cannot be saved" in caplog.text
    assert budget.started > started
    assert not kernel_cache.writable_folder()
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_cached_kernel_s_path_is_no_longer_than_that_of_a_module(install):
    compiling.entry(double)(4)
    (file,) = install.rglob("*.nbc")
    assert len(str(file.relative_to(install))) <= len("homecare/labelling/__pycache__/search.cpython-311.pyc")


def test_compiling_leaves_the_garbage_collector_on():
    compiling.compile_first(lambda: None, Budget())
    assert gc.isenabled()


def test_only_one_release_series_of_numba_is_allowed_as_its_internals_are_used():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    (allowed,) = (r.specifier for r in map(Requirement, project["dependencies"]) if r.name == "numba")
    major, minor = compiling.numba.version_info.short
    assert [f"{major}.{minor + step}.0" in allowed for step in (-1, 0, 1)] == [False, True, False]


SOURCES = {
    "constants": """
from typing import NamedTuple
import numpy as np
DAY, BY_MODULE, DEFAULT, UNUSED = 1000, 200, 30, 7
TABLE = np.array([0, 4])
class Pair(NamedTuple):
    first: int
    second: int
""",
    "callee": """
from shiftroute.heuristics.jit.compiling import helper
from toy import constants
from toy.constants import DAY, DEFAULT, TABLE
@helper
def total(pair, extra=DEFAULT):
    return DAY + constants.BY_MODULE + extra + TABLE[1] + pair.first
""",
    "kernel": """
from shiftroute.heuristics.jit.compiling import entry
from toy.callee import total
@entry
def run(pair):
    return total(pair)
""",
}


@pytest.fixture
def toy(monkeypatch, tmp_path):
    """Runs a kernel of three files, freshly imported, after an edit to them."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "toy").mkdir()

    def run(old="", new=""):
        for name, source in SOURCES.items():
            (tmp_path / "toy" / f"{name}.py").write_text(source.replace(old, new))
        importlib.invalidate_caches()
        try:
            pair = importlib.import_module("toy.constants").Pair(0, 50_000)
            return compiles(importlib.import_module("toy.kernel").run, pair)
        finally:
            for name in ("toy", *(f"toy.{name}" for name in SOURCES)):
                del sys.modules[name]

    return run


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [
        ("1000", "2000", 2234),
        ("200,", "300,", 1334),
        ("30,", "40,", 1244),
        ("[0, 4]", "[0, 5]", 1235),
        ("DAY + ", "", 234),
        ("first: int\n    second: int", "second: int\n    first: int", 51234),
    ],
)
def test_an_edit_to_anything_that_a_kernel_reads_compiles_it_again(toy, old, new, answer):
    assert toy() == (1234, True)
    assert toy(old, new) == (answer, True)


def test_other_edits_compile_nothing(toy):
    assert toy() == (1234, True)
    assert toy("30, 7", "30, 8") == (1234, False)
    assert toy("@helper", "# A comment moves the lines.\n@helper") == (1234, False)
