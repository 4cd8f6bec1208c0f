"""Where each beat's QRS complex, T wave and P wave lie.

Each is first placed roughly, and then looked at again from close by. Arrays have one row for each
beat, and positions count from the cell of the R peak.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from liftbeat.reference.fixed import Ints, round_shift
from liftbeat.reference.wave_probe import (
    CELLS_BEFORE,
    OFF,
    ON,
    OUTPUTS,
    PEAK,
    POSITION_BITS,
    SCORE,
    Mask,
    Network,
    Segment,
    shape,
)

# All in cells of 8 ms.
QRS_EARLIEST, QRS_LATEST = -20, 26
# Candidates for T and P are bumps of three lobes, tried at this many places.
PLACES = 23
T_FIRST, T_STEP, T_LOBE = 9, 3, 9
P_FIRST, P_STEP, P_LOBE = -50, 2, 5
T_GRID = T_FIRST + T_STEP * np.arange(PLACES)
P_GRID = P_FIRST + P_STEP * np.arange(PLACES)
USUAL_RR, LONGEST_RR = 100, 160
# How near a peak may be to the QRS complex, and how far into the T wave before it a P peak may be.
PEAK_CLEARANCE = 3
P_OVERLAP = 4
# The cells after the R before that are its QRS complex, at any rate.
BEFORE_CLEARANCE = 10

CANDIDATES = 3
# A bump this many times lower than the highest is no candidate.
WEAKEST = 5
# Once a candidate scores this much, Q5 log odds, the lower ones are not examined.
SURE_T, SURE_P = 32, 64
# Running values move 2^-FOLLOW_BITS of the way with each beat.
FOLLOW_BITS = 2
SETTLED_BEATS = 3
# A Q or S wave dips this far below the QRS onset, out of 1024 for the whole complex.
LEAST_DIP = 20
# The bumps of waves 1 to 2% as high as the QRS complex. A stretch with none higher is flat.
LEAST_T_BUMP, LEAST_P_BUMP = 36, 20
# Brings bumps to the scale of the details.
HEIGHT_SCALE = 8
NOWHERE = -(1 << 14)
# The middle of where each wave's peak may be.
T_HOME, P_HOME = 36, -22

_ROUGH, _FINE = 5, 6
_EDGE_WIDTHS = (3, 2, *[1] * 11, 2, 3)
_T_SIDE = (6, 5, 4, 3, 3, 2, 2)
_T_CENTRES, _P_CENTRES = (T_FIRST, int(T_GRID[-1])), (P_FIRST, -PEAK_CLEARANCE)
QRS = Network("qrs", (0, 0), -16, (3, 3, 2, 2, *[1] * 12, 2, 3, 4, 6), 1, 12, _ROUGH)
QRS_ON = Network("qrs_on", (QRS_EARLIEST, -1), -10, _EDGE_WIDTHS, 2, 8, _FINE)
QRS_OFF = Network("qrs_off", (1, QRS_LATEST), -10, _EDGE_WIDTHS, 2, 8, _FINE)
T_WAVE = Network("t_wave", _T_CENTRES, -25, (*_T_SIDE, 1, *_T_SIDE[::-1]), 3, 16, _ROUGH)
T_OFF = Network("t_off", (T_FIRST, 84), -18, (4, 4, 3, *[2] * 9, 3, 4), 3, 12, _FINE)
T_PEAK = Network("t_peak", _T_CENTRES, -17, (5, 4, 3, 2, 2, 1, 1, 1, 2, 3, 4, 5), 5, 8, _ROUGH)
P_WAVE = Network("p_wave", _P_CENTRES, -14, (4, 3, *[2] * 8, 3, 4), 10, 16, _ROUGH)
P_POINTS = Network("p_points", _P_CENTRES, -12, (3, 2, 2, 2, *[1] * 7, 2, 2, 2, 3), 6, 16, _FINE)
NETWORKS = (QRS, QRS_ON, QRS_OFF, T_WAVE, T_OFF, T_PEAK, P_WAVE, P_POINTS)


def _span(*networks: Network) -> tuple[int, int]:
    """The first and last box edge that these networks read."""
    first = min(n.centres[0] + n.first for n in networks)
    return first, max(n.centres[1] + n.first + sum(n.widths) for n in networks)


QRS_FROM, QRS_TO = _span(QRS, QRS_ON, QRS_OFF)
T_FROM, T_TO = _span(T_WAVE, T_OFF, T_PEAK)
P_FROM, P_TO = _span(P_WAVE, P_POINTS)

C_PREFIX = "WAVE"
WIDTHS = tuple(width for network in NETWORKS for width in network.widths)
CENTRES = tuple(network.centres for network in NETWORKS)
_WIDTHS_AT = accumulate((len(network.widths) for network in NETWORKS), initial=0)
SHAPES = tuple(
    (n.first, len(n.widths), at, n.context, n.hidden, n.output_shift)
    for n, at in zip(NETWORKS, _WIDTHS_AT, strict=False)
)
C_CONSTANTS = (
    *("WIDTHS", "CENTRES", "SHAPES", "QRS_FROM", "QRS_TO", "T_FROM", "T_TO", "P_FROM", "P_TO"),
    *("QRS_EARLIEST", "QRS_LATEST", "PLACES", "T_FIRST", "T_STEP", "T_LOBE", "T_HOME"),
    *("P_FIRST", "P_STEP", "P_LOBE", "P_HOME", "USUAL_RR", "LONGEST_RR"),
    *("PEAK_CLEARANCE", "P_OVERLAP", "BEFORE_CLEARANCE", "CANDIDATES", "WEAKEST", "FOLLOW_BITS"),
    *(
        "SETTLED_BEATS",
        "LEAST_DIP",
        "LEAST_T_BUMP",
        "LEAST_P_BUMP",
        "HEIGHT_SCALE",
        "SURE_T",
        "SURE_P",
        "NOWHERE",
    ),
)
STAGES = tuple(network.name for network in NETWORKS)
FIRST_STAGE_ID = 56

# The outputs of a network for its inputs, given the centres and which of them are in use. Fitting
# passes one that trains each network when it is first asked for.
Evaluate = Callable[[Network, Ints, Ints, Mask], Ints]


@dataclass(frozen=True)
class Beats:
    level: Ints  # wave_probe.levels
    end: Ints  # the last cell before the next QRS complex or the end of the run
    rr: Ints  # cells since the beat before
    after: Ints  # cells to the next beat, if it is within CELLS_AFTER; else as rr
    seen: Ints  # earlier beats in the run, up to SETTLED_BEATS


@dataclass(frozen=True)
class _View:
    """A segment, the cell at which its wave is expected, and one that it should not pass."""

    segment: Segment
    home: int
    wall: Ints
    evaluate: Evaluate

    def probe(
        self,
        network: Network,
        context: Sequence[Ints],
        centres: Ints,
        signs: Ints,
        used: Mask,
        heights: Ints,
    ) -> Ints:
        """A network's score and positions at each centre."""
        room = np.clip(self.wall[:, None] - centres, -24, 24)
        place = [2 * (centres - self.home), 2 * room, 16 * signs]
        known = np.stack(np.broadcast_arrays(*(v[:, None] for v in context), *place), axis=-1)
        inputs = np.concatenate([known, shape(self.segment, network, centres, signs, heights)], -1)
        outputs = self.evaluate(network, inputs, centres, used)
        outputs[..., ON:] += centres[..., None] << POSITION_BITS
        return outputs

    def look(
        self, network: Network, context: Sequence[Ints], position: Ints, sign: Ints, used: Mask
    ) -> Ints:
        """`probe` at the cell nearest to one position a beat."""
        centre = np.clip(round_shift(position, POSITION_BITS), *network.centres)
        none = np.empty((len(centre), 1, 0), np.int64)
        at = (centre[:, None], sign[:, None], used[:, None])
        return self.probe(network, context, *at, none)[:, 0]


