"""Annotated signals to fit the detector on: real records, roughened excerpts, synthetic rhythms."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import wfdb
from scipy.signal import resample_poly

from liftbeat.reference.fixed import INT16_MAX, INT16_MIN, Counts, Ints
from liftbeat.score.annotations import read_beats
from tools.multiscale import disturbances, rhythms
from tools.multiscale.disturbances import Floats, Scene, log_uniform
from tools.multiscale.evaluation import leads
from tools.tables import database

SCORED_DATABASES = ("mitdb", "svdb", "qtdb", "nstdb")
# Beats are annotated on the first lead, and some cannot be seen on the second.
SECOND_LEAD_WEIGHT = 0.2
ROUGH_WEIGHT = 0.3
ROUGH_EXCERPTS = 6000
MOVING_EXCERPTS = 2000
REPACED_EXCERPTS = 800
UPSET_STARTS = 4000
SYNTHETIC_RHYTHMS = 3000
EMPTY_SCENES = 1000
SNIPPETS = 15000
SNIPPET_WEIGHT = 1.2
_RATES_HZ = (100, 128, 200, 250, 360, 360)


@dataclass(frozen=True)
class Example:
    kind: str  # a database for the first lead of a whole record, else how it was made
    record: tuple[str, str] | None  # (database, name) of the person it comes from
    counts: Counts
    fs: int
    beats: Ints
    unscored: list[tuple[int, int]]
    weight: float


def records() -> Iterator[Example]:
    """Every lead of every annotated record, as recorded."""
    for name in SCORED_DATABASES:
        for path in sorted(database(name).glob("*.atr")):
            kinds = [(name, 1.0), ("second lead", SECOND_LEAD_WEIGHT)]
            for (kind, weight), lead in zip(kinds, leads(path), strict=True):
                beats, flutter = lead.truth.samples, lead.truth.flutter
                yield Example(kind, (name, path.stem), lead.counts, lead.fs, beats, flutter, weight)
    for path in sorted(database("ludb").glob("**/*.hea")):
        record = wfdb.rdrecord(str(path.with_suffix("")), physical=False, return_res=16)
        for lead, counts in zip(record.sig_name, record.d_signal.T, strict=True):
            beats = read_beats(path.with_suffix(""), lead).samples
            if len(beats):
                margin = record.fs // 5  # ludb leaves the first and last cycle unmarked
                ends = [(0, beats[0] - margin), (beats[-1] + margin, len(counts))]
                source = ("ludb", path.stem)
                yield Example("ludb", source, counts.copy(), record.fs, beats, ends, ROUGH_WEIGHT)


def electrode_motion(examples: list[Example]) -> Floats:
    """nstdb's noise at 360 Hz, from its second lead: the first lead's noise is what is scored."""
    second = {e.record: e.counts.astype(np.float64) for e in examples if e.kind == "second lead"}
    noise = second["nstdb", "118e00"] - second["mitdb", "118"]
    seconds = np.arange(len(noise)) / 360
    noisy = (seconds >= 300) & ((seconds - 300) % 240 < 120)
    steps = np.diff(noise, prepend=noise[0])[noisy]
    return np.cumsum(steps - steps.mean(), dtype=np.float64) / float(noise[noisy].std())


def _finish(scene: Scene, kind: str, record: tuple[str, str] | None, gain: float) -> Example:
    counts = np.clip(np.round(scene.signal * gain), INT16_MIN, INT16_MAX).astype(np.int16)
    beats = scene.beats[(scene.beats >= 0) & (scene.beats < len(counts))]
    return Example(kind, record, counts, scene.fs, beats, scene.unscored, ROUGH_WEIGHT)


def _gain(rng: np.random.Generator) -> float:
    """Counts per QRS height, with extra weight where the converter's steps show."""
    return log_uniform(rng, 12, 60) if rng.random() < 0.2 else log_uniform(rng, 60, 4000)


