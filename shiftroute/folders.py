"""Where shiftroute keeps what it can make or download again."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("SHIFTROUTE_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(base) / "shiftroute"