def _feature(value: Ints) -> Ints:
    """A network's output as the input of another."""
    feature: Ints = np.clip(value >> 2, -128, 127)
    return feature


def _follow(values: Ints, fresh: Mask) -> Ints:
    """The running value after each beat. It starts again where `fresh` is set."""
    running = values.copy()
    for beat in np.flatnonzero(~fresh):
        running[beat] = running[beat - 1] + ((values[beat] - running[beat - 1]) >> FOLLOW_BITS)
    return running


def _pace(beats: Beats) -> Ints:
    return (beats.rr - USUAL_RR) >> 1


def _dip(level: Ints, base: Ints, start: Ints, stop: Ints) -> Ints:
    """The lowest cell strictly between two, if it is a trough well below `base`."""
    places = np.arange(QRS_EARLIEST, QRS_LATEST + 1)
    inside = (places > start[:, None]) & (places < stop[:, None])
    at = places[np.where(inside, level[:, places + CELLS_BEFORE], -NOWHERE).argmin(axis=1)]
    left, low, right = (level[np.arange(len(at)), at + CELLS_BEFORE + i] for i in (-1, 0, 1))
    found = inside.any(axis=1) & (low < np.minimum(left, right + 1)) & (low <= base - LEAST_DIP)
    # Half of a parabola's shift: the steep side of R would push a whole one too far.
    shift = 8 * (left - low) // np.maximum(left + right - 2 * low, 1) - 4
    return np.where(found, (at << POSITION_BITS) + shift, NOWHERE)


