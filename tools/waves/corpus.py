"""Signals with known waves: annotated records, roughened copies of them, and synthetic ones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import wfdb
from numpy.typing import NDArray
from scipy.signal import lfilter, resample_poly

from liftbeat import synthetic
from liftbeat.reference.fixed import INT16_MAX, INT16_MIN, Counts
from liftbeat.reference.rows import ABSENT, POINTS, Rows
from liftbeat.score.annotations import BEAT_LABELS, read_waves, waves_by_beat
from tools.tables import database

Floats = NDArray[np.float64]
Record = tuple[str, str]

# Columns after the eleven points: 1 if the beat has that wave, 0 if not, NaN if nobody says.
HAS_P, HAS_T = len(POINTS), len(POINTS) + 1
P_ON, P_PEAK, R_PEAK, T_PEAK, T_OFF = map(
    POINTS.index, ("p_on", "p_peak", "r_peak", "t_peak", "t_off")
)

# The weight of one beat, and the number of roughened copies. qtdb was annotated on both leads at
# once, so many of its marks cannot be seen on the second.
_USE = {
    "ludb ii": (1.6, 6),
    "ludb": (0.5, 2),
    "qtdb": (0.6, 4),
    "qtdb second lead": (0.15, 1),
    "mitdb": (0.4, 1),
}
_SYNTHETIC_WEIGHT = 0.2
_SYNTHETIC_COUNT = 700
_MARGIN_S = 10
_EXCERPTS, _EXCERPT_S = 6, 20
_FARTHEST_P_S, _FARTHEST_T_S = 0.45, 0.7


@dataclass(frozen=True)
class Example:
    kind: str
    record: Record | None
    counts: Counts
    fs: int
    truth: Floats  # a row for each beat: its points in samples or NaN, then HAS_P and HAS_T
    weight: float
    # The annotations, if this is a lead as it was recorded.
    marks: dict[str, NDArray[np.int64]] | None = None


def _truth(rows: Rows, fs: float) -> Floats:
    at = np.stack([np.where(rows[p] == ABSENT, np.nan, rows[p]) for p in POINTS], axis=1)
    at[at[:, R_PEAK] - at[:, P_PEAK] > _FARTHEST_P_S * fs, :3] = np.nan
    at[at[:, T_PEAK] - at[:, R_PEAK] > _FARTHEST_T_S * fs, -3:] = np.nan
    return np.column_stack([at, np.isfinite(at[:, [P_PEAK, T_PEAK]])])


def _leads(record: Path) -> tuple[dict[str, Counts], int]:
    read = wfdb.rdrecord(str(record), physical=False, return_res=16)
    return dict(zip(read.sig_name, np.ascontiguousarray(read.d_signal.T), strict=True)), read.fs


def _records(name: str) -> list[Path]:
    return sorted(path.with_suffix("") for path in database(name).glob("**/*.hea"))


def _ludb() -> Iterator[Example]:
    for record in _records("ludb"):
        leads, fs = _leads(record)
        for lead, counts in leads.items():
            marks = read_waves(record, lead)
            truth = _truth(waves_by_beat(marks), fs)
            # The marks begin and end with a QRS complex.
            truth[:1, HAS_P] = np.where(truth[:1, HAS_P], 1, np.nan)
            truth[-1:, HAS_T] = np.where(truth[-1:, HAS_T], 1, np.nan)
            weight = _USE["ludb ii" if lead == "ii" else "ludb"][0]
            yield Example(f"ludb {lead}", ("ludb", record.name), counts, fs, truth, weight, marks)


def _qtdb() -> Iterator[Example]:
    for record in _records("qtdb"):
        read = wfdb.rdrecord(str(record), physical=False, return_res=16)
        marks = read_waves(record, "q1c")
        first = max(marks["r_peak"][0] - _MARGIN_S * read.fs, 0)
        stop = marks["r_peak"][-1] + _MARGIN_S * read.fs
        marks = {point: samples - first for point, samples in marks.items()}
        truth = _truth(waves_by_beat(marks), read.fs)
        truth[truth[:, HAS_T] == 0, HAS_T] = np.nan
        for kind, lead in zip(("qtdb", "qtdb second lead"), read.d_signal.T, strict=True):
            counts = lead[first:stop].copy()
            yield Example(kind, ("qtdb", record.name), counts, read.fs, truth, _USE[kind][0], marks)


def _mitdb(rng: np.random.Generator) -> Iterator[Example]:
    """No wave is marked here, but the beat and rhythm labels tell where there is no P wave."""
    for record in _records("mitdb"):
        read = wfdb.rdrecord(str(record), channels=[0], physical=False, return_res=16)
        notes = wfdb.rdann(str(record), "atr")
        rhythm, rows = "", []
        for sample, label, note in zip(notes.sample, notes.symbol, notes.aux_note, strict=True):
            rhythm = note.strip("(\0") if note.startswith("(") else rhythm
            if label in BEAT_LABELS:
                absent = label in "VE" or rhythm in ("AFIB", "AFL")
                sinus = label in "NLR" and rhythm in ("N", "B", "T", "SBR")
                rows.append((sample, 0 if absent else 1 if sinus else np.nan))
        truth = np.full((len(rows), HAS_T + 1), np.nan)
        truth[:, [R_PEAK, HAS_P]] = rows
        chances = np.where(truth[:, HAS_P] == 0, 30.0, 1.0)
        length = _EXCERPT_S * read.fs
        for centre in rng.choice(truth[:, R_PEAK], _EXCERPTS, p=chances / chances.sum()):
            first = max(int(centre) - length // 2, 0)
            source = ("mitdb", record.name)
            whole = Example("mitdb", source, read.d_signal[:, 0], read.fs, truth, _USE["mitdb"][0])
            yield _cut(whole, first, first + length)


def _cut(example: Example, first: int, stop: int) -> Example:
    """A wave that either end cuts through is absent."""
    counts = example.counts[first:stop].copy()
    truth = example.truth.copy()
    truth[:, :HAS_P] -= first
    truth = truth[(truth[:, R_PEAK] >= 0) & (truth[:, R_PEAK] < len(counts))]
    early, late = truth[:, P_ON] < 0, truth[:, T_OFF] >= len(counts)
    truth[early, :3], truth[early, HAS_P] = np.nan, 0
    truth[late, T_PEAK - 1 : HAS_P], truth[late, HAS_T] = np.nan, 0
    return replace(example, counts=counts, truth=truth, marks=None)


def _flutter(rng: np.random.Generator, length: int, fs: float, beats: Floats) -> Floats:
    """Atrial waves of height 1 at 4 to 7 Hz: wandering, or a whole number to each beat."""
    hz = rng.uniform(4, 7)
    if rng.random() < 0.5 and len(beats) > 1:
        places = np.r_[beats[0] - 2 * fs, beats, beats[-1] + 2 * fs]
        counted = np.cumsum(np.rint(np.diff(places, prepend=0) * hz / fs))
        cycles = np.interp(np.arange(length), places, counted)
    else:
        cycles = np.cumsum(hz / fs + rng.normal(0, rng.uniform(0, 0.6), length) / np.sqrt(fs))
    turn = 2 * np.pi * (cycles + rng.random())
    waves: Floats = np.sin(turn) + rng.uniform(0, 0.4) * np.sin(2 * turn + rng.uniform(0, 7))
    return waves


def _roughened(rng: np.random.Generator, example: Example) -> Example:
    """Another start and end, speed, sample rate and gain, with noise, wander and mains."""
    beats = example.truth[:, R_PEAK]
    if rng.random() < 0.5:
        first = beats[rng.integers(min(3, len(beats)))] - rng.uniform(0, 1) * example.fs
        stop = beats[-1] + rng.uniform(0.05, 1) * example.fs
        example = _cut(example, max(int(first), 0), int(stop))
    signal = example.counts - np.median(example.counts)
    signal /= max(np.ptp(np.percentile(signal, [0.5, 99.5])), 1)
    truth, fs = example.truth.copy(), example.fs * np.exp(rng.uniform(-0.12, 0.17))
    if rng.random() < 0.25:
        up = int(np.ceil(20 * rng.choice([100, 128, 200]) / fs))
        signal = resample_poly(signal, up, 20, padtype="line")
        truth[:, :HAS_P] *= up / 20
        fs *= up / 20
    seconds = np.arange(len(signal)) / fs
    noise = lfilter([1], [1, -rng.uniform(0, 0.9)], rng.normal(size=len(signal)))
    signal += rng.exponential(0.005) * noise / noise.std()
    if (truth[:, HAS_P] == 0).mean() > 0.8 and rng.random() < 0.4:
        signal += rng.uniform(0.01, 0.1) * _flutter(rng, len(signal), fs, truth[:, R_PEAK])
    mains = rng.exponential(0.02) * (rng.random() < 0.2 and fs > 150)
    wander = rng.exponential(0.05)
    for height, hz in [(wander, rng.uniform(0.1, 0.6)), (mains, rng.choice([50, 60]))]:
        signal += height * np.sin(2 * np.pi * (hz * seconds + rng.random()))
    gain = rng.uniform(20, 100) if rng.random() < 0.1 else 1000
    counts = np.clip(np.rint(signal * gain), INT16_MIN, INT16_MAX).astype(np.int16)
    return replace(example, counts=counts, fs=round(fs), truth=truth, marks=None)


def _synthetic(rng: np.random.Generator) -> Example:
    """Rates and shapes that the databases lack, and beats with no P or no T wave at all."""
    shapes = [synthetic.NORMAL] * 4 + [synthetic.WIDE, synthetic.QS, synthetic.PACED]
    shape = shapes[rng.integers(len(shapes))]
    shape = replace(
        shape,
        p_mv=shape.p_mv * rng.uniform(0.5, 1.7) * rng.choice([1, 1, 1, 1, -1, -1, 0, 0]),
        q_mv=shape.q_mv * rng.uniform(0, 2),
        s_mv=shape.s_mv * rng.uniform(0, 3),
        t_mv=shape.t_mv * rng.uniform(0.4, 2.5) * rng.choice([1] * 6 + [-1] * 3 + [0]),
        p_ms=shape.p_ms * rng.uniform(0.85, 1.2),
        pr_ms=shape.pr_ms * rng.uniform(0.85, 1.9 if rng.random() < 0.3 else 1.2),
        qrs_ms=shape.qrs_ms * rng.uniform(0.8, 1.25),
        qt_ms=shape.qt_ms * rng.uniform(0.85, 1.3),
        st_mv=rng.choice([0, 0, rng.uniform(-0.1, 0.15)]),
        p_biphasic=rng.random() < 0.15,
        t_biphasic=rng.random() < 0.15,
    )
    fs = int(rng.choice([100, 128, 200, 250, 360, 500]))
    bpm = rng.uniform(30, 120) if rng.random() < 0.65 else rng.uniform(120, 300)
    ecg = synthetic.generate(
        1 + 14 * 60 / bpm,
        fs,
        seed=int(rng.integers(1 << 30)),
        bpm=float(bpm),
        shape=shape if shape.t_mv else replace(shape, st_mv=0),
        pattern=str(rng.choice(["N"] * 8 + ["NV", "NNV"])),
        ventricular=rng.choice([0, 0.1]),
        atrial=rng.choice([0, 0.1]),
        fibrillation_mv=rng.choice([0] * 7 + [rng.uniform(0.02, 0.08)]),
        noise_mv=rng.exponential(0.008),
        wander_mv=rng.exponential(0.1),
        gain=rng.choice([200, 1000]),
    )
    counts, truth = ecg.counts, _truth(ecg.waves, fs)
    if not shape.p_mv and shape.t_mv and rng.random() < 0.7:
        waves = rng.uniform(0.03, 0.15) * _flutter(rng, len(counts), fs, truth[:, R_PEAK])
        counts = counts + np.rint(ecg.gain * waves).astype(np.int16)
    rare = shape.p_biphasic or shape.t_biphasic or not shape.t_mv
    return Example("synthetic", None, counts, fs, truth, _SYNTHETIC_WEIGHT * (4 if rare else 1))


def recorded(seed: int) -> list[Example]:
    return [*_ludb(), *_qtdb(), *_mitdb(np.random.default_rng(seed))]


def derived(examples: list[Example], seed: int) -> Iterator[Example]:
    rng = np.random.default_rng(seed)
    for example in examples:
        for _ in range(_USE.get(example.kind, _USE["ludb"])[1] if len(example.truth) else 0):
            yield _roughened(rng, example)
    for _ in range(_SYNTHETIC_COUNT):
        yield _synthetic(rng)
