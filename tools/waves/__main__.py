"""Fit the delineator on all the data, and write reference/wave_weights.py. Then `make generate`."""

import sys
import textwrap
from pathlib import Path

from liftbeat.reference import wave_search
from liftbeat.reference.wave_probe import OUTPUTS
from tools.waves import corpus
from tools.waves.fitting import SEED, Weights, fit, label

TARGET = Path(wave_search.__file__).with_name("wave_weights.py")


def source(weights: Weights) -> str:
    lines = ['"""The delineator\'s networks, written by `python -m tools.waves`."""', ""]
    lines += [
        "from itertools import accumulate",
        "from struct import iter_unpack",
        "",
        "WEIGHTS = {",
    ]
    inputs = []
    for network in wave_search.NETWORKS:
        packed = bytes(weights[network.name])
        inputs.append((len(packed) - OUTPUTS * (network.hidden + 1)) // network.hidden - 1)
        lines.append(f'    "{network.name}": bytes.fromhex(')
        lines += [f'        "{part}"' for part in textwrap.wrap(packed.hex(), 88)]
        lines.append("    ),")
    lines += [
        "}",
        "",
        'C_PREFIX = "WAVE"',
        "# A word holds the weights of four units, with those of a pair 16 bits apart.",
        "WORDS = tuple(",
        "    a | b << 16 | c << 8 | d << 24",
        '    for a, b, c, d in iter_unpack("4B", b"".join(WEIGHTS.values()))',
        ")",
        "WORDS_AT = tuple(accumulate((len(w) // 4 for w in WEIGHTS.values()), initial=0))[:-1]",
        f"MOST_INPUTS = {max(inputs)}",
        f"MOST_HIDDEN = {max(network.hidden for network in wave_search.NETWORKS)}",
        'C_CONSTANTS = ("WORDS", "WORDS_AT", "MOST_INPUTS", "MOST_HIDDEN")',
    ]
    return "\n".join(lines) + "\n"


def main() -> None:
    labelled = label(corpus.recorded(SEED))
    print(f"fitting on {len(labelled.truth)} beats", file=sys.stderr)
    TARGET.write_text(source(fit(labelled, set())))


if __name__ == "__main__":
    main()
