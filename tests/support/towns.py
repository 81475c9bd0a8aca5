"""A street of addresses on the globe, and an OSRM table service that stands in for a real one."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

from shiftroute.problems.homecare import Instance


def town(count=3, **fields):
    """The places lie 0.01 degrees apart, from west to east."""
    places = [{"id": f"p{n}", "lat": 50.0, "lon": round(8 + n / 100, 6)} for n in range(count)]
    visits = [{"id": f"v{n}", "place": f"p{n}", "start": 500 + 60 * n, "duration": 30} for n in (1, 2)]
    workers = [{"id": "nurse", "start": "p0"}]
    return Instance(**{"places": places, "workers": workers, "visits": visits} | fields)


def seconds_between(origin, destination):
    """Going east takes two minutes from one place to the next, and going west three."""
    steps = round(100 * (destination[0] - origin[0]))
    return 120 * steps if steps > 0 else -180 * steps


def osrm_reply(sources, destinations):
    return {
        "code": "Ok",
        "durations": [[seconds_between(a, b) for b in destinations] for a in sources],
        "distances": [[round(abs(a[0] - b[0]) * 70_000) for b in destinations] for a in sources],
        "sources": [{"location": each, "distance": 0, "name": ""} for each in sources],
        "destinations": [{"location": each, "distance": 0, "name": ""} for each in destinations],
    }


class _TableService(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        url = urlsplit(self.path)
        points = [list(map(float, each.split(","))) for each in url.path.rpartition("/")[2].split(";")]
        query = parse_qs(url.query)
        sources, destinations = (
            [points[int(at)] for at in query[key][0].split(";")] if key in query else points
            for key in ("sources", "destinations")
        )
        if self.server.script and (scripted := self.server.script.pop(0)):
            self._send(*scripted)
        elif len(sources) * len(destinations) > self.server.limit**2:
            self._send(400, {"code": "TooBig", "message": "Too many table coordinates"})
        else:
            self._send(200, osrm_reply(sources, destinations))

    def _send(self, status, content):
        body = json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Retry-After", "0")
        self.send_header("Location", f"{self.server.url}/elsewhere/1,1;2,2")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def stand_in_for_osrm():
    """On loopback. Its `script` has a status and a body for each next request, or None to answer it."""
    with HTTPServer(("127.0.0.1", 0), _TableService) as server:
        server.script, server.paths, server.limit = [], [], 100
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()
