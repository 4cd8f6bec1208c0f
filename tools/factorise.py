"""Factor the wavelets into lifting steps, as a lattice and by Euclid's algorithm.

`python -m tools.factorise` prints `ROTATIONS_Q15` of liftbeat/reference/lifting.py.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pywt
from numpy.typing import NDArray

Floats = NDArray[np.float64]
# A Laurent polynomial is SIZE coefficients, with z^0 in the middle.
SIZE = 49
EVEN, ODD = 0, 1
# A lifting step adds the other phase, filtered by a polynomial, to the target phase.
Step = tuple[int, Floats]
ROUNDING_DUST = 1e-12
ONE_Q15 = 1 << 15
ECG_RADIANS = 0.25  # per sample: 14 Hz at 360 Hz
OFFSET_WEIGHT = 400  # in power: a converter's offset is often 20 times the ECG's RMS


def polynomial(coefficients: Floats | list[float], first_power: int = 0) -> Floats:
    return np.roll(np.pad(coefficients, (0, SIZE - len(coefficients))), SIZE // 2 + first_power)


def times(a: Floats, b: Floats) -> Floats:
    return np.convolve(a, b, "same")


def support(a: Floats) -> NDArray[np.intp]:
    return np.flatnonzero(a)


def filters(wavelet: str) -> Floats:
    """The weights that the approximation and the detail give to their window, oldest first."""
    bank = pywt.Wavelet(wavelet)
    return np.array([bank.dec_lo[::-1], bank.dec_hi[::-1]])


def lattice_angles(wavelet: str) -> list[float]:
    """Each rotation, peeled off the outputs, shortens both filters by two taps."""
    left, right = filters(wavelet)
    if len(left) // 2 % 2:
        right = -right
    angles: list[float] = []
    while len(left):
        angle = np.arctan(right[0] / left[0])
        cos, sin = np.cos(angle), np.sin(angle)
        left, right = (cos * right - sin * left)[2:], (cos * left + sin * right)[:-2]
        angles.insert(0, float(angle))
    return angles


def exact_rotations(wavelet: str) -> Floats:
    """(outer, inner) for: even += outer * odd; odd += inner * even; even += outer * odd."""
    angles = np.array(lattice_angles(wavelet))
    # Counted from the output, every second rotation has the odd sample on its left.
    angles[-2::-2] *= -1
    return np.column_stack([-np.tan(angles / 2), np.sin(angles)])


def tone_response(rotations: Floats, radians: float) -> NDArray[np.complex128]:
    """The approximation and detail of a tone, for rotations[index, (outer, inner), candidate]."""
    even, odd = np.ones(1, complex), np.exp([1j * radians])
    for index, (outer, inner) in enumerate(rotations):
        advance = np.exp(2j * radians * ((len(rotations) - 1 - index) % 2))
        even = even + outer / advance * odd
        odd = odd + inner * advance * even
        even = even + outer / advance * odd
    return np.array([even, odd])


def quantised_rotations(wavelet: str) -> tuple[tuple[int, int], ...]:
    """Within one unit of the nearest Q15 values, those that are best for an ECG with an offset."""
    exact = exact_rotations(wavelet)[:, :, None]
    nudges = np.indices([3] * exact.size, np.int8).reshape(len(exact), 2, -1) - 1
    candidates = np.rint(exact * ONE_Q15) + nudges
    offset, ecg = (
        np.abs(tone_response(candidates / ONE_Q15, radians) - tone_response(exact, radians)) ** 2
        for radians in (0.0, ECG_RADIANS)
    )
    best = np.argmin(OFFSET_WEIGHT * offset[ODD] + offset[EVEN] + ecg.sum(axis=0))
    return tuple((int(outer), int(inner)) for outer, inner in candidates[:, :, best])


def lattice_steps(wavelet: str) -> list[Step]:
    rotations = exact_rotations(wavelet)
    steps: list[Step] = []
    for index, (outer, inner) in enumerate(rotations):
        lag = (len(rotations) - 1 - index) % 2
        update = (EVEN, polynomial([outer], -lag))
        steps += [update, (ODD, polynomial([inner], lag)), update]
    return steps


def divisions(dividend: Floats, divisor: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Each quotient and remainder: any number of the terms may cancel at the low end."""
    long, short = support(dividend), support(divisor)
    terms = np.ptp(long) - np.ptp(short) + 1
    powers = long[0] - short[0] + np.arange(terms)
    shifted = np.column_stack([np.roll(divisor, power) for power in powers])
    for low in range(terms + 1 if len(short) > 1 else 1):
        cancelled = np.r_[long[0] : long[0] + low, long[-1] + 1 - terms + low : long[-1] + 1]
        quotient = np.linalg.solve(shifted[cancelled], dividend[cancelled]).astype(np.float64)
        remainder = dividend - shifted @ quotient
        remainder[cancelled] = 0
        yield polynomial(quotient, powers[0]), remainder


def euclid_steps(wavelet: str) -> Iterator[list[Step]]:
    """Every factorisation that Euclid's algorithm can reach, with its scaling as four steps."""

    def reduce(matrix: Floats, target: int, steps: list[Step]) -> Iterator[list[Step]]:
        low, high = matrix
        other = 1 - target
        if len(support(low[target])):
            for quotient, remainder in divisions(low[other], low[target]):
                rest = matrix.copy()
                rest[:, other] = remainder, high[other] - times(quotient, high[target])
                yield from reduce(rest, other, [*steps, (target, quotient)])
            return
        gain = float(np.abs(low[other]).max())
        at = int(np.abs(high[target]).argmax())
        last = np.roll(high[other], SIZE // 2 - at) / high[target][at]
        last[np.abs(last) < ROUNDING_DUST * np.abs(last).max()] = 0
        scaling = [1.0, gain - 1, -1 / gain, gain - gain**2]
        yield [
            *steps,
            (target, last + polynomial(scaling[:1])),
            *zip((other, target, other), (polynomial([c]) for c in scaling[1:]), strict=True),
        ]

    matrix = np.array([[polynomial(row[0::2]), polynomial(row[1::2])] for row in filters(wavelet)])
    for first in (EVEN, ODD):
        yield from reduce(matrix, first, [])


@dataclass(frozen=True)
class Cost:
    multiplies: int  # per pair of samples
    largest_coefficient: float
    peak_gain: float  # the largest value after any step, for input within ±1
    noise_gain: float  # RMS output error, in units of one rounding's


def responses(steps: list[Step]) -> Iterator[Floats]:
    """Before the first step and after each: [output phase, input phase] to its polynomial."""
    state = np.eye(2)[:, :, None] * polynomial([1.0])
    yield state
    for target, weights in steps:
        state = state.copy()
        state[target] += [times(weights, source) for source in state[1 - target]]
        yield state


def cost(steps: list[Step]) -> Cost:
    noise = sum(
        np.square(list(responses(steps[index + 1 :]))[-1][:, target]).sum()
        for index, (target, _) in enumerate(steps)
    )
    return Cost(
        multiplies=sum(len(support(weights)) for _, weights in steps),
        largest_coefficient=max(np.abs(weights).max() for _, weights in steps),
        peak_gain=max(np.abs(state).sum(axis=(1, 2)).max() for state in responses(steps)),
        noise_gain=np.sqrt(noise / 2),
    )


if __name__ == "__main__":
    print({wavelet: quantised_rotations(wavelet) for wavelet in ("haar", "db4", "db6")})
