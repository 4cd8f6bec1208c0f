"""The core's wavelet transforms. Arguments are those of `liftbeat.reference.lifting`."""

from collections.abc import Sequence

import numpy as np

from liftbeat.core._native import ffi, lib
from liftbeat.core.status import check
from liftbeat.reference.fixed import Counts
from liftbeat.reference.lifting import WAVELETS, Band


def band_views(interleaved: Band, levels: int) -> list[Band]:
    """The bands in the output of `lb_wavedec`, coarsest first."""
    details = [interleaved[1 << (level - 1) :: 1 << level] for level in range(levels, 0, -1)]
    return [interleaved[:: 1 << levels], *details]


def forward(counts: Counts, wavelet: str, levels: int) -> list[Band]:
    interleaved = np.empty(len(counts), np.int32)
    samples = ffi.from_buffer("int16_t[]", np.ascontiguousarray(counts))
    out = ffi.from_buffer("int32_t[]", interleaved)
    check(lib.lb_wavedec(WAVELETS.index(wavelet), levels, samples, out, len(counts)))
    return [band.copy() for band in band_views(interleaved, levels)]


def inverse(bands: Sequence[Band], wavelet: str) -> Counts:
    levels = len(bands) - 1
    interleaved = np.empty(sum(map(len, bands)), np.int32)
    for view, band in zip(band_views(interleaved, levels), bands, strict=True):
        view[:] = band
    counts = np.empty(len(interleaved), np.int16)
    source, out = ffi.from_buffer("int32_t[]", interleaved), ffi.from_buffer("int16_t[]", counts)
    check(lib.lb_waverec(WAVELETS.index(wavelet), levels, source, out, len(counts)))
    return counts
