"""How the delineator looks at the signal: cells, Haar details around a point, and a small network.

Arrays have one row for each beat. Positions are in cells from the cell of the R peak.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from liftbeat.reference.fixed import INT16_MIN, Counts, Ints

# A cell is the signal's area over about 8 ms. It lasts 2^CELL_BITS ticks, and a sample lasts a
# whole number of ticks, so that no rounding makes a cell depend on offset or polarity.
CELL_RATE_HZ = 125
CELL_BITS = 10
# The cells around a beat that any step reads.
CELLS_BEFORE = 64
CELLS_AFTER = 96

# The range of the cells within QRS_REACH of R becomes 2^LEVEL_BITS, and levels stop three times
# that beyond either end, so that the sum of nine fits in 16 bits.
QRS_REACH = 8
LEVEL_BITS = 10
GAIN_BITS = 18

# By a box's width: from its sum to 60 times its mean, which needs no division.
SCALES = (0, *(60 // width for width in range(1, 7)))
# Keeps rounding noise from being scaled up into a shape.
QUIET_VARIATION = 256
USUAL_LOG_VARIATION = 104
SHARE_BITS = 9
# Of the variation's five leading bits, rounded down so that no share passes 1. Q12.
RECIPROCALS = tuple((1 << 12) // (leading + 1) for leading in range(16, 32))

# Inputs, weights and hidden units are Q5. Each layer's first input is a constant, for the biases.
ONE_BITS = 5
BIAS_INPUT = 64
WEIGHT_ZERO = 128
# Every network gives a score, then an onset, a peak and an offset in 2^-POSITION_BITS cells.
OUTPUTS = 4
SCORE, ON, PEAK, OFF = range(OUTPUTS)
POSITION_BITS = 4

C_PREFIX = "WAVE"
C_CONSTANTS = (
    *("CELL_RATE_HZ", "CELL_BITS", "CELLS_BEFORE", "CELLS_AFTER", "QRS_REACH", "LEVEL_BITS"),
    *("GAIN_BITS", "QUIET_VARIATION", "USUAL_LOG_VARIATION", "SHARE_BITS"),
    *("BIAS_INPUT", "ONE_BITS", "WEIGHT_ZERO", "OUTPUTS", "POSITION_BITS"),
    *("SCALES", "RECIPROCALS", "SCORE", "ON", "PEAK", "OFF"),
)

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Network:
    name: str
    centres: tuple[int, int]  # the first and last cell at which it may look
    first: int  # where its boxes start, from the centre
    widths: tuple[int, ...]  # it reads the details between these boxes
    context: int  # inputs that tell it about the beat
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
    size = np.maximum(high - low, 1 << LEVEL_BITS)
    gain = (1 << (LEVEL_BITS + GAIN_BITS)) // size
    scaled: Ints = np.clip(window - low + 3 * size, 0, 7 * size) * gain >> GAIN_BITS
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
    details = np.diff(boxes * np.take(SCALES, network.widths)) * signs[..., None]
    variation = np.abs(details).sum(axis=-1, keepdims=True) + QUIET_VARIATION
    values = np.concatenate([details, np.clip(heights, -variation, variation)], axis=-1)
    octaves = _bit_length(variation) - 5
    leading = variation >> octaves
    reciprocal = np.array(RECIPROCALS)[leading - 16] << 18 >> octaves
    log = 8 * octaves + (leading >> 1) - USUAL_LOG_VARIATION
    return np.concatenate([compand(values, reciprocal), log], axis=-1)


def layer(inputs: Ints, weights: Ints) -> Ints:
    """Sums in Q10. `weights` has a row for the bias, then one for each input.

    The core adds up two units in one 32-bit word. A sum beyond 16 bits wraps there, and so here.
    """
    # Floats hold these sums exactly, and NumPy multiplies them much faster.
    sums = (inputs.astype(np.float64) @ weights[1:].astype(np.float64)).astype(np.int64)
    sums += BIAS_INPUT * weights[0] - INT16_MIN
    sums[..., 1::2] += sums[..., ::2] >> 16
    return (sums & 0xFFFF) + INT16_MIN


def evaluate(network: Network, packed: Sequence[int], inputs: Ints) -> Ints:
    """`packed` holds four units at a time, input by input, as unsigned bytes."""
    weights = np.array(list(packed)).reshape(-1, OUTPUTS) - WEIGHT_ZERO
    last = network.hidden + 1
    first = np.hstack(np.split(weights[:-last], network.hidden // OUTPUTS))
    hidden = np.maximum(layer(inputs, first), 0) >> ONE_BITS
    return layer(hidden, weights[-last:]) >> network.output_shift
