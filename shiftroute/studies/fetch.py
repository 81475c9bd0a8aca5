"""Finds a benchmark's files: in the user's own folder, in the cache, or by a checked download."""

import hashlib
import http.client
import logging
import os
import urllib.error
import urllib.request
from pathlib import Path

from shiftroute.errors import DownloadError, InputError, quote
from shiftroute.folders import cache_folder
from shiftroute.formats.text import MAX_FILE_BYTES, naming, replacing
from shiftroute.studies.optima import BenchmarkSet, Known

log = logging.getLogger("shiftroute")

_ATTEMPTS = 3
_TIMEOUT_SECONDS = 30


def fetch_file(benchmark: BenchmarkSet, known: Known, mirror: str | None = None) -> Path:
    """The path of a file whose checksum is right. `mirror` replaces the set's own base URL."""
    if mirror is not None and not mirror.lower().startswith(("http://", "https://")):
        raise InputError(f"--mirror: {quote(mirror)} is not a web address; start it with https://")
    relative = Path(benchmark.name, "instances", known.file)
    if (own_folder := os.environ.get("SHIFTROUTE_BENCHMARKS")) and (own := own_folder / relative).exists():
        if not _is_intact(own, known):
            raise InputError(f"{own}: its checksum is not the published file's; restore it or remove it")
        return own
    cached = cache_folder() / "benchmarks" / relative
    if not (cached.exists() and _is_intact(cached, known)):
        log.info("Downloading %s", known.file)
        folder = mirror or known.folder or benchmark.url
        content = _download(f"{folder.rstrip('/')}/{known.file}", known.sha256)
        with naming(cached.parent):
            cached.parent.mkdir(parents=True, exist_ok=True)
        with replacing(cached) as draft:
            draft.write_bytes(content)
    return cached


def _is_intact(path: Path, known: Known) -> bool:
    with naming(path):
        return hashlib.sha256(path.read_bytes()).hexdigest() == known.sha256


def _download(url: str, sha256: str) -> bytes:
    """Tries again after a broken connection or a server's fault, but not after a clear refusal."""
    for _ in range(_ATTEMPTS):
        try:
            content = _get(url)
        except urllib.error.HTTPError as error:
            fault = f"the server answered {error.code} {error.reason}"
            if error.code < 500:
                break
        except (OSError, http.client.HTTPException, ValueError) as error:
            fault = f"the connection failed ({getattr(error, 'reason', error)})"
        else:
            if (digest := hashlib.sha256(content).hexdigest()) == sha256:
                return content
            fault = f"the checksum is {digest[:12]}..., not {sha256[:12]}..., so the file was not kept"
            break
    raise DownloadError(
        f"{url}: {fault}; try again, use --mirror, or set SHIFTROUTE_BENCHMARKS to a local copy"
    )


def _get(url: str) -> bytes:
    with urllib.request.urlopen(url, timeout=_TIMEOUT_SECONDS) as response:
        content: bytes = response.read(MAX_FILE_BYTES)
        if response.length:
            raise ConnectionError(f"dropped after {len(content)} bytes")
        return content
