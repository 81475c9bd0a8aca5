"""The one place where shiftroute asks a server for anything."""

import http.client
import time
import urllib.error
import urllib.request

from shiftroute.errors import DownloadError
from shiftroute.formats.text import MAX_FILE_BYTES

_ATTEMPTS = 3
_TOO_MANY_REQUESTS = 429
_LONGEST_PAUSE, _LONGEST_REFUSAL = 60, 10_000


class Refusal(DownloadError):
    """An answer that asking again would not change."""

    def __init__(self, error: urllib.error.HTTPError) -> None:
        super().__init__(_answered(error))
        self.status = error.code
        try:
            self.body = error.read(_LONGEST_REFUSAL)
        except (OSError, http.client.HTTPException):
            self.body = b""


def download(
    url: str, timeout: float, pause: float = 0, opener: urllib.request.OpenerDirector | None = None
) -> bytes:
    """Tries again after a broken connection, a server's fault or a rate limit, each time after longer."""
    for attempt in range(1, _ATTEMPTS + 1):
        asked_for = ""
        try:
            return _get(opener or urllib.request.build_opener(), url, timeout)
        except urllib.error.HTTPError as error:
            if error.code < 500 and error.code != _TOO_MANY_REQUESTS:
                raise Refusal(error) from None
            fault, asked_for = _answered(error), error.headers.get("Retry-After", "")
        except (OSError, http.client.HTTPException, ValueError) as error:
            fault = f"the connection failed ({getattr(error, 'reason', error)})"
        if attempt < _ATTEMPTS:
            time.sleep(min(_LONGEST_PAUSE, float(asked_for) if asked_for.isdecimal() else pause * attempt**2))
    raise DownloadError(fault)


def _answered(error: urllib.error.HTTPError) -> str:
    return f"the server answered {error.code} {error.reason}"


def _get(opener: urllib.request.OpenerDirector, url: str, timeout: float) -> bytes:
    with opener.open(url, timeout=timeout) as response:
        content: bytes = response.read(MAX_FILE_BYTES)
        if response.length:
            raise ConnectionError(f"dropped after {len(content)} bytes")
        return content