def _excerpt(
    rng: np.random.Generator, source: Example, speed: float, longest_s: float = 40
) -> Scene | None:
    """Some seconds of a record, played faster or slower, with a QRS height of 1."""
    length = int(rng.uniform(8, longest_s) * source.fs)
    start = int(rng.integers(len(source.counts) - length))
    beats = source.beats[(source.beats >= start) & (source.beats < start + length)] - start
    if len(beats) < 3 or any(a < start + length and b > start for a, b in source.unscored):
        return None
    signal = source.counts[start : start + length].astype(np.float64)
    reach = source.fs // 12
    height = np.median([np.ptp(signal[max(at - reach, 0) : at + reach]) for at in beats])
    if height < 20:
        return None
    fs = int(rng.choice(_RATES_HZ))
    down = 40
    up = round(down * fs / source.fs / speed)
    signal = resample_poly(signal - np.median(signal), up, down, padtype="line") / height
    return Scene(signal, fs, beats * up // down, [])


def snippets(examples: list[Example], rng: np.random.Generator) -> Iterator[Example]:
    """Two seconds at a time, because a run's first and last beats have the least to go by."""
    sources = [e for e in examples if e.kind in ("mitdb", "svdb", "qtdb", "synthetic")]
    chances = np.array([len(e.counts) / e.fs for e in sources])
    for index in rng.choice(len(sources), SNIPPETS, p=chances / chances.sum()):
        whole = sources[index]
        length, edge = 2 * whole.fs, whole.fs // 30
        start = int(rng.integers(len(whole.counts) - length))
        beats = whole.beats[(whole.beats >= start) & (whole.beats < start + length)] - start
        unscored = [(first - start, last - start) for first, last in whole.unscored]
        unscored += [(0, edge), (length - edge, length)]
        counts = whole.counts[start : start + length]
        yield Example("snippet", whole.record, counts, whole.fs, beats, unscored, SNIPPET_WEIGHT)


def corpus(seed: int = 0) -> list[Example]:
    rng = np.random.default_rng(seed)
    examples = list(records())
    motion = electrode_motion(examples)
    sources = [e for e in examples if e.record and e.record[0] in ("mitdb", "svdb", "qtdb")]
    chances = np.array([e.weight * len(e.beats) for e in sources])
    chances /= chances.sum()
    for index in rng.choice(len(sources), ROUGH_EXCERPTS, p=chances):
        if scene := _excerpt(rng, sources[index], log_uniform(rng, 0.8, 1.35)):
            disturbances.roughen(rng, scene)
            examples.append(_finish(scene, "rough", sources[index].record, _gain(rng)))
    for index in rng.choice(len(sources), MOVING_EXCERPTS, p=chances):
        if sources[index].kind != "second lead" and (scene := _excerpt(rng, sources[index], 1)):
            disturbances.move(rng, scene, motion)
            examples.append(_finish(scene, "moving", sources[index].record, _gain(rng)))
    for index in rng.choice(len(sources), REPACED_EXCERPTS, p=chances):
        hurried = rng.random() < 0.3
        scene = _excerpt(rng, sources[index], rng.uniform(1.3, 3) if hurried else 1)
        if scene and not hurried:
            scene = rhythms.repaced(rng, scene)
        if scene and np.diff(scene.beats).min() >= 0.19 * scene.fs:
            examples.append(_finish(scene, "repaced", sources[index].record, _gain(rng)))
    for index in rng.choice(len(sources), UPSET_STARTS, p=chances):
        if scene := _excerpt(rng, sources[index], 1, longest_s=9):
            disturbances.upset_start(rng, scene)
            examples.append(_finish(scene, "upset", sources[index].record, _gain(rng)))
    for _ in range(SYNTHETIC_RHYTHMS):
        draw = rhythms.generated if rng.random() < 0.6 else rhythms.bell_curves
        scene = draw(rng, int(rng.choice(_RATES_HZ)))
        if rng.random() < 0.3:
            disturbances.roughen(rng, scene)
        examples.append(_finish(scene, "synthetic", None, _gain(rng)))
    for _ in range(EMPTY_SCENES):
        scene = disturbances.without_ecg(rng, int(rng.choice(_RATES_HZ)))
        examples.append(_finish(scene, "no ECG", None, 1))
    return [*examples, *snippets(examples, np.random.default_rng(seed + 1))]
