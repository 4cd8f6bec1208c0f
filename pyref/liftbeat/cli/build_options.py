"""Options that verify, profile and export share, as parameter annotations."""

from pathlib import Path
from typing import Annotated

from typer import Option

from liftbeat.mcu.targets import TARGETS
from liftbeat.methods import METHODS

PART_NAMES = "haar, db4 or db6 (also with -inverse or -stream), bands, denoise, measure or vote"

Methods = Annotated[
    list[str] | None,
    Option("--method", metavar="NAME", help=f"{', '.join(METHODS)} or all. Repeatable."),
]
Delineate = Annotated[bool, Option("--delineate", help="The method's points and measurements too.")]
Parts = Annotated[
    list[str] | None, Option("--part", metavar="NAME", help=f"{PART_NAMES}, or all. Repeatable.")
]
Target = Annotated[str, Option("--target", metavar="NAME", help=f"One of {', '.join(TARGETS)}.")]
Cc = Annotated[
    str | None, Option("--cc", metavar="COMMAND", help="Your own GCC or Clang for the target.")
]
Cflags = Annotated[
    str, Option("--cflags", metavar="FLAGS", help="More compiler flags, as in --cflags=-Os.")
]
Source = Annotated[
    Path | None, Option("--source", metavar="DIR", help="Your own copy of the core's sources.")
]
