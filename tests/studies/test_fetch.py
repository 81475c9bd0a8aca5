import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from shiftroute.errors import DownloadError, InputError
from shiftroute.studies.fetch import fetch_file
from shiftroute.studies.optima import BenchmarkSet, Known, benchmark_set
from tests.support.days import run

CONTENT = b"an instance\n" * 100
KNOWN = Known("X1", "X", 1.0, False, "x1.json", hashlib.sha256(CONTENT).hexdigest())


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        behaviour = self.server.script.pop(0)
        if isinstance(behaviour, int):
            self.send_error(behaviour)
        elif behaviour != "hang up":
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write({"whole": CONTENT, "wrong": CONTENT.upper(), "cut off": CONTENT[:50]}[behaviour])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    """A server on loopback that answers each request as its script says."""
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("SHIFTROUTE_BENCHMARKS", raising=False)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.script = []
        server.set = BenchmarkSet("toy", f"http://127.0.0.1:{server.server_port}", "", (KNOWN,))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_and_again_only_if_its_copy_is_damaged(server):
    server.script = ["whole", "whole"]
    path = fetch_file(server.set, KNOWN)
    assert (fetch_file(server.set, KNOWN).read_bytes(), server.script) == (CONTENT, ["whole"])
    path.write_text("damaged")
    assert (fetch_file(server.set, KNOWN).read_bytes(), server.script) == (CONTENT, [])


def test_a_passing_fault_is_retried(server):
    server.script = ["cut off", 503, "whole"]
    assert fetch_file(server.set, KNOWN).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (["wrong"], "checksum"),
        ([404], "404"),
        (["cut off"] * 3, "dropped"),
        (["hang up"] * 3, "connection failed"),
    ],
)
def test_a_failed_download_names_its_cause_and_keeps_nothing(server, tmp_path, script, message):
    server.script = list(script)
    with pytest.raises(DownloadError, match=message):
        fetch_file(server.set, KNOWN)
    assert server.script == []
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_the_user_s_own_folder_comes_first_and_is_checked_too(server, tmp_path, monkeypatch):
    own = tmp_path / "toy" / "instances" / KNOWN.file
    own.parent.mkdir(parents=True)
    own.write_bytes(CONTENT)
    monkeypatch.setenv("SHIFTROUTE_BENCHMARKS", str(tmp_path))
    assert fetch_file(server.set, KNOWN) == own
    own.write_text("edited")
    with pytest.raises(InputError, match="checksum"):
        fetch_file(server.set, KNOWN)


def test_the_command_reports_a_failed_download_without_a_traceback(server):
    server.script = [404]
    done = run("fetch", "mankowska", "--only", "A1", "--mirror", server.set.url)
    assert (done.returncode, "404" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_the_table_of_known_optima_matches_its_source(mankowska):
    benchmark = benchmark_set("mankowska")
    ours = {
        k.name: (k.best_known, k.proven, k.sha256, f"{benchmark.url}/{k.file}") for k in benchmark.instances
    }
    assert ours == {
        name: (float(row["best_known"]), row["proven"] == "true", row["sha256"], row["url"])
        for name, row in mankowska.items()
    }
