"""Finds a benchmark's files: in the user's own folder, in the cache, or by a checked download."""

import hashlib
import logging
import os
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urljoin

from shiftroute.api.recognition import spread_format
from shiftroute.errors import DownloadError, InputError, quote
from shiftroute.folders import cache_folder
from shiftroute.formats.text import naming, replacing
from shiftroute.formats.web import download
from shiftroute.studies.optima import BenchmarkSet, Known

log = logging.getLogger("shiftroute")

_REMEDY = "try again, use --mirror, or set SHIFTROUTE_BENCHMARKS to a local copy"
_TIMEOUT_SECONDS = 30


def fetch_file(benchmark: BenchmarkSet, known: Known, mirror: str | None = None) -> Path:
    """The path of a file whose checksum is right. `mirror` replaces the set's own base URL."""
    if mirror is not None and not mirror.lower().startswith(("http://", "https://")):
        raise InputError(f"--mirror: {quote(mirror)} is not a web address; start it with https://")
    relative = Path(benchmark.name, "instances", known.file)
    if (own_folder := os.environ.get("SHIFTROUTE_BENCHMARKS")) and _is_there(own := own_folder / relative):
        if not _is_intact(own, known):
            raise InputError(f"{own}: its checksum is not the published file's; restore it or remove it")
        return own
    cached = cache_folder() / "benchmarks" / relative
    if not (_is_there(cached) and _is_intact(cached, known)):
        log.info("Downloading %s", known.file)
        url = f"{(mirror or urljoin(benchmark.url + '/', known.folder)).rstrip('/')}/{known.file}"
        files = {
            each: _download(f"{url.rpartition('/')[0]}/{known.published_as or each.name}")
            for each in dict.fromkeys(_files(cached))
        }
        if (digest := _digest(map(files.__getitem__, _files(cached)))) != known.sha256:
            fault = f"the checksum is {digest[:12]}..., not {known.sha256[:12]}..., so the file was not kept"
            raise DownloadError(f"{url}: {fault}; {_REMEDY}")
        with naming(cached.parent):
            cached.parent.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            with replacing(path) as draft:
                draft.write_bytes(content)
    return cached


def _files(path: Path) -> list[Path]:
    """The checksum of an instance in several files is over them all, in order."""
    return spread.files_of(path) if (spread := spread_format(path)) else [path]


def _is_there(path: Path) -> bool:
    return all(each.exists() for each in _files(path))


def _digest(contents: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(contents)).hexdigest()


def _is_intact(path: Path, known: Known) -> bool:
    with naming(path):
        return _digest(each.read_bytes() for each in _files(path)) == known.sha256


def _download(url: str) -> bytes:
    try:
        return download(url, _TIMEOUT_SECONDS)
    except DownloadError as error:
        raise DownloadError(f"{url}: {error}; {_REMEDY}") from None
