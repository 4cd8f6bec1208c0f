"""How the delineator looks at the signal: cells, Haar details around a point, and a small network.

Arrays have one row for each beat. Positions are in cells from the cell of the R peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from liftbeat.reference.fixed import Counts, Ints

# A cell is the signal's area over about 8 ms. It lasts 2^CELL_BITS ticks, and a sample lasts a
# whole number of ticks, so that no rounding makes a cell depend on offset or polarity.
CELL_RATE_HZ = 125
CELL_BITS = 10
# The cells around a beat that any step reads.
CELLS_BEFORE = 64
CELLS_AFTER = 96

# The range of the cells within QRS_REACH of R becomes 2^LEVEL_BITS, and levels stop at 3.5 times
# that either way, so that nine of them fit in 16 bits.
QRS_REACH = 8
LEVEL_BITS = 10
RANGE_BITS = 12

# Every box width divides this, so that means need no division.
MEAN_SCALE = 60
# Keeps rounding noise from being scaled up into a shape.
QUIET_VARIATION = 256
USUAL_LOG_VARIATION = 112
SHARE_BITS = 9

# Inputs are Q5, hidden units Q6, hidden weights Q6 and output weights Q5. Each layer's first input
# is this constant, for the biases.
BIAS_INPUT = 128
HIDDEN_SHIFT = 5
WEIGHT_ZERO = 128
# Every network gives a score, then an onset, a peak and an offset in 2^-POSITION_BITS cells.
OUTPUTS = 4
SCORE, ON, PEAK, OFF = range(OUTPUTS)
POSITION_BITS = 4

C_PREFIX = "WAVE"
C_CONSTANTS = (
    *("CELL_RATE_HZ", "CELL_BITS", "CELLS_BEFORE", "CELLS_AFTER", "QRS_REACH", "LEVEL_BITS"),
    *("RANGE_BITS", "MEAN_SCALE", "QUIET_VARIATION", "USUAL_LOG_VARIATION", "SHARE_BITS"),
    *("BIAS_INPUT", "HIDDEN_SHIFT", "WEIGHT_ZERO", "OUTPUTS", "POSITION_BITS"),
    *("SCORE", "ON", "PEAK", "OFF"),
)

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Network:
    """It reads the details between boxes of these widths, the first of which starts at `first`."""

    name: str
    first: int
    widths: tuple[int, ...]
    hidden: int
    output_shift: int


def ticks_per_sample(fs: int) -> int:
    return ((CELL_RATE_HZ << CELL_BITS) + fs // 2) // fs


def cell(counts: Counts, ticks: int) -> Ints:
    """Every whole cell of the run, in counts times ticks."""
    ends = np.arange((len(counts) * ticks >> CELL_BITS) + 1) << CELL_BITS
    whole, part = np.divmod(ends, ticks)
    values = np.append(counts, 0).astype(np.int64)
    return np.diff((np.cumsum(values) - values)[whole] * ticks + values[whole] * part)


def _bit_length(values: Ints) -> Ints:
    return np.frexp(values)[1].astype(np.int64)


def levels(window: Ints) -> Ints:
    """The cells around each beat, with R upward, on the scale of its QRS complex."""
    near = window[:, CELLS_BEFORE - QRS_REACH : CELLS_BEFORE + QRS_REACH + 1]
    low, high = near.min(axis=1, keepdims=True), near.max(axis=1, keepdims=True)
    size = np.maximum(high - low, 1 << (RANGE_BITS - 1))
    shift = _bit_length(size) - RANGE_BITS
    size >>= shift
    gain = (1 << (LEVEL_BITS + RANGE_BITS)) // size
    limit = 7 * size >> 1
    scaled: Ints = np.clip((window - low) >> shift, -limit, limit) * gain >> RANGE_BITS
    return scaled


class Segment:
    """The levels from `low` to `high`, held flat beyond, so that one wave cannot mask another."""

    _MARGIN = 16

    def __init__(self, level: Ints, low: Ints, high: Ints) -> None:
        self._zero = CELLS_BEFORE + self._MARGIN
        places = np.arange(-self._zero, CELLS_AFTER + self._MARGIN)
        held = np.clip(places, low[:, None], high[:, None]) + CELLS_BEFORE
        values = np.take_along_axis(level, held, axis=1)
        self._sums = np.cumsum(values, axis=1) - values

    def boxes(self, centres: Ints, first: int, widths: Sequence[int]) -> Ints:
        """The sums of adjoining boxes, along a new last axis. `centres` has one or more a beat."""
        edges = self._zero + first + np.cumsum([0, *widths])
        beat = np.arange(len(self._sums))[:, None, None]
        sums: Ints = np.diff(self._sums[beat, centres[..., None] + edges])
        return sums


def compand(value: Ints, reciprocal: Ints) -> Ints:
    """A value's share of the total variation, bent so that small details count too."""
    share = np.abs(value) * reciprocal >> (30 - SHARE_BITS)
    bent: Ints = np.minimum(share, np.minimum((share >> 1) + 8, (share >> 2) + 24))
    return np.where(value < 0, -bent, bent)


def shape(segment: Segment, network: Network, centres: Ints, signs: Ints, heights: Ints) -> Ints:
    """The details around each centre, then `heights` on the same scale, then that scale's log."""
    boxes = segment.boxes(centres, network.first, network.widths)
    details = np.diff(boxes * (MEAN_SCALE // np.array(network.widths))) * signs[..., None]
    variation = np.abs(details).sum(axis=-1, keepdims=True) + QUIET_VARIATION
    values = np.concatenate([details, np.clip(heights, -variation, variation)], axis=-1)
    octaves = _bit_length(variation) - 4
    log = 8 * octaves + (variation >> octaves) - USUAL_LOG_VARIATION
    return np.concatenate([compand(values, (1 << 30) // variation), log], axis=-1)


def layer(inputs: Ints, weights: Ints, shift: int) -> Ints:
    """`weights` has a row for the bias, then one for each input."""
    # Floats hold these sums exactly, and NumPy multiplies them much faster.
    sums = (inputs.astype(np.float64) @ weights[1:].astype(np.float64)).astype(np.int64)
    shifted: Ints = (sums + BIAS_INPUT * weights[0]) >> shift
    return shifted


def evaluate(network: Network, packed: Sequence[int], inputs: Ints) -> Ints:
    """`packed` holds four units at a time, input by input, as unsigned bytes."""
    weights = np.array(list(packed)).reshape(-1, OUTPUTS) - WEIGHT_ZERO
    last = network.hidden + 1
    first = np.hstack(np.split(weights[:-last], network.hidden // OUTPUTS))
    hidden = np.maximum(layer(inputs, first, HIDDEN_SHIFT), 0)
    return layer(hidden, weights[-last:], network.output_shift)
