"""Asks an OSRM server's table service for all legs, in blocks within its limit."""

import hashlib
import ipaddress
import json
import re
import urllib.request
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from shiftroute.errors import DownloadError, InputError, quote
from shiftroute.folders import cache_folder
from shiftroute.formats.text import drafting
from shiftroute.formats.travel.replies import Reply, fault_in, parse_reply
from shiftroute.formats.web import Refusal, download
from shiftroute.problems.travel.places import Place

# The legs that are known so far, and all.
Progress = Callable[[int, int], None]

# OSRM's own default of --max-table-size.
_BLOCK = 100
_TIMEOUT_SECONDS, _PAUSE_SECONDS = 120, 0.5
_TOO_LONG = (413, 414, 431)


class _TooBig(Exception):
    pass


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Addresses go only to the server that the user named."""

    def redirect_request(self, *_: Any) -> None:
        return None


class Server:
    def __init__(self, url: str, refresh: bool = False) -> None:
        """With `refresh`, no reply is taken from the cache."""
        try:
            parts = urlsplit(url.strip())
            is_valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            is_valid = False
        if not (is_valid and re.fullmatch(r"[!-~]+", url.strip())):
            raise InputError(
                f"--osrm: {quote(url)} is not a web address; write one like http://localhost:5000"
            )
        if parts.username is not None:
            raise InputError("--osrm: the address has a user's name; leave it out, or give a key as ?key=...")
        prefix, _, rest = f"{parts.path.rstrip('/')}/".partition("/table/")
        prefix, profile = prefix.rstrip("/"), "".join(rest.split("/")[1:2])
        self.name = f"{parts.scheme}://{parts.netloc}{prefix}"
        """Without the query, which may hold a key."""
        self._service = f"{self.name}/table/v1/{profile or 'driving'}"
        self._query, self._refresh = parts.query, refresh
        proxies = urllib.request.ProxyHandler({} if _is_this_machine(parts.hostname or "") else None)
        self._opener = urllib.request.build_opener(_NoRedirects, proxies)
        self.asked = self.cached = 0
        """How many blocks came from the server, and from the cache."""

    def table(self, places: Sequence[Place], progress: Progress = lambda done, total: None) -> Reply:
        """Places with the same coordinates are sent once. Blocks are halved while the server refuses them."""
        texts = [f"{place.lon:.6f},{place.lat:.6f}" for place in places]
        number = {text: at for at, text in enumerate(dict.fromkeys(texts))}
        rows, size = [number[text] for text in texts], _BLOCK
        while True:
            try:
                legs, points = self._in_blocks(list(number), size, progress)
            except _TooBig:
                if not (size := min(size, len(number)) // 2):
                    raise DownloadError(f"{self.name}: refuses a table of one leg; raise its limit") from None
            else:
                minutes, kilometres = (each[np.ix_(rows, rows)] for each in legs)
                return Reply(minutes, kilometres, points[rows], None)

    def _in_blocks(self, texts: list[str], size: int, progress: Progress) -> tuple[Any, Any]:
        legs, points, done = np.empty((2, len(texts), len(texts))), np.full((len(texts), 2), np.nan), 0
        blocks = [slice(first, first + size) for first in range(0, len(texts), size)]
        for rows, columns in product(blocks, blocks):
            reply = self._block(texts[rows], texts[columns])
            legs[0, rows, columns], legs[1, rows, columns] = reply.minutes, reply.kilometres
            if reply.sources is not None and len(reply.sources) == len(texts[rows]):
                points[rows] = reply.sources
            progress(done := done + legs[0, rows, columns].size, legs[0].size)
        return legs, points

    def _block(self, sources: list[str], destinations: list[str]) -> Reply:
        url, shape = self._url(sources, destinations), (len(sources), len(destinations))
        path = cache_folder() / "travel" / f"{hashlib.sha256(url.encode()).hexdigest()}.json"
        with suppress(OSError, DownloadError):
            if not self._refresh:
                reply = self._parsed(path.read_bytes(), shape)
                self.cached += 1
                return reply
        reply = self._parsed(content := self._download(url), shape)
        self.asked += 1
        _store(path, content)
        return reply

    def _url(self, sources: list[str], destinations: list[str]) -> str:
        query = ["annotations=duration,distance", "generate_hints=false", *filter(None, [self._query])]
        if sources == destinations and len(sources) > 1:
            return f"{self._service}/{';'.join(sources)}?{'&'.join(query)}"
        numbers = list(map(str, range(len(sources) + len(destinations))))
        query += [f"sources={';'.join(numbers[: len(sources)])}"]
        query += [f"destinations={';'.join(numbers[len(sources) :])}"]
        return f"{self._service}/{';'.join(sources + destinations)}?{'&'.join(query)}"

    def _download(self, url: str) -> bytes:
        try:
            return download(url, _TIMEOUT_SECONDS, _PAUSE_SECONDS, self._opener)
        except Refusal as refusal:
            fields = _fields(refusal.body)
            if refusal.status in _TOO_LONG or fields.get("code") == "TooBig":
                raise _TooBig from None
            said = f", {fault}" if (fault := fault_in(fields)) else ""
            remedy = "name the server that it redirects to" if refusal.status < 400 else "check the address"
            raise DownloadError(f"{self.name}: {refusal}{said}; {remedy}") from None
        except DownloadError as error:
            remedy = "check that it is running, and repeat the command, which goes on where it stopped"
            raise DownloadError(f"{self.name}: {error}; {remedy}") from None

    def _parsed(self, content: bytes, shape: tuple[int, int]) -> Reply:
        with suppress(InputError):
            reply = parse_reply(_fields(content))
            if all(each is not None and each.shape == shape for each in (reply.minutes, reply.kilometres)):
                return reply
        start = quote(content[:200].decode(errors="replace"))
        raise DownloadError(
            f"{self.name}: sent {start}, not the table asked for; name a server of OSRM 5.18 or later"
        )


def _fields(content: bytes) -> dict[str, Any]:
    try:
        return fields if isinstance(fields := json.loads(content), dict) else {}
    except (ValueError, RecursionError):
        return {}


def _store(path: Path, content: bytes) -> None:
    """A reply says where people live, so only its owner may open the folder. The cache may be read-only."""
    with suppress(OSError):
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        with drafting(path) as draft:
            draft.write_bytes(content)


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