def qrs(beats: Beats, evaluate: Evaluate) -> tuple[Ints, Ints, Ints, Ints]:
    """Onset, Q, S and offset."""
    zero = np.zeros_like(beats.rr)
    every, up = zero == 0, zero + 1
    segment = Segment(beats.level, zero + QRS_FROM, zero + QRS_TO)
    view = _View(segment, 0, beats.end, evaluate)
    rough = view.look(QRS, [_pace(beats)], zero, up, every)
    context = [_feature(rough[:, ON]), _feature(rough[:, OFF])]
    on = view.look(QRS_ON, context, rough[:, ON], up, every)[:, ON]
    off = view.look(QRS_OFF, context, rough[:, OFF], up, every)[:, OFF]
    on = np.clip(on, QRS_EARLIEST << POSITION_BITS, -1 << POSITION_BITS)
    off = np.clip(off, 1 << POSITION_BITS, QRS_LATEST << POSITION_BITS)
    first, last = round_shift(on, POSITION_BITS), round_shift(off, POSITION_BITS)
    base = beats.level[np.arange(len(on)), first + CELLS_BEFORE]
    return on, _dip(beats.level, base, first, zero), _dip(beats.level, base, zero, last), off


@dataclass(frozen=True)
class _Bumps:
    """The highest peaks of a band-pass filter, beside the running mean of earlier beats."""

    centres: Ints
    signs: Ints
    used: Mask
    heights: Ints  # its own, the running mean's at that place, and the highest's
    novelty: Ints  # how far the whole stretch is from the running mean, Q5
    crowding: Ints  # the sum of all the bumps over the highest, Q3


