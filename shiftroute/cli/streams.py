"""Standard output and error that outlive a full disk, a closed pipe and a terminal that has gone."""

import errno
import io
import os
import time
from typing import Any, TextIO


class Forgiving(io.RawIOBase):
    """Remembers the first failure, and discards all that is written after it."""

    failure: OSError | None = None

    def __init__(self, raw: Any, is_closed: bool = False) -> None:
        self._raw, self._is_closed = raw, is_closed

    def write(self, content: Any) -> int:
        if self._is_closed and len(content):
            self.failure = OSError(errno.EBADF, "it is closed")
        if not self.failure:
            try:
                while (count := self._raw.write(content)) is None:  # a full pipe that does not block
                    time.sleep(0.01)
                return int(count)
            except OSError as error:
                self.failure = error
        return len(content)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return int(self._raw.fileno())

    def isatty(self) -> bool:
        return bool(self._raw.isatty())


def forgiving(stream: TextIO | None) -> TextIO:
    """A name that the terminal cannot spell is no error either."""
    if stream is None:  # its descriptor is taken, or the next file to be opened would get it
        raw = Forgiving(io.FileIO(os.devnull, "w"), is_closed=True)
    elif isinstance(stream, io.TextIOWrapper):
        raw = Forgiving(getattr(stream.buffer, "raw", stream.buffer))
    else:
        return stream
    encoding = stream.encoding if stream else "utf-8"
    return io.TextIOWrapper(io.BufferedWriter(raw), encoding, "backslashreplace", line_buffering=True)


def failure_of(stream: TextIO) -> OSError | None:
    stream.flush()
    raw = getattr(getattr(stream, "buffer", None), "raw", None)
    return raw.failure if isinstance(raw, Forgiving) else None
