"""`liftbeat detect`, whose options are those of `liftbeat delineate` too."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from liftbeat.cli import options
from liftbeat.errors import LiftbeatError
from liftbeat.methods import DEFAULT_METHOD

_PLOT_S = 10.0

Files = Annotated[
    list[Path], Argument(metavar="FILE", help="Recordings, folders, or - for standard input.")
]
Leads = Annotated[
    str | None,
    Option(
        "--lead",
        metavar="LEAD",
        help="Name, or number from 0. A list with commas, or `all`, votes across leads. "
        "Default: the first ECG lead.",
    ),
]
Format = Annotated[
    str | None,
    Option("--format", metavar="FORMAT", help="csv, json or wfdb. Default: by the name after -o."),
]
Output = Annotated[
    Path | None,
    Option("-o", "--output", metavar="PATH", help="A file, or a folder for a file per recording."),
]
Plot = Annotated[Path | None, Option("--plot", metavar="FILE", help="Draw a .png or .svg too.")]
Start = Annotated[
    float | None, Option("--start", metavar="S", help="Where the plot begins. Default: 0.")
]
Seconds = Annotated[
    float | None, Option("--seconds", metavar="S", help="How much the plot shows. Default: 10.")
]


def make_command(summary: str, *, waves: bool) -> Callable[..., None]:
    def command(
        files: Files,
        method: options.Method = DEFAULT_METHOD,
        settings: options.Set = None,
        engine: options.Engine = "c",
        lead: Leads = None,
        fs: options.Fs = None,
        unit: options.Unit = None,
        dtype: options.Dtype = None,
        decimal: options.Decimal = None,
        output: Output = None,
        form: Format = None,
        as_json: options.Json = False,
        plot: Plot = None,
        start: Start = None,
        seconds: Seconds = None,
    ) -> None:
        from liftbeat.cli.beats import Job, run

        if plot is None and (start, seconds) != (None, None):
            raise LiftbeatError("--start and --seconds choose what --plot draws; add --plot FILE")
        job = Job(
            waves=waves,
            method=method,
            engine=engine,
            options=options.parse_settings(settings),
            lead=lead,
            fs=fs,
            unit=unit,
            dtype=dtype,
            decimal=decimal,
            output=output,
            plot=plot,
            start_s=start or 0.0,
            seconds=_PLOT_S if seconds is None else seconds,
        )
        run(job, files, form, as_json=as_json)

    command.__doc__ = summary
    return command


command = make_command("Find the beats, and write a row for each.", waves=False)