def _bumps(segment: Segment, grid: Ints, lobe: int, low: Ints, high: Ints, seen: Ints) -> _Bumps:
    inside = (grid >= low[:, None]) & (grid <= high[:, None])
    boxes = segment.boxes(grid[None], -(3 * lobe // 2), [lobe] * 3)
    bump = inside * ((2 * boxes[..., 1] - boxes[..., 0] - boxes[..., 2]) >> 2)
    usual = np.roll(_follow(bump, seen == 0), 1, axis=0) * (seen > 0)[:, None]
    size = np.abs(bump)
    total = size.sum(axis=1) + 1
    novelty = np.minimum(32 * np.abs(bump - usual).sum(axis=1) // total, 64)
    padded = np.pad(size, ((0, 0), (1, 1)))
    peaks = size * ((size > padded[:, :-2]) & (size >= padded[:, 2:]))
    best = np.argsort(-peaks, axis=1, kind="stable")[:, :CANDIDATES]
    height, own, earlier = (np.take_along_axis(v, best, axis=1) for v in (peaks, bump, usual))
    signs = np.where(own < 0, -1, 1)
    beside = np.broadcast_arrays(height, earlier * signs, height[:, :1])
    heights = HEIGHT_SCALE * np.stack(beside, axis=-1)
    crowding = 8 * total // (height[:, 0] + 1)
    return _Bumps(grid[best], signs, height * WEAKEST > height[:, :1], heights, novelty, crowding)


def examined(network: Network, outputs: Ints, used: Mask) -> Mask:
    """The candidates up to the first sure one."""
    sure = outputs[..., SCORE] >= (SURE_P if network is P_WAVE else SURE_T)
    reached: Mask = np.cumsum(sure, axis=1) == sure
    return used & reached


def _choose(
    view: _View, network: Network, context: Sequence[Ints], bumps: _Bumps
) -> tuple[Ints, Ints]:
    """The outputs and the sign of the candidate with the best score."""
    outputs = view.probe(network, context, bumps.centres, bumps.signs, bumps.used, bumps.heights)
    best = np.where(examined(network, outputs, bumps.used), outputs[..., SCORE], NOWHERE).argmax(
        axis=1
    )
    beat = np.arange(len(best))
    return outputs[beat, best], bumps.signs[beat, best]


def _if_present(wave: Ints, used: Mask) -> Ints:
    return np.where((used & (wave[:, SCORE] >= 0))[:, None], wave[:, ON:OUTPUTS], NOWHERE)


def t_wave(beats: Beats, qrs_off: Ints, evaluate: Evaluate) -> Ints:
    """Onset, peak and offset."""
    start = round_shift(qrs_off, POSITION_BITS) + 1
    segment = Segment(beats.level, start, np.maximum(beats.end, start))
    view = _View(segment, T_HOME, beats.end, evaluate)
    low, high = start + PEAK_CLEARANCE - 1, beats.end - PEAK_CLEARANCE
    bumps = _bumps(segment, T_GRID, T_LOBE, low, high, beats.seen)
    bumps.used[bumps.heights[:, 0, 0] < HEIGHT_SCALE * LEAST_T_BUMP] = False
    context = [_pace(beats), 4 * start - 32]
    rough, sign = _choose(view, T_WAVE, [*context, bumps.novelty], bumps)
    used = bumps.used[:, 0]
    context.append(_feature(rough[:, OFF] - rough[:, PEAK]))
    off = view.look(T_OFF, context, rough[:, OFF], sign, used)
    context += [_feature(rough[:, PEAK] - rough[:, ON]), _feature(rough[:, SCORE])]
    wave = view.look(T_PEAK, context, rough[:, PEAK], sign, used)
    wave[:, OFF] = off[:, OFF]
    return _if_present(wave, used)


def p_wave(beats: Beats, qrs_on: Ints, qrs_off: Ints, before_end: Ints, evaluate: Evaluate) -> Ints:
    """Onset, peak and offset. `before_end` is the cell of the last point of the beat before."""
    stop = round_shift(qrs_on, POSITION_BITS) - 1
    start = np.minimum(np.maximum(BEFORE_CLEARANCE - beats.rr, -CELLS_BEFORE), stop)
    view = _View(Segment(beats.level, start, stop), P_HOME, before_end, evaluate)
    low, high = np.maximum(start, before_end - P_OVERLAP), stop + 1 - PEAK_CLEARANCE
    bumps = _bumps(view.segment, P_GRID, P_LOBE, low, high, beats.seen)
    bumps.used[bumps.heights[:, 0, 0] < HEIGHT_SCALE * LEAST_P_BUMP] = False
    # Fibrillation shows in the beats before this one: uneven RR, and bumps that do not repeat.
    change = np.clip(beats.rr - np.roll(beats.rr, 1), -24, 24) * (beats.seen >= 2)
    uneven = _follow(16 * np.abs(change), beats.seen <= 2) >> 2
    restless = _follow(4 * bumps.novelty, beats.seen <= 1) >> 2
    context = [4 * stop + 32, _feature(qrs_off - qrs_on) - 48, _pace(beats), restless]
    context += [2 * change, uneven, bumps.novelty, 16 * (SETTLED_BEATS - beats.seen)]
    context += [bumps.crowding - 48, 4 * np.minimum(np.abs(beats.after - beats.rr), 16)]
    rough, sign = _choose(view, P_WAVE, context, bumps)
    context[4:] = [_feature(rough[:, OFF] - rough[:, ON]) - 48, _feature(rough[:, SCORE])]
    used = bumps.used[:, 0]
    return _if_present(view.look(P_POINTS, context, rough[:, PEAK], sign, used), used)
