"""Travel from an OSRM server: a stand-in, and a real one where OSRM's programs are on the PATH."""

import shutil
import socket
import stat
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest

import shiftroute
from shiftroute.errors import DownloadError
from tests.support.books import EXAMPLES
from tests.support.days import run
from tests.support.towns import stand_in_for_osrm, town


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("SHIFTROUTE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def server():
    with stand_in_for_osrm() as running:
        yield running


def minutes_along(count):
    return [[2 * (b - a) if b > a else 3 * (a - b) for b in range(count)] for a in range(count)]


@pytest.mark.parametrize(
    ("count", "limit", "blocks"), [(3, 100, 1), (201, 100, 9), (7, 3, 1 + 9), (3, 1, 1 + 9)]
)
def test_blocks_stay_within_the_servers_limit(server, count, limit, blocks):
    server.limit = limit
    travel = shiftroute.with_travel(town(count), osrm=server.url).travel
    assert (travel.minutes, travel.distances[0][2], len(server.paths)) == (minutes_along(count), 1.4, blocks)


def test_a_failed_run_goes_on_from_the_cache(server, tmp_path):
    server.script = [None, (503, {}), (429, {}), None, *[(500, {})] * 3]
    with pytest.raises(DownloadError, match="answered 500"):
        shiftroute.with_travel(town(120), osrm=server.url)
    server.paths.clear()
    assert shiftroute.with_travel(town(120), osrm=server.url).travel.minutes == minutes_along(120)
    assert len(server.paths) == 2
    shiftroute.with_travel(town(120), osrm=server.url, refresh=True)
    assert len(server.paths) == 6
    assert stat.S_IMODE((tmp_path / "cache" / "travel").stat().st_mode) == 0o700


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((302, {}), "redirects"),
        ((400, {"code": "InvalidUrl", "message": "URL string malformed"}), "malformed"),
        ((200, "<html>"), "not the table"),
        ((200, {"code": "Ok", "durations": [[0]], "distances": [[0]]}), "not the table"),
    ],
)
def test_a_wrong_answer_is_reported_without_the_key_and_not_kept(server, answer, words):
    server.script = [answer]
    with pytest.raises(DownloadError, match=words) as raised:
        shiftroute.with_travel(town(), osrm=f"{server.url}/maps/table/v1/foot/?key=secret")
    assert "secret" not in str(raised.value)
    [path] = server.paths
    assert path.startswith("/maps/table/v1/foot/8.000000,50.000000;")
    assert "key=secret" in path


@pytest.mark.parametrize(
    ("instance", "url", "words"),
    [
        (town(), "localhost:5000", "not a web address"),
        (town(), "file:///tmp", "not a web address"),
        (town(), None, "either --osrm URL or --table"),
        (EXAMPLES["roster"], "", "has no travel"),
        (town(places=[{"id": f"p{n}", "x": n, "y": 0} for n in range(3)]), "", "no lat and lon"),
        (town(3001), "", "takes 3,000"),
    ],
)
def test_nothing_is_sent_for_bad_input(server, instance, url, words):
    with pytest.raises(shiftroute.InputError, match=words):
        shiftroute.with_travel(instance, osrm=server.url if url == "" else url)
    assert not server.paths


@pytest.mark.parametrize("name", ["day.json", "day.xlsx"])
def test_the_command_writes_a_copy_beside_the_instance(server, tmp_path, name):
    shiftroute.write(town(), path := tmp_path / name)
    assert run("travel", path, "--osrm", server.url).returncode == 0
    assert shiftroute.read(path.with_stem("day-roads")).travel.minutes == minutes_along(3)
    assert run("travel", path, "--osrm", server.url, "--out", path).returncode == 2
    assert shiftroute.read(path) == town()


# A one-way street runs east through four places, and a longer road leads back. The fifth is on an island.
MAP = """<osm version="0.6">
<node id="1" lat="50" lon="8.00"/><node id="2" lat="50" lon="8.01"/><node id="3" lat="50" lon="8.02"/>
<node id="4" lat="50" lon="8.03"/><node id="5" lat="50.01" lon="8.03"/><node id="6" lat="50.01" lon="8"/>
<node id="7" lat="50" lon="8.04"/><node id="8" lat="50" lon="8.05"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/>
<tag k="highway" v="primary"/><tag k="oneway" v="yes"/></way>
<way id="2"><nd ref="4"/><nd ref="5"/><nd ref="6"/><nd ref="1"/><tag k="highway" v="primary"/></way>
<way id="3"><nd ref="7"/><nd ref="8"/><tag k="highway" v="primary"/></way>
</osm>"""


@pytest.fixture
def real_server(tmp_path):
    if not (extract := shutil.which("osrm-extract")):
        pytest.skip("needs osrm-extract, osrm-contract and osrm-routed on the PATH")
    (tmp_path / "town.osm").write_text(MAP)
    profile = next(Path(extract).resolve().parents[1].glob("share/**/profiles/car.lua"))
    for command in ([extract, "-p", profile, "town.osm"], ["osrm-contract", "town.osrm"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["osrm-routed", "-i", "127.0.0.1", "-p", str(port), "--max-table-size", "3", "town.osrm"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as process:
        for _ in range(100):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
        process.kill()


def test_a_real_server_gives_one_way_streets_and_holes(real_server):
    instance = shiftroute.with_travel(town(5), osrm=real_server)
    distances, minutes = instance.travel.distances, instance.travel.minutes
    assert (distances[1][2], distances[2][1]) == pytest.approx((0.72, 5.8), rel=0.02)
    assert 0.5 < minutes[1][2] < 1.5
    assert (minutes[0][4], distances[4][1]) == (None, None)
    assert any('no route to or from most others: "p4"' in each for each in instance.notices)
