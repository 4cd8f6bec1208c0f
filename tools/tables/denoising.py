"""What the denoiser removes from real ECG, and what it does to the R wave."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

import liftbeat
from liftbeat.io.folders import find_records
from liftbeat.score.annotations import read_beats
from tools.tables import database, markdown

Floats = NDArray[np.float64]
SECONDS = 60
WANDER_HZ = 0.2
MAINS_ERROR_HZ = 0.1
INTERFERENCE_MV = 1.0


def excerpt(header: Path, fs: int) -> tuple[Floats, NDArray[np.int64]]:
    """The start of a record at another rate, and its beats."""
    recording = liftbeat.read(header)
    signal = recording.channel.physical(0, round(SECONDS * recording.fs))
    resampled = resample_poly(signal, fs, round(recording.fs), padtype="line")
    seconds = read_beats(header.with_suffix(""), "atr").samples / recording.fs
    return resampled, np.rint(seconds[(seconds > 1) & (seconds < SECONDS - 1)] * fs).astype(
        np.int64
    )


def attenuation_db(signal: Floats, fs: int, hz: float, mains_hz: int | None) -> float:
    """An added tone against all that it changes in the output, the ends included."""
    tone = INTERFERENCE_MV * np.sin(2 * np.pi * hz / fs * np.arange(len(signal)) + 1)
    clean, noisy = (liftbeat.denoise(x, fs, mains_hz=mains_hz) for x in (signal, signal + tone))
    return float(10 * np.log10(np.square(tone).sum() / np.square(noisy - clean).sum()))


def r_change_percent(
    signal: Floats, beats: NDArray[np.int64], fs: int, mains_hz: int | None
) -> float:
    """The median change in the peak's height over the PR segment, with interference added."""
    seconds = np.arange(len(signal)) / fs
    added = sum(np.sin(2 * np.pi * hz * seconds) for hz in (WANDER_HZ, mains_hz or 50))
    cleaned = liftbeat.denoise(signal + INTERFERENCE_MV * added, fs, mains_hz=mains_hz)
    near = beats[:, None] + np.arange(-fs // 40, fs // 40 + 1)
    before = beats[:, None] - np.arange(round(0.06 * fs), round(0.09 * fs))
    old, new = (
        np.abs(x[near] - x[before].mean(1, keepdims=True)).max(1) for x in (signal, cleaned)
    )
    return float(100 * np.median(new / old - 1))


def figures(header: Path, fs: int, mains_hz: int | None) -> tuple[float, float, float, float]:
    """Mains, mains off its frequency and wander in dB, then the size of the R change in percent."""
    signal, beats = excerpt(header, fs)
    on, off = (
        min(
            attenuation_db(signal, fs, hz + error, mains_hz)
            for hz in {mains_hz or 50, mains_hz or 60}
        )
        for error in (0, MAINS_ERROR_HZ)
    )
    wander = attenuation_db(signal, fs, WANDER_HZ, mains_hz)
    return on, off, wander, abs(r_change_percent(signal, beats, fs, mains_hz))


def rows() -> Iterator[list[str]]:
    headers = find_records([database("mitdb")])
    for fs, mains_hz in [(360, 50), (360, 60), *((fs, None) for fs in (100, 128, 250, 360, 500))]:
        found = np.array([figures(header, fs, mains_hz) for header in headers])
        yield [
            f"{fs} Hz",
            str(mains_hz or "both"),
            *(f"{db:.0f} dB" for db in found[:, :3].min(axis=0)),
            f"{np.median(found[:, 3]):.1f}% / {found[:, 3].max():.1f}%",
        ]


def denoising() -> str:
    header = ["Rate", "`mains_hz`", "Mains", "Mains 0.1 Hz off", "0.2 Hz wander"]
    return markdown([*header, "R height change, median / worst record"], rows())


TABLES = {"denoising": denoising}
