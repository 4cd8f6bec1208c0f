"""Where PhysioNet's databases come from, and where they are kept."""

import os
import sys
from pathlib import Path

PHYSIONET_URL = "https://physionet.org/files"
VERSIONS = {
    "mitdb": "1.0.0",
    "svdb": "1.0.0",
    "qtdb": "1.0.0",
    "nstdb": "1.0.0",
    "ludb": "1.0.1",
    "ptbdb": "1.0.0",
}


def data_folder() -> Path:
    if chosen := os.environ.get("LIFTBEAT_DATA"):
        return Path(chosen).expanduser()
    cache = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    usual = "Library/Caches" if sys.platform == "darwin" else ".cache"
    return Path(cache or Path.home() / usual) / "liftbeat"
