import gc
import tempfile
from pathlib import Path

import pytest

from shiftroute.heuristics import compiling
from shiftroute.search.budget import Budget


@pytest.fixture
def read_only_install(monkeypatch, tmp_path):
    """Permissions do not bind root, so the probe for a writable folder is what fails."""
    probe = tempfile.TemporaryFile

    def refusing(dir):
        if not Path(dir).is_relative_to(tmp_path / "writable"):
            raise PermissionError
        return probe(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", refusing)
    monkeypatch.setattr(compiling, "_kernel_folder", compiling._kernel_folder.__wrapped__)


def double(value):
    return 2 * value


def test_a_read_only_install_caches_in_the_user_s_folder(read_only_install, monkeypatch, tmp_path):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "writable"))
    assert compiling.entry(double)(4) == 8
    assert list((tmp_path / "writable").rglob("*.nbi"))


def test_compiling_leaves_the_garbage_collector_on():
    compiling.compile_first(lambda: None, Budget())
    assert gc.isenabled()


def test_with_nowhere_to_cache_compiling_is_announced_and_kept_off_the_clock(
    read_only_install, monkeypatch, tmp_path, caplog
):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "locked"))
    budget, results = Budget(), []
    started = budget.started
    with caplog.at_level("INFO", "shiftroute"):
        compiling.compile_first(lambda: results.append(compiling.entry(double)(4)), budget)
    assert results == [8]
    assert "Compiling" in caplog.text
    assert budget.started > started
