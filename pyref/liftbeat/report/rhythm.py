"""What the RR intervals alone say. Each function takes them in ms, with NaN after a gap."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

MS_PER_MINUTE = 60_000
REGULAR_ZONE_MS = 20
# Even, so that the short and long intervals of bigeminy cancel.
AVERAGED_BEATS = 8
CYCLE_BEATS = 11
IRREGULAR_FRACTION = 0.2
DROPPED_CYCLES = 1.75


def regular_zone(rr_ms: Floats) -> Mask:
    """Banerjee's feature extraction zone: the beats whose RR is close to the mean RR."""
    if np.isnan(rr_ms).all():
        return np.zeros(len(rr_ms), bool)
    return np.asarray(np.abs(rr_ms - np.nanmean(rr_ms)) <= REGULAR_ZONE_MS)


def averaged(rr_ms: Floats, beats: int = AVERAGED_BEATS) -> Floats:
    """The mean of the intervals around each one."""
    return _around(rr_ms, beats, median=False)


def irregular(rr_ms: Floats) -> Mask:
    return np.asarray(np.abs(_cycles(rr_ms) - 1) > IRREGULAR_FRACTION)


def normal_to_normal(rr_ms: Floats) -> Mask:
    """Beats are not classified, so an early beat stands for an ectopic one, on both its sides."""
    early = _cycles(rr_ms) < 1 - IRREGULAR_FRACTION
    return ~np.isnan(rr_ms) & ~irregular(rr_ms) & ~_after(early)


def dropped(rr_ms: Floats) -> Mask:
    """Intervals with room for a missing beat, other than the pause after an early one."""
    cycles = _cycles(rr_ms)
    return (cycles >= DROPPED_CYCLES) & ~_after(cycles < 1 - IRREGULAR_FRACTION)


def _cycles(rr_ms: Floats) -> Floats:
    """Each interval over the usual one there. Pairs are averaged first, for bigeminy's sake."""
    return rr_ms / _around(averaged(rr_ms, 2), CYCLE_BEATS, median=True)


def _after(beats: Mask) -> Mask:
    return np.concatenate([[False], beats])[:-1].astype(bool)


def _around(rr_ms: Floats, beats: int, *, median: bool) -> Floats:
    """A running mean or median of the known intervals; at either end the window stays inside."""
    known = ~np.isnan(rr_ms)
    result = np.full(len(rr_ms), np.nan)
    count = int(known.sum())
    if count:
        width = min(beats, count)
        windows = sliding_window_view(rr_ms[known], width)
        values = np.median(windows, axis=1) if median else windows.mean(axis=1)
        result[known] = values[np.clip(np.arange(count) - width // 2, 0, count - width)]
    return result
