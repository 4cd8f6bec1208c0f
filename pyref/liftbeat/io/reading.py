"""`liftbeat.read`: from a path to a recording."""

import math
from dataclasses import replace
from os import PathLike
from pathlib import Path

from liftbeat.channel import Channel
from liftbeat.errors import LiftbeatError
from liftbeat.io.names import COUNT_UNITS, folded, mv_per_unit
from liftbeat.io.recording import Recording, ecg_leads
from liftbeat.io.wfdb_records import read_wfdb


def read(
    path: str | PathLike[str],
    lead: str | int | None = None,
    *,
    fs: float | None = None,
    unit: str | None = None,
    dtype: str | None = None,
) -> Recording:
    """Open a recording. `fs` and `unit` replace what the file says; `dtype` reads raw binary."""
    header = wfdb_header(Path(path))
    if header is None:
        raise LiftbeatError(f"{path}: no such file or WFDB record")
    try:
        contents = read_wfdb(header)
    except LiftbeatError as error:
        raise LiftbeatError(f"{path}: {error}") from error
    channels = tuple(_overridden(channel, fs, unit) for channel in contents.channels)
    recording = Recording(header.stem, tuple(contents.files), (), channels, ecg_leads(channels)[0])
    return recording if lead is None else recording.select(lead)


def wfdb_header(path: Path) -> Path | None:
    """The header of the record that this path names, with or without an extension."""
    for header in (Path(f"{path}.hea"), path.parent / f"{path.stem}.hea"):
        if header.is_file():
            return header
    return None


def _overridden(channel: Channel, fs: float | None, unit: str | None) -> Channel:
    if unit is not None and mv_per_unit(unit) is None and folded(unit) not in COUNT_UNITS:
        raise LiftbeatError(f"unknown unit {unit!r}; choose V, mV, uV or counts")
    if unit is not None:
        channel = replace(channel, mv_per_unit=mv_per_unit(unit))
    if fs is None and math.isnan(channel.fs):
        raise LiftbeatError("no sample rate; pass --fs")
    return channel if fs is None else replace(channel, fs=fs)
