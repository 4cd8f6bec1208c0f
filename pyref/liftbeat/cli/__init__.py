"""The command line. A command is the function `command` in the module of its name."""

import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from liftbeat import __version__
from liftbeat.errors import LiftbeatError, describe
from liftbeat.terminal import say

COMMANDS: list[str] = [
    # In the order that --help lists them.
    "demo",
    "detect",
    "delineate",
    "report",
    "denoise",
    "score",
    "verify",
    "profile",
    "export",
    "fetch",
]
EXIT_BAD_INPUT = 2
# What a shell reports for a program that the signal ended.
EXIT_INTERRUPTED = 128 + signal.SIGINT
EXIT_CLOSED_PIPE = 128 + 13


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"liftbeat {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Wavelet ECG analysis for microcontrollers. Not a medical device."""


def _run(arguments: list[str]) -> int:
    # Plain help: importing rich would take most of the start-up time.
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.callback()(_root)
    for name in COMMANDS:
        app.command(name)(import_module(f"liftbeat.cli.{name}").command)
    group = typer.main.get_command(app)
    try:
        with group.make_context("liftbeat", arguments, help_option_names=["-h", "--help"]) as ctx:
            group.invoke(ctx)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        command = f"{arguments[0]} " if arguments[0] in COMMANDS else ""
        raise LiftbeatError(f"{error.format_message()} See `liftbeat {command}--help`.") from None
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    try:
        status = _run(list(sys.argv[1:] if arguments is None else arguments) or ["--help"])
        sys.stdout.flush()
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except BrokenPipeError:
        # Python flushes again as it exits, and would complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_CLOSED_PIPE
    except (LiftbeatError, OSError, MemoryError) as error:
        say(f"liftbeat: {describe(error)}")
        return EXIT_BAD_INPUT
    return status
