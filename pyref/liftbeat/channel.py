"""One signal of any length, from a file or an array, read a piece at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Integers, or floats with NaN for a missing sample.
Values = NDArray[Any]
Span = tuple[int, int]

PIECE_SAMPLES = 1 << 20


@dataclass(frozen=True)
class Channel:
    name: str
    fs: float
    length: int
    # Stored values from start up to stop, for 0 <= start < stop <= length.
    read: Callable[[int, int], Values]
    # mV = (value - zero) * mv_per_unit. None where the calibration is unknown.
    mv_per_unit: float | None = None
    zero: float = 0.0
    # The values are a converter's counts, and this many bits with a sign hold them.
    count_bits: int | None = None
    # The file names a unit that is no voltage.
    other_unit: bool = False
    # Where there may be samples, in order. Long holes between them are never read.
    spans: tuple[Span, ...] | None = None

    def pieces(self, size: int = PIECE_SAMPLES) -> Iterator[tuple[int, Values]]:
        """Each piece's first sample and values."""
        for first, stop in ((0, self.length),) if self.spans is None else self.spans:
            for start in range(first, stop, size):
                yield start, self.read(start, min(start + size, stop))

    def physical(self, start: int = 0, stop: int | None = None) -> NDArray[np.float64]:
        """Samples in mV where the calibration is known, else as stored. NaN is missing."""
        start, stop, _ = slice(max(start, 0), stop).indices(self.length)
        if start >= stop:
            return np.empty(0)
        values = self.read(start, stop).astype(np.float64)
        if self.mv_per_unit is not None:
            values -= self.zero
            values *= self.mv_per_unit
        return values
