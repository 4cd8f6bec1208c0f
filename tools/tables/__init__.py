"""The generated tables of the docs. Each module here has `TABLES`: name to function of Markdown."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path


def database(name: str) -> Path:
    folder = Path(os.environ.get("LIFTBEAT_DATA", "")) / name
    if not folder.is_dir():
        raise SystemExit(f"needs {name}: set LIFTBEAT_DATA and run `liftbeat fetch {name}`")
    return folder


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
