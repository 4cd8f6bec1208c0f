"""Options that several commands share, as parameter annotations."""

from pathlib import Path
from typing import Annotated

from typer import Option

from liftbeat.errors import LiftbeatError
from liftbeat.methods import METHODS

Method = Annotated[str, Option("--method", metavar="NAME", help=f"One of {', '.join(METHODS)}.")]
Lead = Annotated[
    str | None,
    Option("--lead", metavar="LEAD", help="Name, or number from 0. Default: the first ECG lead."),
]
Fs = Annotated[
    float | None, Option("--fs", metavar="HZ", help="Sample rate, in place of the file's own.")
]
Unit = Annotated[
    str | None,
    Option("--unit", metavar="UNIT", help="V, mV, uV or counts, in place of the file's own."),
]
Dtype = Annotated[
    str | None,
    Option(
        "--dtype",
        metavar="TYPE",
        help="Read raw binary: int16, uint16, int24, int32, float32 and so on. "
        "Add `be` for big-endian and `xN` for N interleaved channels, as in int24bex2.",
    ),
]
Decimal = Annotated[
    str | None,
    Option("--decimal", metavar="MARK", help="point or comma, if a text file leaves it open."),
]
Engine = Annotated[
    str, Option("--engine", metavar="ENGINE", help="c (the core) or python (the reference).")
]
Json = Annotated[bool, Option("--json", help="Write JSON.")]
Output = Annotated[
    Path | None,
    Option("-o", "--output", metavar="FILE", help="Write here, not to standard output."),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Change an option of the method. Repeatable."),
]


def parse_settings(settings: list[str] | None) -> dict[str, int]:
    """The values of `--set`, as the `options` of the Python functions."""
    options = {}
    for setting in settings or []:
        name, _, value = setting.partition("=")
        try:
            options[name.strip().replace("-", "_")] = int(value)
        except ValueError:
            raise LiftbeatError(
                f"--set takes NAME=VALUE with a whole number, not {setting!r}"
            ) from None
    return options
